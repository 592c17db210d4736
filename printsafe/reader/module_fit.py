"""Fit a window of known modules to the scan: a search for its place, then its affine pose."""

import math
from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.reader.pyramid import cut_patch, shift

_SAMPLES = 3  # along a module
_MARGIN = 2  # modules of paper round the pattern
_MOST_STEP = (0.1, 0.1, 0.7) * 2  # of stretch, shear and shift in modules, along each axis
_SETTLED = 0.04  # of that; after a smaller step, another would move nothing that matters
_STIFF, _LOOSE = np.diag([0, 0, 600, 600, 0, 600, 600, 0]), 1e-3 * np.eye(8)
_IN_PLACE = 0.85  # a window that correlates this well is not searched for; a third of a module off gives less
_BLUR = 0.35  # in modules; more pulls in from further away, less places more finely


@dataclass(frozen=True)
class Fit:
    """`pose` maps modules to pixels near `box`; `score` is the correlation with the pattern."""

    box: Box
    pose: np.ndarray
    score: float
    white: float
    black: float

    @property
    def centre(self) -> np.ndarray:
        return np.array([self.box.x + self.box.width / 2, self.box.y + self.box.height / 2])

    @property
    def position(self) -> np.ndarray:
        return self.pose[:2] @ [*self.centre, 1]


class Template:
    """A pattern of modules as a scan would show it. `known` is False where the pattern is not known."""

    def __init__(self, ink: np.ndarray, known: np.ndarray | None = None) -> None:
        known = np.ones(ink.shape, bool) if known is None else known
        self._paper = np.pad(np.where(known, ~ink, 0.5).astype(np.float32), _MARGIN, constant_values=1)
        self._known = np.pad(known, _MARGIN, constant_values=True)

    def _window(self, box: Box) -> tuple[np.ndarray, np.ndarray | slice]:
        """The pattern's samples, and an index to those of them that are known, once they are put in one row."""
        around = Box(box.x + _MARGIN - 1, box.y + _MARGIN - 1, box.width + 2, box.height + 2).slices
        paper, known = self._paper[around], self._known[around][1:-1, 1:-1]
        pattern = _drawing(len(paper)) @ paper @ _drawing(paper.shape[1]).T
        return pattern, slice(None) if known.all() else known.repeat(_SAMPLES, 0).repeat(_SAMPLES, 1).ravel()

    def score(self, image: np.ndarray, pose: np.ndarray, box: Box) -> float:
        """The correlation between the pattern and the scan at exactly this pose."""
        pattern, known = self._window(box)
        return _correlation(pattern.ravel()[known], _cut(image, pose, box).ravel()[known])

    def fit(self, image: np.ndarray, pose: np.ndarray, box: Box, *, reach: int, stiffness: float = 1.0) -> Fit:
        """Move `pose` by up to `reach` modules to where the window fits. `stiffness` resists turning and stretching."""
        pattern, known = self._window(box)
        seen = _cut(image, pose, box).ravel()[known]
        if reach and _correlation(pattern.ravel()[known], seen) < _IN_PLACE:
            wide = Box(box.x - reach, box.y - reach, box.width + 2 * reach, box.height + 2 * reach)
            _, _, _, best = cv2.minMaxLoc(cv2.matchTemplate(_cut(image, pose, wide), pattern, cv2.TM_CCOEFF_NORMED))
            pose = pose @ shift(best[0] / _SAMPLES - reach, best[1] / _SAMPLES - reach)
            seen = _cut(image, pose, box).ravel()[known]
        basis = _basis(pattern)[:, known]
        inverse = cv2.invert(basis @ basis.T + (_STIFF * stiffness + _LOOSE))[1]
        x, y = box.x + box.width / 2, box.y + box.height / 2
        for done in range(3):
            if done:
                seen = _cut(image, pose, box).ravel()[known]
            black, contrast, *motion = (inverse @ (basis @ seen)).tolist()
            if contrast < 4:
                return Fit(box, pose, 0.0, black + contrast, black)
            step = [max(-most, min(most, part / contrast)) for part, most in zip(motion, _MOST_STEP, strict=True)]
            a, b, right, c, d, down = step
            pose = pose @ np.array([[1 - a, -b, a * x + b * y - right], [-c, 1 - d, c * x + d * y - down], [0, 0, 1]])
            if max(abs(part) / most for part, most in zip(step, _MOST_STEP, strict=True)) < _SETTLED:
                break
        return Fit(box, pose, _correlation(basis[1], seen), black + contrast, black)


def _cut(image: np.ndarray, pose: np.ndarray, box: Box) -> np.ndarray:
    to_modules = np.array([[1 / _SAMPLES, 0, box.x], [0, 1 / _SAMPLES, box.y], [0, 0, 1]])
    return cut_patch(image, pose @ to_modules, (box.height * _SAMPLES, box.width * _SAMPLES))


@lru_cache(maxsize=16)
def _drawing(modules: int) -> np.ndarray:
    """The matrix that turns a line of modules into blurred samples of all but the two at its ends."""
    sharp = np.eye(modules, dtype=np.float32).repeat(_SAMPLES, 0)
    return cv2.GaussianBlur(sharp, (1, 0), 0, sigmaY=_BLUR * _SAMPLES)[_SAMPLES:-_SAMPLES]


@lru_cache(maxsize=16)
def _places(shape: tuple[int, ...]) -> np.ndarray:
    """x, y and 1 at each sample of a window, in modules from its middle."""
    ys, xs = ((axis - axis.mean()) / _SAMPLES for axis in np.indices(shape))
    return np.stack([xs, ys, np.ones(shape)])


def _basis(pattern: np.ndarray) -> np.ndarray:
    """How each sample of a patch moves with its black level, contrast, and six terms of motion times contrast."""
    basis = np.empty((8, *pattern.shape))
    basis[0], basis[1] = 1, pattern
    for order, terms in (((1, 0), basis[2:5]), ((0, 1), basis[5:])):
        slope = cv2.Sobel(basis[1], -1, *order, ksize=1, scale=_SAMPLES / 2, borderType=cv2.BORDER_REPLICATE)
        np.multiply(slope, _places(pattern.shape), out=terms)
    return basis.reshape(8, -1)


def _correlation(a: np.ndarray, b: np.ndarray) -> float:
    a, b = a - a.sum() / len(a), b - b.sum() / len(b)
    return float(a @ b) / (math.sqrt((a @ a) * (b @ b)) + 1e-6)
