"""Scores against what was issued: by the reader, and by the plain thresholding of the CaDEED paper."""

from typing import NamedTuple

import cv2
import numpy as np

from printsafe.halftone.scores import cb_cdr, cdr, decode
from printsafe.reader.grid import Region, project
from printsafe.reader.smoothing import pool
from printsafe.records.issued import Issued

_PER_CELL = 3


class Scores(NamedTuple):
    cell_error_rate: float
    cdr: float
    cb_cdr: float


def true_scores(cells: np.ndarray, issued: Issued, share: int) -> Scores:
    """`cells` were read from a print of this `share`, and the other is taken as it was issued."""
    own, other = (issued.share1, issued.share2) if share == 1 else (issued.share2, issued.share1)
    shown = decode(cells, other, issued.decode)
    return Scores(float(np.mean(cells != own)), cdr(shown, issued.mark), cb_cdr(shown, issued.mark))


def thresholded(pixels: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """The cells as the paper gets them: straightened by four corners, resized, and cut at one grey level.

    The paper does this by hand. Here the corners are exact, from `grid`, and the level is Otsu's.
    """
    rows, columns = [0, 0, -1, -1], [0, -1, -1, 0]
    corners = project(np.eye(3), grid.shape)[rows, columns]
    flat = project(cv2.getPerspectiveTransform(corners, grid[rows, columns]), grid.shape)
    levels = pool(Region(pixels, flat).sample(flat, _PER_CELL), _PER_CELL).clip(0, 255).astype(np.uint8)
    return cv2.threshold(levels, 0, 255, cv2.THRESH_OTSU)[1]
