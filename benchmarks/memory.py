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


def _memory_rows() -> Iterator[list[str]]:
    wide, deep = (
        _runs(repeated_pines(10_980, TEN_BANDS)),
        _runs(repeated_pines(2000, range(1, 201))),
    )
    results = [
        {title: measure(name, **given) for title, (name, given) in runs.items()}
        for runs in (wide, deep)
    ]
    for title in wide:
        yield [title, *(f"{figure:.0f}" for own in results for figure in own[title][::-1])]


def main() -> None:
    print_table(
        "Peak memory above an idle QGIS",
        ("Algorithm", "MB, 10980 x 10980 x 10", "Seconds", "MB, 2000 x 2000 x 200", "Seconds"),
        _memory_rows(),
    )
