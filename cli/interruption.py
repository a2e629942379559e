"""Ctrl-C, or a batch system's SIGTERM, as a request to stop tidily."""

from __future__ import annotations

import signal
from types import FrameType
from typing import Any


class Interruption:
    """The first signal is only noted, for the work to find. A second one ends the process."""

    def __init__(self) -> None:
        self.number = 0
        self._before: dict[int, Any] = {}

    def __enter__(self) -> Interruption:
        for number in (signal.SIGINT, signal.SIGTERM):
            # A shell's background jobs are meant to ignore Ctrl-C.
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                self._before[number] = signal.signal(number, self._note)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def happened(self) -> bool:
        return self.number != 0

    def _note(self, number: int, _: FrameType | None) -> None:
        self.number = number
        for caught in self._before:
            signal.signal(caught, signal.SIG_DFL)
