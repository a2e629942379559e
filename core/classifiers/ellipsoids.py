"""Squared Mahalanobis distances from many pixels to many centres, as matrix products."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array
from ..chunks import chunk_for

# The expanded form cancels terms of this size, which costs float32 about 0.03 of a result.
_FLOAT32_REACH = 3e5
_PAIRWISE_AXES = 32


class Ellipsoids:
    """gain * |whitener (z - centre)|² + bias for each ellipsoid, where z = axes (pixel - origin).

    The axes should leave z at about unit spread within a class, to keep float32 accurate.
    """

    def __init__(
        self,
        origin: Array,
        axes: Array,
        centres: Array,
        whiteners: Array,
        gains: Array,
        biases: Array,
    ) -> None:
        count, size = centres.shape
        self._pairwise = size <= min(_PAIRWISE_AXES, 4 * count)
        # An origin that float32 holds exactly is subtracted alike from every pixel type.
        self._origin = origin.astype(np.float32)[:, None]
        centres = centres + axes @ (origin - self._origin[:, 0])
        reach = (np.einsum("rij,rj->ri", np.abs(whiteners), np.abs(centres)) ** 2).sum(axis=1)
        allowed = _FLOAT32_REACH if self._pairwise else _FLOAT32_REACH**1.5
        self._type: np.dtype[Any] = np.dtype(np.float32 if reach.max() < allowed else np.float64)
        self._axes = axes.astype(self._type)
        whiteners = whiteners * np.sqrt(gains)[:, None, None]
        affine = np.concatenate([whiteners, -whiteners @ centres[:, :, None]], axis=2)
        if self._pairwise:
            forms = affine.transpose(0, 2, 1) @ affine
            forms[:, -1, -1] += biases
            rows, columns = np.triu_indices(size + 1)
            doubled = forms[:, rows, columns] * np.where(rows == columns, 1, 2)
            # The terms in z itself and the constant go last, where the projection is written.
            order = np.argsort(columns == size, kind="stable")
            self._weights = doubled[:, order].astype(self._type)
        else:
            self._weights = affine.astype(self._type)
            self._biases = biases.astype(self._type)[:, None]
        widest = max(count, len(origin), self._weights.shape[1])
        self.chunk_size = chunk_for(widest * self._type.itemsize)

    def __call__(self, columns: Array) -> Array:
        """(bands, pixels) in, (ellipsoids, pixels) out."""
        size, count = len(self._axes), columns.shape[1]
        exact = np.result_type(columns.dtype, self._type)
        centred = np.subtract(columns, self._origin, dtype=exact).astype(self._type, copy=False)
        terms = np.empty((self._weights.shape[-1], count), self._type)
        projected = np.matmul(self._axes, centred, out=terms[-size - 1 : -1])
        terms[-1] = 1
        if self._pairwise:
            start = 0
            for axis in range(size):
                stop = start + size - axis
                np.multiply(projected[axis], projected[axis:], out=terms[start:stop])
                start = stop
            return self._weights @ terms
        distances: Array = np.empty((len(self._weights), count), self._type)
        for weights, distance in zip(self._weights, distances):
            whitened = weights @ terms
            np.square(whitened, out=whitened).sum(axis=0, out=distance)
        return distances + self._biases
