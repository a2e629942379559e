"""Every algorithm's peak memory on large scenes."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .harness import measure, print_table, work_folder
from .scenes import TEN_BANDS, repeated_pines, training_rois


def _runs(image: Path) -> dict[str, tuple[str, dict[str, Any]]]:
    """In an order in which each finds the files that it needs. CONTEXT and MEMBERSHIP are on."""
    folder, rois = work_folder(), training_rois()
    model, classes = folder / "model.json", folder / "map.tif"
    shared = {
        "INPUT": image,
        "ROI": rois,
        "CLASS_FIELD": "class_id",
        "REPORT": folder / "report.html",
    }
    grades = {"CONTEXT": 2, "MEMBERSHIP": folder / "memberships.tif", "OUTPUT": classes}
    bands = {"OUTPUT": folder / "bands.tif"}
    stages = {name: folder / f"{name.lower()}.tif" for name in ("BOUNDARY", "REGIONS", "PATTERNS")}
    runs: dict[str, tuple[str, dict[str, Any]]] = {
        "fuzzy, trapezoids": ("fuzzy", {**grades, "METHOD": 0}),
        "fuzzy, adaptive": ("fuzzy", {**grades, "MODEL": model}),
        "applymodel": ("applymodel", {**grades, "MODEL": model}),
        "discover": ("discover", {"MODEL": model, "OUTPUT": folder / "found.gpkg"}),
        "accuracy": ("accuracy", {"INPUT": classes, "REFERENCE": rois}),
        "genetic": ("genetic", {**grades, "GENERATIONS": 20}),
        "stacking": ("stacking", {"OUTPUT": classes, "IMAGE": bands["OUTPUT"]}),
        "variational": ("variational", {**grades, **stages}),
    }
    for name in ("maxlikelihood", "parallelepiped", "mindistance", "neuralnetwork", "kmeans"):
        runs[name] = name, grades
    runs.update({name: (name, {**bands, "FILTERS": 1}) for name in ("gabor", "glcm", "pca")})
    runs.update({name: (name, {}) for name in ("compare", "inspect", "selectbands")})
    return {title: (name, {**shared, **own}) for title, (name, own) in runs.items()}


def _memory_rows(image: Path) -> Iterator[list[str]]:
    for title, (name, given) in _runs(image).items():
        seconds, megabytes = measure(name, **given)
        yield [title, f"{megabytes:.0f}", f"{seconds:.0f}"]


def main() -> None:
    for side, bands in ((2000, range(1, 201)), (10_980, TEN_BANDS)):
        print_table(
            f"Peak memory above an idle QGIS: {side} x {side} x {len(bands)}",
            ("Algorithm", "MB", "Seconds"),
            _memory_rows(repeated_pines(side, bands)),
        )
