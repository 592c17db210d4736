"""A page at halving resolutions, and affine patches cut from it.

Throughout the reader, pixel i covers the interval from i to i + 1, and points are (x, y).
"""

import cv2
import numpy as np

_SMALLEST_SIDE = 48
_SHARPENING = 3  # more shows softer frames, and more of a JPEG's ripples


def build_pyramid(pixels: np.ndarray) -> list[np.ndarray]:
    """The page, then half of it, and so on. A point at level n is its full-size position over 2**n."""
    levels = [pixels]
    while min(levels[-1].shape) >= 2 * _SMALLEST_SIDE:
        levels.append(halve(levels[-1]))
    return levels


def halve(pixels: np.ndarray) -> np.ndarray:
    """Means of 2 × 2 pixels, which OpenCV takes many times faster than those of any other area."""
    rows, columns = (max(1, side // 2) for side in pixels.shape)
    return cv2.resize(pixels[: 2 * rows, : 2 * columns], (columns, rows), interpolation=cv2.INTER_AREA)


def enlarge(pixels: np.ndarray) -> np.ndarray:
    """Twice the size, with the detail that shrinking has weakened brought back."""
    sharp = cv2.addWeighted(pixels, 1 + _SHARPENING, cv2.GaussianBlur(pixels, (3, 3), 0.6), -_SHARPENING, 0)
    return cv2.resize(sharp, None, fx=2, fy=2, interpolation=cv2.INTER_LANCZOS4)


def shift(x: float, y: float) -> np.ndarray:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], float)


def scale(factor: float) -> np.ndarray:
    return np.diag([factor, factor, 1.0])


def unit_length(pose: np.ndarray) -> float:
    """The mean length that a 3×3 affine map gives to one unit."""
    return float(abs(pose[0, 0] * pose[1, 1] - pose[0, 1] * pose[1, 0]) ** 0.5)


def cut_patch(image: np.ndarray, pose: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """A float patch of `shape`, whose points `pose` maps into `image`. Beyond its edge lies paper."""
    # Plain floats, since this runs a thousand times for each seal.
    (a, b, x), (c, d, y) = pose[:2].tolist()
    rows, columns = shape[:2]
    # OpenCV warps only images under 32,768 pixels a side, so cut the neighbourhood out first.
    x0 = min(max(int(x + min(0, a * columns) + min(0, b * rows)) - 2, 0), image.shape[1] - 1)
    y0 = min(max(int(y + min(0, c * columns) + min(0, d * rows)) - 2, 0), image.shape[0] - 1)
    x1, y1 = int(x + max(0, a * columns) + max(0, b * rows)) + 3, int(y + max(0, c * columns) + max(0, d * rows)) + 3
    matrix = np.array([[a, b, x + (a + b - 1) / 2 - x0], [c, d, y + (c + d - 1) / 2 - y0]])
    near = image[y0 : max(y1, 1), x0 : max(x1, 1)].astype(np.float32)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(near, matrix, (columns, rows), flags=flags, borderValue=(cv2.minMaxLoc(near)[1],))
