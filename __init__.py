"""Trapezia: fuzzy land-cover classification with a reject class, for QGIS."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    # Imported here so that trapezia.core works without QGIS.
    from .plugin import Plugin

    return Plugin(iface)
