"""glcm beside GRASS r.texture, with the same window, levels, directions and measures."""

from __future__ import annotations

import shutil
from functools import partial
from typing import Callable

import numpy as np
from osgeo import gdal

from . import peers
from .harness import Measure, in_turns, measure, print_table, work_folder
from .scenes import read, repeated_pines


def main() -> None:
    source = repeated_pines(1024, [43])
    values = read(source)
    low, high = np.percentile(values, (2, 98))
    levels = np.digitize(values, np.linspace(low, high, 17)[1:-1])
    # r.texture takes its levels as they are; glcm cuts a Byte image into 16.
    paths = [work_folder() / f"texture-{name}.tif" for name in ("levels", "byte")]
    for path, factor in zip(paths, (1, 16)):
        target = gdal.Translate(str(path), str(source), outputType=gdal.GDT_Byte)
        target.GetRasterBand(1).WriteArray(levels * factor)
        del target
    settings = {"WINDOW": 7, "LEVELS": 16, "DIRECTION": 0, "MEASURES": [1, 2, 3, 4]}
    ours = partial(measure, "glcm", INPUT=paths[1], **settings, OUTPUT=work_folder() / "t.tif")
    tools: dict[str, Callable[[], Measure]] = {"**Trapezia glcm**": ours}
    if shutil.which("grass"):
        same = "size=7", "method=contrast,idm,entr,asm"
        tools["GRASS r.texture"] = peers.Grass(paths[0]).texture(*same)
    results = in_turns(tools)
    slowest = list(results.values())[-1].seconds
    print_table(
        "Co-occurrence: 1024 x 1024, window 7, 16 levels, four directions, four measures",
        ("Tool", "Seconds", "Speed", "Peak MB"),
        (
            (name, f"{s:.2f}", f"{slowest / s:.1f}", f"{mb:.0f}")
            for name, (s, mb) in results.items()
        ),
    )
    peers.print_missing()
