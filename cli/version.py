"""Trapezia's version, from its one source."""

from __future__ import annotations

import configparser
from pathlib import Path


def version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(Path(__file__).parents[1] / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]
