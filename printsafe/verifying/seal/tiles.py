"""Find the places where more cells are wrong than noise and dust can explain. docs/verifying.md states the rule."""

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.seal import thresholds


def _sums(values: np.ndarray, side: int) -> np.ndarray:
    """The sum over the tile centred on each cell, so that no change can hide on a tile's border."""
    return cv2.boxFilter(values.astype(np.float32), -1, (side, side), normalize=False, borderType=cv2.BORDER_CONSTANT)


def noise_limit(expected: np.ndarray) -> np.ndarray:
    """The most wrong cells that noise gives where it is expected to give this many."""
    return expected + thresholds.SIGMAS * np.sqrt(np.maximum(expected, 0))


def failed_tiles(
    wrong: np.ndarray, issued: np.ndarray, noise: np.ndarray, chance: np.ndarray, dustiness: float = 1
) -> np.ndarray:
    """True for each cell in a tile that fails. `noise` and `chance` are each cell's chance of being wrong."""
    failed = np.zeros(wrong.shape, bool)
    for side, usual_dust in thresholds.TILE_DUST.items():
        dust = dustiness * usual_dust
        errors, limit = _sums(wrong, side), noise_limit(_sums(noise, side))
        centres = errors > limit + dust
        if side == thresholds.SPARSE_TILE:
            # A pale or dark tile has too few dots to pass the dust limit. Dust is of one colour; moved dots are not.
            lost = _sums(wrong & (issued > 0), side)
            centres |= (np.minimum(lost, errors - lost) > limit / 2 + thresholds.SPARSE_LEAST) & (
                errors > _sums(chance, side) / 2
            )
        if side == max(thresholds.TILE_DUST) and failed.any():
            # Large tiles are for thin, wide changes, and would only blur the outline of what is already found.
            centres &= _sums(wrong & ~failed, side) > limit + dust
        failed |= _sums(centres, side + 1) > 0.5
    return failed


def outline(wrong: np.ndarray, failed: np.ndarray) -> list[Box]:
    """A tight box round the wrong cells of each group of failed tiles, largest first."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(failed.view(np.uint8))
    density = cv2.GaussianBlur(wrong.astype(np.float32), (0, 0), 3)
    boxes = []
    for label in range(1, count):
        around = Box(*map(int, stats[label, :4]))
        inside = (labels[around.slices] == label) & wrong[around.slices]
        if inside.any():
            dense = inside & (density[around.slices] >= 0.3 * np.median(density[around.slices][inside]))
            x, y, width, height = cv2.boundingRect(dense.view(np.uint8))
            boxes.append(Box(around.x + x, around.y + y, width, height))
    return sorted(boxes, key=lambda box: -box.width * box.height)
