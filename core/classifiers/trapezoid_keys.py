"""The arithmetic of trapezoids, and the look-up tables that replace it for small integers.

A key packs a membership, in 4,096 levels, above its class's rank. The minimum over bands and one
maximum over classes then give the best membership and its class, with ties already settled.
Tables are filled by the same arithmetic, so every pixel type gives the same map.
"""

from __future__ import annotations

import threading
from typing import Any

import numpy as np

from ..arrays import Array

_LEVELS = 4096
_TABLE_BYTES = 96 * 2**20


class Ramps:
    """Trapezoids whose sides run on below 0, so that they also measure how far out a value is."""

    def __init__(self, corners: Array) -> None:
        self.a, b, c, self.d = corners.transpose(2, 0, 1)[..., None]
        self.rise, self.fall = b - self.a, self.d - c
        self.widths = (self.d - self.a)[..., 0]
        # Beyond a step there is no slope to follow: use the band's usual one.
        usual = self.widths.mean(axis=0)[:, None] / 4
        usual = np.where(usual > 0, usual, 1)
        self._sides = [(np.where(w > 0, w, usual), w[..., 0] == 0) for w in (self.rise, self.fall)]

    def grades(self, which: Any, values: Array) -> Array:
        """A row of memberships for each trapezoid that the (class, band) index picks."""
        insets = values - self.a[which], self.d[which] - values
        for inset, (widths, is_step) in zip(insets, self._sides):
            inset /= widths[which]
            if (steps := is_step[which]).any():
                inset[steps] = np.where(inset[steps] >= 0, 1, inset[steps])
        return np.minimum(*insets)

    def of_class(self, label: int, values: Array) -> Array:
        return np.minimum(self.grades(label, values).min(axis=0), 1)


class Keys:
    def __init__(self, ramps: Ramps) -> None:
        self.ramps = ramps
        classes = len(ramps.a)
        self.class_bits = (classes - 1).bit_length()
        self.count = _LEVELS << self.class_bits
        self.dtype = np.min_scalar_type(self.count - 1)
        # Ties go to the narrowest trapezoids, which get the highest rank.
        breadth = np.log(np.maximum(ramps.widths, 1e-300)).sum(axis=1)
        self._by_rank = np.argsort(breadth, kind="stable")[::-1]
        self._ranks = np.argsort(self._by_rank).astype(self.dtype)[:, None]
        self._tables: dict[Any, Tables | None] = {}

    def level(self, grades: Array) -> Array:
        """0 for no membership, then 1 to 4,095 in steps under 0.00025."""
        scaled = np.clip(grades, 0, 1) * (_LEVELS - 2)
        return scaled.astype(self.dtype) + (grades > 0)

    def encode(self, grades: Array, classes: int | slice) -> Array:
        return (self.level(grades) << self.class_bits) | self._ranks[classes]

    def label(self, keys: Array) -> Array:
        return self._by_rank.take(keys & ((1 << self.class_bits) - 1), mode="clip")

    def best(self, columns: Array, threshold: float) -> Array:
        """The best key by arithmetic, done only inside each class's box at that membership."""
        ramps, threshold = self.ramps, max(threshold, 0)
        values = np.ascontiguousarray(columns, np.result_type(columns.dtype, np.float32))
        margin = 4 * np.finfo(values.dtype).eps * np.maximum(np.abs(ramps.a), np.abs(ramps.d))
        lows = (ramps.a + threshold * ramps.rise - margin).astype(values.dtype)
        highs = (ramps.d - threshold * ramps.fall + margin).astype(values.dtype)
        best = np.zeros(columns.shape[1], self.dtype)
        for label, (low, high) in enumerate(zip(lows, highs)):
            inside = np.flatnonzero(((values >= low) & (values <= high)).all(axis=0))
            if inside.size:
                members = values.take(inside, axis=1, mode="clip").astype(np.float64)
                grades = ramps.of_class(label, members)
                best[inside] = np.maximum(best[inside], self.encode(grades, label))
        return best

    def tables(self, pixel_type: np.dtype[Any]) -> Tables | None:
        """Look-up tables, if the type is an integer of up to 16 bits and they are not too large."""
        if pixel_type.kind not in "iu" or pixel_type.itemsize > 2:
            return None
        with _building:
            if pixel_type not in self._tables:
                self._tables[pixel_type] = Tables.build(self, np.iinfo(pixel_type))
            return self._tables[pixel_type]


_building = threading.Lock()


class Tables:
    """For each band, keys shaped (value, class): one `take` serves every class."""

    def __init__(self, starts: list[int], tables: list[Array]) -> None:
        self._starts, self._tables = np.array(starts, np.intp)[:, None], tables

    @classmethod
    def build(cls, keys: Keys, span: np.iinfo[Any]) -> Tables | None:
        ramps = keys.ramps
        # One value past each end stands for all the values beyond it.
        starts, stops = (
            np.clip(edge, span.min, span.max).astype(int).ravel().tolist()
            for edge in (np.floor(ramps.a.min(axis=0)) - 1, np.ceil(ramps.d.max(axis=0)) + 1)
        )
        classes = len(ramps.a)
        # numpy copies rows of 2, 4, 8, 16 or 32 bytes fastest.
        width = 1 << keys.class_bits if classes <= 16 else classes
        if (sum(stops) - sum(starts) + len(starts)) * width * keys.dtype.itemsize > _TABLE_BYTES:
            return None
        tables = []
        for band, (start, stop) in enumerate(zip(starts, stops)):
            table = np.zeros((stop - start + 1, width), keys.dtype)
            for first in range(0, len(table), 4096):
                rows = table[first : first + 4096, :classes]
                values = np.arange(len(rows), dtype=np.float64) + (start + first)
                rows[:] = keys.encode(ramps.grades((slice(None), band), values), slice(None)).T
            tables.append(table)
        return cls(starts, tables)

    def best(self, columns: Array) -> Array:
        count, width = columns.shape[1], self._tables[0].shape[1]
        # numpy's minimum and maximum are six times as slow if the result even touches an input.
        buffers = np.empty((3, count + 2, width), self._tables[0].dtype)
        least, fetched, spare = buffers[:, :count]
        places = columns.astype(np.intp)
        places -= self._starts
        for band, (rows, table) in enumerate(zip(places, self._tables)):
            table.take(rows, axis=0, out=fetched if band else least, mode="clip")
            if band:
                least, spare = np.minimum(least, fetched, out=spare), least
        # numpy reduces short rows slowly, so slide a doubling window along the flat array.
        source, target, reach = least.ravel(), fetched.ravel(), 1
        while reach < width:
            shift = min(reach, width - reach)
            np.maximum(source[:-shift], source[shift:], out=target[:-shift])
            source, target, reach = target, source, reach + shift
        return source[::width]
