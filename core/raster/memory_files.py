"""Files that GDAL writes in memory, for us to take as bytes."""

from __future__ import annotations

import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal


@contextmanager
def memory_folder() -> Iterator[str]:
    folder = f"/vsimem/trapezia-{uuid.uuid4().hex}"
    gdal.Mkdir(folder, 0o700)
    try:
        yield folder
    finally:
        gdal.RmdirRecursive(folder)


def files_in(folder: str) -> Iterator[tuple[str, bytes]]:
    for name in gdal.ReadDir(folder) or ():
        path = f"{folder}/{name}"
        file = gdal.VSIFOpenL(path, "rb")
        content = gdal.VSIFReadL(1, gdal.VSIStatL(path).size, file)
        gdal.VSIFCloseL(file)
        yield name, bytes(content or b"")
