"""What the eye sees on a seal's picture, and the reader does not.

The reader undoes glare, shadows and faded ink, and so it also undoes another face that was laid over the cells in
grey. This looks at what was undone. It uses the scan alone, and nothing that was issued.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from printsafe.reader.filters import apply_filter, choose, fit_filter
from printsafe.reader.ink_model import ink_terms
from printsafe.reader.seals import Seal
from printsafe.reader.smoothing import blur, pool
from printsafe.verifying.seal import thresholds

_TRAINING_CELLS = 3_000
# Tones are compared on a grid of points. These lengths are in points.
_ACROSS = 56  # a whole portrait
_FACE = 22
_LIGHT_SIGMA = 4.0  # light that changes more slowly than this is the lamp's
_FEATURE_SIGMA = 2.5  # about an eye
_FINEST_MM, _FINEST_CELLS = 0.5, 2  # a point; on a finer grid, a face is too small to know or the cells show through
_FLAT = 3e-4  # the variance under which the picture has no tones of its own to measure contrast by
_CONTRAST_RANGE = 0.6, 1.6  # what a tone curve or an app's filter does to the picture's own features
_BLACK = 0.15  # of the paper's level: the eye sees ratios of light, but only down to about here


class Veil(NamedTuple):
    """`is_seen`: the picture has features that its cells do not. `is_picture`: more than light or a stain would add."""

    is_seen: bool
    is_picture: bool


def find_veil(seal: Seal, cell_mm: float) -> Veil:
    found, printed = _levels(seal)
    is_seen = False
    for step in _steps(found.shape, cell_mm):
        detail = added_detail(found, printed, step)
        if not _fills_a_face(detail > thresholds.VEIL_SEEN):
            continue
        is_seen = True
        # A shadow or a stain dims ink and paper alike, and glare has no features. A veil has both faults.
        washed_out = pool(_contrast(found, printed, step), step) < thresholds.VEIL_CONTRAST
        if _fills_a_face(detail > np.where(washed_out, thresholds.VEIL_WASHED_OUT, thresholds.VEIL_PICTURE)):
            return Veil(True, True)
    return Veil(is_seen, False)


def added_detail(found: np.ndarray, printed: np.ndarray, step: float) -> np.ndarray:
    """For each point, the slope of the tones that were added, in the direction in which they change least.

    A fold, a streak or the edge of a shadow runs one way, and so counts for little. Eyes and mouths run every way.
    """
    found, printed = (blur(pool(blur(levels, 0.8), step), 0.7) for levels in (found, printed))
    light, tone = blur(found, _LIGHT_SIGMA), blur(printed, _LIGHT_SIGMA)
    features, own, gain = found - light, printed - tone, light / np.maximum(tone, 0.05)
    contrast = (blur(features * own, _LIGHT_SIGMA) + _FLAT * gain) / (blur(own * own, _LIGHT_SIGMA) + _FLAT)
    contrast = contrast.clip(_CONTRAST_RANGE[0] * np.minimum(gain, 1), _CONTRAST_RANGE[1] * np.maximum(gain, 1))
    added = (features - contrast * own) / (light + _BLACK)
    across, down = (cv2.Sobel(added, -1, *order, scale=1 / 8) for order in ((1, 0), (0, 1)))
    xx, yy, xy = (blur(product, _FEATURE_SIGMA) for product in (across * across, down * down, across * down))
    return np.sqrt(np.maximum((xx + yy) / 2 - np.hypot((xx - yy) / 2, xy), 0))


def _levels(seal: Seal) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's grey level in the scan, and the one that a clean print of the cells that were read would have."""
    reading = seal.reading
    assert reading
    terms, cells = ink_terms((reading.margin > 0).astype(np.float32)), choose(reading.usable, _TRAINING_CELLS)
    printed = apply_filter(terms, fit_filter(terms, cells, (reading.levels / reading.white).take(cells), noise=0.01))
    return seal.share(reading.levels) / np.median(seal.share(reading.white)[::4, ::4]), seal.share(printed)


def _steps(shape: tuple[int, ...], cell_mm: float) -> Iterator[float]:
    """The cells to a point: for a face that fills a portrait, and in a large picture for smaller faces too."""
    step = max(np.sqrt(shape[0] * shape[1]) / _ACROSS, _FINEST_CELLS)
    yield step
    while (step := step / 2) >= max(_FINEST_MM / cell_mm, _FINEST_CELLS):
        yield step


def _contrast(found: np.ndarray, printed: np.ndarray, step: float) -> np.ndarray:
    """For each cell, the contrast of those round it against their grey level, where a clear place has 1."""
    grain, own = (levels - blur(levels, 1.5) for levels in (found, printed))
    gain = np.maximum(blur(found, step), 0.01) / np.maximum(blur(printed, step), 0.05)
    energy = blur(own * own, step)
    floor = 0.1 * float(energy.mean()) + 1e-9
    contrast = (blur(grain * own, step) / gain + floor) / (energy + floor)
    return contrast / max(float(np.percentile(contrast, 75)), 1e-3)


def _fills_a_face(points: np.ndarray) -> bool:
    """Whether these points are most of some square as wide as a face."""
    square = [min(_FACE, side) for side in points.shape[::-1]]
    return bool(cv2.blur(points.astype(np.float32), square, borderType=cv2.BORDER_CONSTANT).max() > 0.5)
