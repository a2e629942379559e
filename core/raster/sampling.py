"""Seeded samples of pixels, under ROIs or across a scene, in bounded memory."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import counted
from ..feedback import SILENT, Feedback
from ..legend import Legend
from ..reservoir import Reservoir
from ..rois import LabelledRois
from ..samples import Samples
from ..windows import Tiling
from .coverage import Coverage
from .stack import Block, Stack

LOTTERY_BYTES = 64  # working memory a pixel for drawing a sample
PERCENTILE_SAMPLE = 2**20  # pixels; percentiles of smaller scenes are exact
MOST_PER_CLASS = 100_000
_MOST_VALUES = 16_000_000  # pixels x bands, over all classes
_MOST_PIXELS = 1_000_000
_POINT_PATCH = 16  # pixels; points this close are not independent evidence


def sample_rois(stack: Stack, rois: LabelledRois, feedback: Feedback = SILENT) -> Samples:
    """The training pixels. Classes with no pixel leave the legend, with a warning."""
    budget = min(_MOST_VALUES // len(stack.bands), _MOST_PIXELS) // len(rois.legend)
    most = min(max(budget, 100), MOST_PER_CLASS)
    coverage = Coverage(stack, rois)
    reservoir = Reservoir(len(rois.legend), most, seed=0)
    for found in coverage.walk(feedback):
        labels = coverage.shape_labels[found.shapes]
        reservoir.add(found.positions, labels, found.shapes, found.pixels)
    positions, labels, shapes, pixels = reservoir.result()

    present = np.flatnonzero(coverage.counts)
    legend = Legend(tuple(rois.legend.classes[label] for label in present))
    counts = coverage.counts[present]
    feedback.info("Training pixels a class:")
    for entry, count in zip(legend.classes, counts.tolist()):
        cut = f" (a seeded sample of {most:,} is used)" if count > most else ""
        feedback.info(f"  {entry.id} {entry.name}: {counted(count, 'pixel')}{cut}")
    roi_counts = np.bincount(coverage.shape_rois, coverage.shape_counts, len(rois.labels))
    return Samples(
        pixels=np.ascontiguousarray(pixels),
        labels=np.searchsorted(present, labels),
        groups=_groups(coverage)[shapes],
        rois=coverage.shape_rois[shapes],
        positions=positions,
        raster_width=stack.grid.width,
        legend=legend,
        texts=[rois.texts[label] for label in present] if rois.texts else [],
        class_counts=counts,
        roi_counts=roi_counts.astype(np.int64),
    )


def sample_scene(stack: Stack, most: int, feedback: Feedback = SILENT, seed: int = 0) -> Array:
    """At most `most` valid pixels from the whole scene, shaped (pixels, bands), in raster order."""
    most = max(min(most, _MOST_VALUES // 2 // len(stack.bands)), 1)
    tiling = stack.tiling(work_bytes=2 * stack.pixel_bytes + LOTTERY_BYTES)

    def every_pixel(block: Block) -> tuple[Array, Array]:
        return block.valid, block.values

    pixels = sample_planes(stack, tiling, every_pixel, most, feedback, seed).pixels
    if not len(pixels):
        raise stack.no_data_error()
    return pixels


class Drawn(NamedTuple):
    positions: Array
    pixels: Array  # (pixels, planes)
    population: int  # how many there were to draw from


def sample_planes(
    stack: Stack,
    tiling: Tiling,
    derive: Callable[[Block], tuple[Array, Array]],
    most: int,
    feedback: Feedback,
    seed: int = 0,
) -> Drawn:
    """Sample anything derived from the scene: `derive` gives a block's eligible mask and planes."""
    reservoir = Reservoir(1, most, seed)

    def draw(block: Block) -> Drawn:
        eligible, planes = derive(block)
        eligible, positions = block.crop(eligible), stack.grid.positions(block.window)
        # The cutoff only falls, so one that is out of date lets too many through, never too few.
        drawn = eligible & reservoir.wants(positions, 0)
        pixels = block.crop(planes)[:, drawn].T
        return Drawn(positions[drawn], pixels, np.count_nonzero(eligible))

    population = 0
    for _, found in stack.scan(tiling, draw, feedback):
        reservoir.add(found.positions, np.zeros(len(found.positions), np.intp), found.pixels)
        population += found.population
    positions, _, pixels = reservoir.result()
    return Drawn(positions, np.ascontiguousarray(pixels), population)


def _groups(coverage: Coverage) -> Array:
    """A group number for each shape: its own for a polygon, its patch's for a single pixel."""
    keys = [
        (shape.label, -1, shape.box[0] // _POINT_PATCH, shape.box[1] // _POINT_PATCH)
        if max(shape.box[2] - shape.box[0], shape.box[3] - shape.box[1]) <= 1
        else (shape.label, index, 0, 0)
        for index, shape in enumerate(coverage.shapes)
    ]
    return np.unique(np.array(keys), axis=0, return_inverse=True)[1].ravel()
