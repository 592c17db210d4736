"""All that is measured on one seal, with no knowledge of what was issued."""

from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.frame.pattern import frame_cells
from printsafe.grading.margin import Margin, measure_margin
from printsafe.grading.print_shape import PrintShape, measure_print_shape
from printsafe.grading.sample import Sample, cut_sample
from printsafe.reader.grid import cell_pixels, project
from printsafe.reader.seals import Seal

_GRID_POINTS = 2000


@dataclass(frozen=True, eq=False)
class Measures:
    """`grid_error` is the rms distance, in cells, from where a flat sheet would have them.

    `uneven_scale` is the difference between a cell's width and its height, over their mean. `damaged` marks the
    frame's cells that are wrong or out of sight, and `frame_damage` is their share of it.
    """

    margin: Margin
    shape: PrintShape
    pixels_per_cell: float
    grid_error: float
    uneven_scale: float
    frame_damage: float
    damaged: np.ndarray
    sample: Sample


def measure_seal(pixels: np.ndarray, seal: Seal) -> Measures:
    """The seal must have a reading. It need not have a frame."""
    assert seal.reading and seal.quality and seal.box
    sample = cut_sample(pixels, seal.reading, seal.box)
    across, down = cell_pixels(sample.reading.grid)
    damaged, frame_damage, misread = np.zeros(sample.paper.shape, bool), 0.0, 0.0
    if seal.header:
        frame, known = frame_cells(seal.header)
        damaged = known & (((frame > 0) != sample.paper) | ~seal.reading.usable)
        frame_damage = float(damaged.sum() / known.sum())
        misread = float((damaged & seal.reading.usable).sum() / known.sum())
    shape = measure_print_shape(sample)
    return Measures(
        margin=measure_margin(sample, shape.paper, seal.quality.estimated_error_rate, misread),
        shape=shape,
        pixels_per_cell=min(across, down),
        grid_error=_grid_error(sample),
        uneven_scale=2 * abs(across - down) / (across + down),
        frame_damage=frame_damage,
        damaged=damaged,
        sample=sample,
    )


def _grid_error(sample: Sample) -> float:
    chosen = np.flatnonzero(sample.grainy)
    chosen = chosen[:: max(1, len(chosen) // _GRID_POINTS)]
    seen, cells = (
        grid.reshape(-1, 2)[chosen] for grid in (sample.reading.grid, project(np.eye(3), sample.paper.shape))
    )
    flat = cv2.perspectiveTransform(seen[None], cv2.findHomography(seen, cells)[0])[0]
    return float(np.sqrt(np.mean(np.sum((flat - cells) ** 2, axis=1))))
