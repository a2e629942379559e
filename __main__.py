"""`python -m trapezia`, for where the `trapezia` command is not on PATH."""

from .cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
