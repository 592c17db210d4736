"""Where the points of an issued page lie in a scan: a homography, and a bend with its uncertainty.

Points are (x, y) in pixels, with (0, 0) the middle of the first. The bend is a Gaussian process, so each place that is
found narrows the search for the next. Its covariance is Matérn's, which allows the kink of a fold.
"""

import cv2
import numpy as np

# How far paper is expected to bend, and over what length, in millimetres: a curl, and a fold or crumpling. More
# follows worse paper, and searches more widely.
_BENDS = ((12.0, 220.0), (1.1, 35.0))
_USELESS_MM = 30  # a measurement with an error this large is left out, which makes the fit several times quicker


class Warp:
    """`unit` is the page's pixels in a millimetre."""

    def __init__(self, on_page: np.ndarray, in_scan: np.ndarray, unit: float) -> None:
        homography = cv2.findHomography(on_page, in_scan)[0]
        self._homography, self.unit = homography / (homography[2] @ [*on_page.mean(axis=0), 1]), unit
        self._known, self._weights = on_page[:0], np.zeros((2, 0))
        self._inverses: list[tuple[np.ndarray, np.ndarray]] = []  # for each axis, with the points that it covers

    def covariance(self, points: np.ndarray, others: np.ndarray) -> np.ndarray:
        ones, twos = points.astype(np.float32), others.astype(np.float32)
        distance = np.sqrt((ones[:, :1] - twos[:, 0]) ** 2 + (ones[:, 1:] - twos[:, 1]) ** 2, dtype=np.float64)
        total = np.zeros_like(distance)
        for size, length in _BENDS:
            far = distance * (3**0.5 / length / self.unit)
            total += (size * self.unit) ** 2 * (1 + far) * cv2.exp(-far) if far.size else 0
        return total

    def fit(self, points: np.ndarray, bends: np.ndarray, errors: np.ndarray, covariance: np.ndarray) -> np.ndarray:
        """Learn from measured bends, each with its error across and down, and the points' own `covariance`.

        Returns by how many deviations each differs from what the others say.
        """
        self._known, self._inverses = points, []
        self._weights, surprise = np.zeros((2, 2, len(points)))
        for axis, error in enumerate(errors.T):
            used = np.flatnonzero(error < _USELESS_MM * self.unit)
            inverse = np.linalg.inv(covariance[np.ix_(used, used)] + np.diag(error[used] ** 2))
            self._weights[axis, used] = weights = inverse @ bends[used, axis]
            surprise[axis, used] = np.abs(weights) / np.sqrt(inverse.diagonal())
            self._inverses.append((used, inverse))
        return surprise.max(axis=0)

    def bend(self, points: np.ndarray) -> np.ndarray:
        return self.covariance(points, self._known) @ self._weights.T

    def expected(self, shared: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The bend and its standard deviation, at points that have this covariance with those that were fitted."""
        own = sum((size * self.unit) ** 2 for size, _ in _BENDS)
        told = [((shared[:, used] @ inverse) * shared[:, used]).sum(axis=1) for used, inverse in self._inverses]
        return shared @ self._weights.T, np.sqrt(np.maximum(own - np.transpose(told), 0))

    def bend_to(self, points: np.ndarray, in_scan: np.ndarray) -> np.ndarray:
        """The bend that would take these points to those."""
        return cv2.perspectiveTransform(in_scan[None], np.linalg.inv(self._homography))[0] - points

    def to_scan(self, points: np.ndarray) -> np.ndarray:
        return self.projected(points + self.bend(points))

    def projected(self, bent: np.ndarray) -> np.ndarray:
        projected = bent @ self._homography[:, :2].T + self._homography[:, 2]
        return projected[..., :2] / np.maximum(projected[..., 2:], 0.05)  # past the horizon is merely far away
