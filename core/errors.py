"""The errors that Trapezia raises on purpose. Their messages are written for the user."""

from __future__ import annotations

from collections.abc import Iterable


class TrapeziaError(Exception):
    """A run cannot go on. The message names the cause and the remedy."""


class Cancelled(TrapeziaError):
    """The user stopped the run."""

    def __init__(self, message: str = "Cancelled. No output was written or replaced.") -> None:
        super().__init__(message)


def shown(value: object, longest: int = 60) -> str:
    """Quote a user's value for a message, cut short if it is long."""
    text = str(value)
    return f"'{text}'" if len(text) <= longest else f"'{text[:longest]}…'"


def listed(items: Iterable[object], most: int = 12) -> str:
    """Join items for a message, counting those that do not fit."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def counted(number: int, noun: str) -> str:
    """'1 pixel', '2,048 pixels', '3 classes'."""
    ending = "" if number == 1 else "es" if noun.endswith("s") else "s"
    return f"{number:,} {noun}{ending}"
