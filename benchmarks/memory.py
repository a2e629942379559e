"""Every algorithm's peak memory on large scenes, and how time grows with the pixels."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .harness import measure, print_table, work_folder
from .scenes import EIGHT_BANDS, repeated_pines, training_rois

_TEN_BANDS = (*EIGHT_BANDS, 5, 185)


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
    only = os.environ.get("TRAPEZIA_ONLY", "")
    return {
        title: (name, {**shared, **own}) for title, (name, own) in runs.items() if only in title
    }


def _memory_rows() -> Iterator[list[str]]:
    wide, deep = (
        _runs(repeated_pines(10_980, _TEN_BANDS)),
        _runs(repeated_pines(2000, range(1, 201))),
    )
    results = [
        {title: measure(name, **given) for title, (name, given) in runs.items()}
        for runs in (wide, deep)
    ]
    for title in wide:
        yield [title, *(f"{figure:.0f}" for own in results for figure in own[title][::-1])]


def _growth_rows() -> Iterator[list[str]]:
    scenes = [repeated_pines(side, _TEN_BANDS) for side in (3472, 10_980)]
    paths = {"MODEL": work_folder() / "model.json", "OUTPUT": work_folder() / "map.tif"}
    for title, method in (("trapezoids", 0), ("adaptive", 2)):
        measure(
            "fuzzy",
            INPUT=scenes[0],
            ROI=training_rois(),
            CLASS_FIELD="class_id",
            METHOD=method,
            **paths,
        )
        small, large = (measure("applymodel", 3, INPUT=scene, **paths) for scene in scenes)
        ratio = f"{large.seconds / small.seconds:.1f}"
        yield [
            title,
            f"{small.seconds:.2f}",
            f"{large.seconds:.2f}",
            ratio,
            f"{small[1]:.0f}",
            f"{large[1]:.0f}",
        ]


def main() -> None:
    print_table(
        "Ten times the pixels: applymodel on 3472 x 3472 x 10 and 10980 x 10980 x 10",
        ("Method", "Seconds, small", "Seconds, large", "Ratio", "MB, small", "MB, large"),
        _growth_rows(),
    )
    print_table(
        "Peak memory above an idle QGIS",
        ("Algorithm", "MB, 10980 x 10980 x 10", "Seconds", "MB, 2000 x 2000 x 200", "Seconds"),
        _memory_rows(),
    )
