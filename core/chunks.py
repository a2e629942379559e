"""Cutting a batch of pixels into chunks that stay in the processor's cache."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .arrays import Array
from .feedback import Feedback

# Smaller chunks are quicker in one thread, but several then queue for Python's lock.
_CHUNK_BYTES = 3 * 2**20


def chunk_for(pixel_bytes: int) -> int:
    """A multiple of every BLAS kernel's width, so that no pixel meets an edge kernel."""
    return 384 * min(max(_CHUNK_BYTES // pixel_bytes // 384, 1), 64)


def chunks(
    pixels: Array, size: int, padded: bool, feedback: Feedback
) -> Iterator[tuple[slice, Array]]:
    """Each chunk's place in the batch, and its pixels as columns: (bands, pixels).

    BLAS rounds differently for different shapes. Padding the last chunk to full size keeps a
    pixel's result from depending on its batch.
    """
    for start in range(0, len(pixels), size):
        feedback.check()
        part = slice(start, min(start + size, len(pixels)))
        columns = pixels[part].T
        if padded and columns.shape[1] < size:
            columns = np.pad(columns, ((0, 0), (0, size - columns.shape[1])), "edge")
        contiguous = columns.strides[1] == columns.itemsize
        yield part, columns if contiguous else np.ascontiguousarray(columns)
