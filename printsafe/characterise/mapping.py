"""Smooth maps between points, which are complex numbers x + iy. In a scan, (0, 0) is the middle of the first pixel."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.polynomial.polynomial import polyvander, polyvander2d


def as_pairs(points: np.ndarray) -> np.ndarray:
    return np.stack([points.real, points.imag], axis=-1)


def rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))


def _projected(homography: np.ndarray, points: np.ndarray) -> np.ndarray:
    x, y, w = (row[0] * points.real + row[1] * points.imag + row[2] for row in homography)
    return (x + 1j * y) / w


@dataclass(frozen=True, eq=False)
class SmoothMap:
    """A homography plus a polynomial, both of the point less `centre`, over `radius`."""

    centre: complex
    radius: float
    homography: np.ndarray
    terms: np.ndarray

    def __call__(self, points: np.ndarray | complex) -> np.ndarray:
        unit = (np.asarray(points) - self.centre) / self.radius
        across, down = (polyvander(axis.ravel(), len(self.terms) - 1).T for axis in (unit.real, unit.imag))
        x, y = (((terms @ down) * across).sum(axis=0) for terms in (self.terms.real, self.terms.imag))
        return _projected(self.homography, unit) + (x + 1j * y).reshape(unit.shape)


def fit_map(sources: np.ndarray, targets: np.ndarray, *, degree: int, perspective: bool = True) -> SmoothMap:
    """The least-squares map. Degree 0 with perspective is a homography, and degree 1 without it is affine."""
    centre = complex(sources.mean())
    radius = float(np.abs(sources - centre).max())
    unit = (sources - centre) / radius
    homography = cv2.findHomography(as_pairs(unit), as_pairs(targets))[0] if perspective else None
    if homography is None:
        homography = np.eye(3)
    used = np.add.outer(np.arange(degree + 1), np.arange(degree + 1)) <= degree
    basis = polyvander2d(unit.real, unit.imag, [degree, degree])[:, used.ravel()]
    terms = np.zeros(used.shape, complex)
    terms[used] = np.linalg.lstsq(basis, targets - _projected(homography, unit))[0]
    return SmoothMap(centre, radius, homography, terms)


def sample(image: np.ndarray, points: np.ndarray) -> np.ndarray:
    """An 8-bit scan at a 2-D array of points, as float32."""
    return cv2.remap(
        image, points.real.astype(np.float32), points.imag.astype(np.float32), cv2.INTER_LINEAR,
        borderMode=cv2.BORDER_REPLICATE,
    ).astype(np.float32)  # fmt: skip


def lattice(start: complex, stop: complex, step: float) -> np.ndarray:
    """The middles of the squares of side `step` that fill a rectangle."""
    xs, ys = (np.arange(low + step / 2, high, step) for low, high in ((start.real, stop.real), (start.imag, stop.imag)))
    return xs + 1j * ys[:, None]


def crop_around(image: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The upright part of a scan that holds `points`, and the position of each of its pixels."""
    pairs = as_pairs(points).reshape(-1, 2)
    size = np.array(image.shape[::-1])
    left, top = low = np.clip(pairs.min(axis=0), 0, size - 1).astype(int)
    right, bottom = np.clip(pairs.max(axis=0) + 1, low + 1, size).astype(int)
    return image[top:bottom, left:right], np.arange(left, right) + 1j * np.arange(top, bottom)[:, None]
