"""applymodel beside a bare read and beside other tools."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Callable

from . import peers
from .harness import Measure, in_turns, measure, print_table, run, work_folder
from .scenes import SAMPLE, data_folder, real_scene, repeated_pines, training_rois

METHODS = {
    "trapezoids": ("fuzzy", {"METHOD": 0}),
    "maximum likelihood": ("maxlikelihood", {}),
    "adaptive": ("fuzzy", {"METHOD": 2}),
}
_READ, _GRASS = "Bare GDAL read", "GRASS i.maxlik"
_HEADER = ("Tool", "Seconds", "Times i.maxlik's speed", "Times the bare read", "Peak MB")


def main() -> None:
    rois, compressed = training_rois(), ("TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=2")
    cases = {
        "4096 x 4096 x 8, UInt16, 16 classes": (repeated_pines(4096), rois),
        "The same as Float32": (repeated_pines(4096, kind="Float32"), rois),
        "The same, compressed": (repeated_pines(4096, options=compressed), rois),
        "512 x 512 x 200, UInt16, 16 classes": (repeated_pines(512, range(1, 201)), rois),
        "The paper's case: 512 x 512 x 8, 3 classes": (
            repeated_pines(512),
            training_rois("class_id IN (2, 11, 14)"),
        ),
    }
    for index, (title, (image, own_rois)) in enumerate(cases.items()):
        print_table(title, _HEADER, _rows(image, own_rois, with_all_peers=index == 0))
    peers.print_missing()

    given = {"INPUT": SAMPLE / "pines.tif", "ROI": SAMPLE / "train.gpkg", "CLASS_FIELD": "class_id"}
    name = "the sample"
    if data_folder():
        name, given = "pines", {**real_scene("pines"), "VALIDATION": None}
    whole_job = partial(measure, "fuzzy", **given, OUTPUT=work_folder() / "map.tif")
    seconds = in_turns({name: whole_job})[name].seconds
    print(f"\nAdaptive on {name}: sampled, trained, calibrated and mapped in {seconds:.2f} s")


def _rows(image: Path, rois: Path, with_all_peers: bool) -> Iterator[tuple[str, ...]]:
    tools: dict[str, Callable[[], Measure]] = {_READ: partial(peers.bare_read, image)}
    # i.maxlik cannot train a class with fewer pixels than bands, and would skip most of them.
    if shutil.which("grass") and "-200-" not in image.name:
        tools[_GRASS] = peers.Grass(image).maximum_likelihood(rois)
    for title, (name, settings) in METHODS.items():
        model, output = work_folder() / f"{title}.json", work_folder() / "map.tif"
        paths = {"INPUT": image, "MODEL": model, "OUTPUT": output}
        run(name, **paths, **settings, ROI=rois, CLASS_FIELD="class_id")
        tools[f"**Trapezia {title}**"] = partial(measure, "applymodel", **paths)
    results = in_turns(tools)
    results.update(peers.others(image, rois) if with_all_peers else ())
    for name, (seconds, megabytes) in results.items():
        speed = f"{results[_GRASS].seconds / seconds:.2f}" if _GRASS in results else ""
        reads = f"{seconds / results[_READ].seconds:.1f}"
        yield name, f"{seconds:.3f}", speed, reads, f"{megabytes:.0f}" if megabytes else ""
