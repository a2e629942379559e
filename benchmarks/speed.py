"""applymodel beside a bare read and beside other tools."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from pathlib import Path

from . import peers
from .harness import Measure, measure, print_table, run, work_folder
from .scenes import SAMPLE, data_folder, real_scene, repeated_pines, training_rois

METHODS = {
    "trapezoids": ("fuzzy", {"METHOD": 0}),
    "maximum likelihood": ("maxlikelihood", {}),
    "adaptive": ("fuzzy", {"METHOD": 2}),
}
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
    seconds = measure("fuzzy", 5, **given, OUTPUT=work_folder() / "map.tif").seconds
    print(f"\nAdaptive on {name}: sampled, trained, calibrated and mapped in {seconds:.2f} s")


def _rows(image: Path, rois: Path, with_all_peers: bool) -> Iterator[tuple[str, ...]]:
    reading, grass = peers.bare_read(image), None

    def row(name: str, result: Measure) -> tuple[str, ...]:
        speed = f"{grass.seconds / result.seconds:.2f}" if grass else ""
        return (
            name,
            f"{result.seconds:.3f}",
            speed,
            f"{result.seconds / reading:.1f}",
            f"{result.megabytes:.0f}",
        )

    yield "Bare GDAL read", f"{reading:.3f}", "", "1.0", ""
    # i.maxlik cannot train a class with fewer pixels than bands, and would skip most of them.
    if shutil.which("grass") and "-200-" not in image.name:
        grass = peers.Grass(image).maximum_likelihood(rois, repeats=3)
        yield row("GRASS i.maxlik", grass)
    paths = {
        "INPUT": image,
        "MODEL": work_folder() / "model.json",
        "OUTPUT": work_folder() / "map.tif",
    }
    for title, (name, settings) in METHODS.items():
        run(name, **paths, **settings, ROI=rois, CLASS_FIELD="class_id")
        yield row(f"**Trapezia {title}**", measure("applymodel", 5, **paths))
    if with_all_peers:
        yield from (row(*result) for result in peers.others(image, rois))
