from __future__ import annotations

import os
import platform
import sys

import numpy as np
from osgeo import gdal
from qgis.core import Qgis

from . import accuracy, growth, memory, methods, speed, texture
from .harness import start_qgis

PARTS = {
    "speed": speed,
    "texture": texture,
    "growth": growth,
    "memory": memory,
    "accuracy": accuracy,
    "methods": methods,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"Unknown benchmark {unknown.pop()}. Choose from: {', '.join(PARTS)}.")
    start_qgis()
    print(
        f"{os.cpu_count()} cores, {platform.machine()}; QGIS {Qgis.QGIS_VERSION}, "
        f"GDAL {gdal.__version__}, numpy {np.__version__}, Python {platform.python_version()}"
    )
    for name in sys.argv[1:] or PARTS:
        PARTS[name].main()
