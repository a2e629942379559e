"""Calling GDAL so that it behaves the same with its exceptions on or off.

That switch, like GDAL's configuration, belongs to the whole QGIS process and is never touched.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Callable

import numpy as np
from osgeo import gdal

from ..arrays import Array
from ..errors import TrapeziaError

Refusal = Callable[[str], TrapeziaError]

_TYPE_NAMES = {
    "uint8": "Byte", "int8": "Int8", "uint16": "UInt16", "int16": "Int16", "uint32": "UInt32",
    "int32": "Int32", "uint64": "UInt64", "int64": "Int64", "float32": "Float32",
    "float64": "Float64",
}  # fmt: skip


@contextmanager
def checked(refusal: Refusal, strict: bool = True) -> Iterator[None]:
    """Turn a GDAL failure into `refusal(its message)`, and keep GDAL off the console.

    Without `strict`, only a failure passed to `required` counts: drivers also report troubles
    that they recover from.
    """
    failures: list[str] = []

    def collect(level: int, _number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(collect)
    try:
        yield
    except RuntimeError as error:
        raise refusal(_tidy(failures[0] if failures else str(error))) from None
    finally:
        gdal.PopErrorHandler()
    if strict and failures:
        raise refusal(_tidy(failures[0]))


def required(result: Any) -> Any:
    """Inside `checked`: GDAL's result, which is None on failure when its exceptions are off."""
    if result is None:
        raise RuntimeError("GDAL gave no reason")
    return result


@contextmanager
def thread_options(**options: str) -> Iterator[None]:
    """GDAL configuration for this thread only."""
    before = {name: gdal.GetThreadLocalConfigOption(name, None) for name in options}
    for name, value in options.items():
        gdal.SetThreadLocalConfigOption(name, value)
    try:
        yield
    finally:
        for name, value in before.items():
            gdal.SetThreadLocalConfigOption(name, value)


def gdal_type(kind: np.dtype[Any]) -> int:
    return int(gdal.GetDataTypeByName(_TYPE_NAMES[kind.name]))


def numpy_type(code: int) -> np.dtype[Any]:
    """The type to read a band as; Float32 for half floats."""
    name = gdal.GetDataTypeName(code)
    return np.dtype(next((ours for ours, theirs in _TYPE_NAMES.items() if theirs == name), "f4"))


def memory_raster(width: int, height: int, count: int, kind: np.dtype[Any]) -> Any:
    return required(gdal.GetDriverByName("MEM").Create("", width, height, count, gdal_type(kind)))


def read_array(
    dataset: Any, box: tuple[int, int, int, int], numbers: list[int], kind: np.dtype[Any]
) -> Array:
    """Bands of the box (column, row, width, height), shaped (bands, rows, columns)."""
    # Plain buffers spare us osgeo.gdal_array, which breaks when numpy is upgraded under it.
    raw = required(dataset.ReadRaster(*box, buf_type=gdal_type(kind), band_list=numbers))
    return np.frombuffer(raw, kind).reshape(len(numbers), box[3], box[2])


def write_array(target: Any, column: int, row: int, values: Array) -> None:
    """Write (rows, columns) to a band, or (bands, rows, columns) to a dataset."""
    height, width = values.shape[-2:]
    target.WriteRaster(column, row, width, height, values.tobytes())


def _tidy(message: str) -> str:
    return " ".join(message.split()).rstrip(".")
