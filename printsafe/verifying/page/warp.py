"""Where the points of an issued page lie in a scan: a homography, and a smooth bend with its uncertainty.

Points are (x, y) in pixels, with (0, 0) the middle of the first. The bend is a Gaussian process with a finite basis,
so each place that is found narrows the search for the next.
"""

import cv2
import numpy as np

_POWERS = np.array([(x, y) for x in range(4) for y in range(4 - x)])
_BUMPS = 8  # along the page's longer side

# How far each part of the bend is expected to go, in millimetres. More follows more curl, and searches more widely.
_POLYNOMIAL_MM = np.array([3.0, 3.0, 2.5, 0.6])  # by degree, at 100 mm from the seal
_BUMP_MM = 0.25


class Warp:
    """Starts from points of the seal, `on_page` and `in_scan`. `unit` is the page's pixels in a millimetre."""

    def __init__(self, on_page: np.ndarray, in_scan: np.ndarray, shape: tuple[int, ...], unit: float) -> None:
        homography = cv2.findHomography(on_page, in_scan)[0]
        self._middle, self._reach = on_page.mean(axis=0), 100 * unit
        self._homography = homography / (homography[2] @ [*self._middle, 1])
        self._spacing = max(max(shape) / (_BUMPS - 1), 25 * unit)
        self._bumps = [np.arange(0, side + self._spacing / 2, self._spacing) for side in shape[::-1]]
        bumps = 4 + np.indices([len(each) for each in self._bumps]).reshape(2, -1)
        self._pairs = np.hstack([_POWERS.T, bumps])
        self._spread = unit * np.append(_POLYNOMIAL_MM[_POWERS.sum(axis=1)], np.full(bumps.shape[1], _BUMP_MM))
        self._weights = np.zeros((2, len(self._spread)))
        self._covariance = np.eye(self._weights.size)
        self.seal_bend = cv2.perspectiveTransform(in_scan[None], np.linalg.inv(self._homography))[0] - on_page

    def _terms(self, values: np.ndarray, axis: int) -> np.ndarray:
        """Each function of the basis is one of these for x, times one for y."""
        powers = np.vander((values - self._middle[axis]) / self._reach, 4, True)
        return np.hstack([powers, np.exp(-(((values[:, None] - self._bumps[axis]) / self._spacing) ** 2))])

    def basis(self, points: np.ndarray) -> np.ndarray:
        across, down = (self._terms(points[:, axis], axis)[:, self._pairs[axis]] for axis in (0, 1))
        return across * down * self._spread

    def bend(self, basis: np.ndarray) -> np.ndarray:
        return basis @ self._weights.T

    def doubt(self, basis: np.ndarray) -> np.ndarray:
        """The standard deviation of the bend, across and down."""
        size = len(self._spread)
        blocks = self._covariance[:size, :size], self._covariance[size:, size:]
        return np.sqrt(np.column_stack([((basis @ block) * basis).sum(axis=1) for block in blocks]))

    def to_scan(self, points: np.ndarray) -> np.ndarray:
        return self._projected(points + self.bend(self.basis(points)))

    def lattice_in_scan(self, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        """`to_scan` for every pair of these, as rows × columns × 2."""
        across, down = self._terms(xs, 0)[:, self._pairs[0]], self._terms(ys, 1)[:, self._pairs[1]]
        bend = np.dstack([(down * self._spread * weights) @ across.T for weights in self._weights])
        return self._projected(np.dstack(np.meshgrid(xs, ys)) + bend)

    def _projected(self, bent: np.ndarray) -> np.ndarray:
        projected = bent @ self._homography[:, :2].T + self._homography[:, 2]
        return projected[..., :2] / np.maximum(projected[..., 2:], 0.05)  # past the horizon is merely far away

    def fit(self, basis: np.ndarray, bends: np.ndarray, information: np.ndarray) -> None:
        """Learn from measured bends, each with the 2 × 2 inverse of its covariance."""
        blocks = [[(basis.T * information[:, row, column]) @ basis for column in (0, 1)] for row in (0, 1)]
        self._covariance = np.linalg.inv(np.block(blocks) + np.eye(self._weights.size))
        pull = np.einsum("nij,nj->in", information, bends) @ basis
        self._weights = (self._covariance @ pull.ravel()).reshape(2, -1)
