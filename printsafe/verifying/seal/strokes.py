"""Which wrong cells lie along a stroke: a run in which all is ink, or all is paper, whatever was issued."""

from functools import cache

import cv2
import numpy as np

from printsafe.verifying.seal.thresholds import STROKE_PURITY

_NEARBY = 7  # cells


@cache
def _lines(length: int) -> list[np.ndarray]:
    middle, lines = length // 2, []
    for angle in np.arange(length + 1) * np.pi / (length + 1):
        step = np.array([np.sin(angle), np.cos(angle)])
        rows, columns = np.rint(middle + np.outer(step / np.abs(step).max(), np.arange(-middle, middle + 1))).astype(
            int
        )
        lines.append(np.zeros((length, length), np.uint8))
        lines[-1][rows, columns] = 1
    return lines


def on_strokes(turned: np.ndarray, spared: np.ndarray, opposite: np.ndarray, length: int, least: int) -> np.ndarray:
    """Of the cells `turned` one way, those on a line with none `spared`, and few near that turned the `opposite` way.

    Another halftone of the same tones has such lines by luck, but it moves as many dots in as out.
    """
    found, errors, intact = np.zeros(turned.shape, bool), turned.view(np.uint8), spared.view(np.uint8)
    for line in _lines(length):
        solid = (cv2.dilate(intact, line) == 0) & (cv2.filter2D(errors, -1, line.astype(np.float32)) >= least)
        found |= cv2.dilate(solid.view(np.uint8), line) > 0
    same, other = (cv2.blur(cells.astype(np.float32), (_NEARBY, _NEARBY)) for cells in (turned, opposite))
    return turned & found & (other <= STROKE_PURITY * same)
