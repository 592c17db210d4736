"""The page as its own type specimen: a letter that differs is compared with the other letters issued on it."""

from functools import cached_property

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.page.differences import MM, Differences, joined
from printsafe.verifying.page.likeness import FAINT
from printsafe.verifying.page.overlay import around

_ALIKE = 0.88  # the correlation of two prints of one letter; less takes a 3 for an 8
_BETTER = 0.45  # of the misfit to the issued letter; more would read other letters into a flaw
_MOST_TRIED, _ENOUGH = 150, 8


class Letters:
    """The separate pieces of ink on the issued page."""

    def __init__(self, differences: Differences) -> None:
        self._issued, self._found = differences.overlay.issued, differences.overlay.found
        self._expected, self._excess = differences.likeness.expected, differences.likeness.excess

    @cached_property
    def _pieces(self) -> np.ndarray:
        """Left, top, width, height and area."""
        pieces = cv2.connectedComponentsWithStats((self._issued > 80).view(np.uint8))[2][1:]
        return pieces[pieces[:, 2:4].max(axis=1) < 25 * MM]

    def _nearest(self, point: np.ndarray) -> int:
        corners, sizes = self._pieces[:, :2], self._pieces[:, 2:4]
        gaps = np.maximum(corners - point, point - corners - sizes).max(axis=1)
        return int(np.argmin(np.maximum(gaps, 2) - 1e-4 * self._pieces[:, 4]))

    def _box(self, piece: int) -> Box:
        return Box(*self._pieces[piece, :4].tolist())

    def touched_by(self, box: Box) -> list[Box]:
        corners, sizes = self._pieces[:, :2], self._pieces[:, 2:4]
        touched = ((corners < np.add(box[:2], box[2:])) & (corners + sizes > box[:2])).all(axis=1)
        return [self._box(piece) for piece in np.flatnonzero(touched).tolist()]

    def lies_in(self, point: np.ndarray, box: Box) -> bool:
        """Whether the box holds all of the letter at the point."""
        box = around(box, 2, self._issued.shape)
        return bool(len(self._pieces)) and joined([box, self._box(self._nearest(point))]) == box

    def differs_elsewhere(self, point: np.ndarray) -> bool | None:
        """Whether the letter at the point is as far off in its other places, as in a font that the printer chose.

        None if it has no other place.
        """
        if not len(pieces := self._pieces):
            return None
        own, masses, shape = self._nearest(point), [], self._issued.shape
        letter = cv2.GaussianBlur(self._issued[around(self._box(own), 1, shape).slices], (3, 3), 0)
        sized = np.flatnonzero((np.abs(pieces[:, 2:4] - pieces[own, 2:4]) <= 1).all(axis=1))
        for other in sized[np.argsort(np.abs(pieces[sized, 4] - pieces[own, 4]))][:_MOST_TRIED]:
            there = cv2.GaussianBlur(self._issued[around(self._box(other), 3, shape).slices], (3, 3), 0)
            fits = other != own and min(np.subtract(there.shape, letter.shape)) >= 0
            if fits and cv2.matchTemplate(there, letter, cv2.TM_CCOEFF_NORMED).max() > _ALIKE:
                masses.append(self._mass(self._box(other)))
            if len(masses) == _ENOUGH:
                break
        return bool(np.percentile(masses, 70) > 0.25 * self._mass(self._box(own))) if masses else None

    def _mass(self, box: Box) -> float:
        return float(np.maximum(np.abs(self._excess[around(box, 4, self._excess.shape).slices]) - FAINT, 0).sum())

    def is_now_another(self, point: np.ndarray, difference: Box) -> bool:
        """Whether the letter that was found at the point is much more like another letter of the page than itself."""
        if not len(self._pieces):
            return False
        box = around(joined([self._box(self._nearest(point)), difference]), 1, self._issued.shape)
        seen = self._found[box.slices]
        if max(box[2:]) > 6 * MM or min(box[2:]) < 3:
            return False
        scores, own = cv2.matchTemplate(self._expected, seen, cv2.TM_CCOEFF_NORMED), self._misfit(seen, box)
        scores[around(Box(box.x, box.y, 1, 1), 3, scores.shape).slices] = -1
        for _ in range(_ENOUGH):
            x, y = cv2.minMaxLoc(scores)[3]
            scores[around(Box(x, y, 1, 1), 3, scores.shape).slices] = -1
            other = box._replace(x=x, y=y)
            if self._misfit(seen, other) < _BETTER * own < self._misfit(self._expected[box.slices], other):
                return True
        return False

    def _misfit(self, seen: np.ndarray, box: Box) -> float:
        """What is left of `seen` once the print expected in the box is darkened, and moved by part of a pixel."""
        want, have = (
            cv2.GaussianBlur(part.astype(np.float32), (3, 3), 0.6) for part in (self._expected[box.slices], seen)
        )
        design = np.stack([want, *np.gradient(want), np.ones_like(want)], axis=-1).reshape(-1, 4)
        return float(((have.ravel() - design @ np.linalg.lstsq(design, have.ravel())[0]) ** 2).sum())
