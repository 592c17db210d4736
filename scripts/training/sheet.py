"""A square of paper at 400 dpi: as issued, as it is now, and what has happened where."""

from collections.abc import Sequence
from typing import TypeVar

import cv2
import numpy as np

SIDE, MM, POINT = 512, 400 / 25.4, 400 / 72
Random = np.random.Generator
_Option = TypeVar("_Option")


class Sheet:
    """`issued` and `printed` are reflectance. The rest are masks, of which `text` is the issued print that counts."""

    def __init__(self) -> None:
        self.issued, self.printed = np.ones((2, SIDE, SIDE), np.float32)
        masks = np.zeros((10, SIDE, SIDE), np.float32)
        self.text, self.pale, self.changed, self.type_added, self.picture_added = masks[:5]
        self.ink, self.wear, self.faint_wear, self.hidden, self.slight_edit = masks[5:]
        self.type_size = np.full((SIDE, SIDE), np.inf, np.float32)
        self.boxes: list[tuple[float, float, float]] = []  # the middle and side of each place for a tick
        self.letters: list[tuple[float, float, float]] = []  # the same for some of the letters

    def draw(self, mask: np.ndarray, x: float, y: float, levels: tuple[float, float]) -> None:
        """Print something that was issued, at its level in the record and on paper."""
        paint(self.issued, mask, x, y, levels[0])
        paint(self.printed, mask, x, y, levels[1])


def paint(layer: np.ndarray, mask: np.ndarray, x: float = 0, y: float = 0, level: float | np.ndarray = 1) -> None:
    """Move a layer toward `level` under a mask, whose top left corner may be off the sheet."""
    x, y = int(x), int(y)
    left, top, right, bottom = max(x, 0), max(y, 0), min(x + mask.shape[1], SIDE), min(y + mask.shape[0], SIDE)
    if left < right and top < bottom:
        part, own = layer[top:bottom, left:right], np.s_[top - y : bottom - y, left - x : right - x]
        part += mask[own] * ((level[own] if isinstance(level, np.ndarray) else np.float32(level)) - part)


def blank(height: float = SIDE, width: float = SIDE) -> np.ndarray:
    return np.zeros((max(1, int(height)), max(1, int(width))), np.uint8)


def cover(drawing: np.ndarray) -> np.ndarray:
    return drawing * np.float32(1 / 255)


def trace(drawing: np.ndarray, points: np.ndarray, width: float, level: float = 255) -> np.ndarray:
    fine = np.rint(np.asarray(points) * 16).astype(np.int32)
    return cv2.polylines(drawing, [fine], False, (level,), max(1, round(width)), cv2.LINE_AA, 4)


def clouds(random: Random, size: float, shape: Sequence[int] = (SIDE, SIDE)) -> np.ndarray:
    """Smooth noise with a deviation of about one, and features of about this size."""
    coarse: np.ndarray = random.standard_normal([int(side / size) + 2 for side in shape], np.float32)
    if size > 12:  # as smooth as one cubic enlargement, and quicker
        coarse = cv2.resize(coarse, None, fx=4, fy=4, interpolation=cv2.INTER_CUBIC)
    return cv2.resize(coarse if size > 12 else 1.3 * coarse, (shape[1], shape[0]))


def blurred(picture: np.ndarray, sigma: float) -> np.ndarray:
    return cv2.GaussianBlur(picture, (2 * int(2.5 * sigma + 1) + 1,) * 2, max(sigma, 0.01))


def pick(random: Random, options: Sequence[_Option], weights: Sequence[float] | None = None) -> _Option:
    if weights is None:
        return options[int(random.integers(len(options)))]
    return options[int(np.searchsorted(np.cumsum(weights), random.random() * sum(weights)))]


def between(random: Random, low: float, high: float) -> float:
    """Evenly on a scale of ratios."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))
