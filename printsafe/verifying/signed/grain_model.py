"""What a halftone's own grain says of a hidden cell.

Dots keep their distance and follow the tone, so a cell's neighbours tell much of it. That leaves less for the parity
to supply. The rule is learnt from the clean part of the same scan.
"""

import cv2
import numpy as np

from printsafe.reader.filters import choose

_REACH = 3  # cells
_TRAINING_CELLS = 5000
_TRUST = 0.3  # neighbours that are guesses themselves echo one another; more ends in a plausible, wrong halftone


class GrainModel:
    """Values are expected signs over the share: 1 for sure paper, and -1 for sure ink."""

    def __init__(self, signs: np.ndarray, clean: np.ndarray) -> None:
        side = 2 * _REACH + 1
        inside = cv2.erode(clean.view(np.uint8), np.ones((3, 3))) > 0
        inside &= np.abs(cv2.blur(signs, (side, side))) < 0.9
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(signs, _REACH), (side, side))
        rows = windows[np.unravel_index(choose(inside, _TRAINING_CELLS), signs.shape)].reshape(-1, side * side)
        own = rows[:, side * side // 2].copy()
        rows[:, side * side // 2] = 0
        weights = np.linalg.solve(rows.T @ rows + 20 * np.eye(side * side), rows.T @ own)
        variance = (np.square(own - rows @ weights).sum() + 20) / (len(own) + 20)
        self._kernel = (_TRUST * 2 / max(variance, 0.3) * weights).reshape(side, side).astype(np.float32)

    def leaning(self, signs: np.ndarray) -> np.ndarray:
        """The log-odds that each cell is paper, from its neighbours alone."""
        return cv2.filter2D(signs, -1, self._kernel, borderType=cv2.BORDER_CONSTANT)
