"""Trapezia without QGIS. docs/library.md describes the names that are public."""
