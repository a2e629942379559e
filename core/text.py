"""Reading the text files that users bring, in whatever encoding their editor chose."""

from __future__ import annotations

import codecs
from pathlib import Path

from . import limits
from .errors import TrapeziaError
from .feedback import SILENT, Feedback

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, what: str, most_bytes: int) -> bytes:
    try:
        limits.require_at_most(
            path.stat().st_size,
            most_bytes,
            f"The size in bytes of the {what} {path}",
            "Check that it is the right file.",
        )
        with path.open("rb") as file:
            return file.read(most_bytes)
    except OSError as error:
        raise TrapeziaError(
            f"Cannot read the {what} {path}: {error.strerror}. Check the path and its permissions."
        ) from None


def decode(raw: bytes, what: str, feedback: Feedback = SILENT) -> str:
    """The text of a file, with every line end as a line feed. `what` names it in messages."""
    encoding = _marked_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise TrapeziaError(
                f"{what} is not valid {encoding.upper()} text. Save it again as UTF-8."
            ) from None
        feedback.warn(
            f"{what} is not UTF-8 and was read as Windows-1252. "
            "If names look wrong, save it as UTF-8."
        )
        text = raw.decode("cp1252", errors="replace")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # These formats all open with an ASCII character, which gives unmarked UTF-16 away.
    if len(raw) >= 2 and (raw[0] == 0) != (raw[1] == 0):
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return None
