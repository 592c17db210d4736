"""A page at halving resolutions, and affine patches cut from it.

Throughout the reader, pixel i covers the interval from i to i + 1, and points are (x, y).
"""

import cv2
import numpy as np

_SMALLEST_SIDE = 48


def build_pyramid(pixels: np.ndarray) -> list[np.ndarray]:
    """The page, then half of it, and so on. A point at level n is its full-size position over 2**n."""
    levels = [pixels]
    while min(levels[-1].shape) >= 2 * _SMALLEST_SIDE:
        rows, columns = (side // 2 for side in levels[-1].shape)
        levels.append(cv2.resize(levels[-1][: 2 * rows, : 2 * columns], (columns, rows), interpolation=cv2.INTER_AREA))
    return levels


def shift(x: float, y: float) -> np.ndarray:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], float)


def scale(factor: float) -> np.ndarray:
    return np.diag([factor, factor, 1.0])


def unit_length(pose: np.ndarray) -> float:
    """The mean length that a 3×3 affine map gives to one unit."""
    return float(np.sqrt(abs(np.linalg.det(pose[:2, :2]))))


def cut_patch(image: np.ndarray, pose: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """A float patch of `shape`, whose points `pose` maps into `image`. Beyond its edge lies paper."""
    corners = pose[:2] @ [[0, shape[1], 0, shape[1]], [0, 0, shape[0], shape[0]], [1, 1, 1, 1]]
    size = np.array(image.shape[::-1])
    # OpenCV warps only images under 32,768 pixels a side, so cut the neighbourhood out first.
    x0, y0 = np.clip(corners.min(axis=1) - 2, 0, size - 1).astype(int)
    x1, y1 = np.clip(corners.max(axis=1) + 3, 1, size).astype(int)
    matrix = (shift(-0.5 - x0, -0.5 - y0) @ pose @ shift(0.5, 0.5))[:2]
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    near = image[y0:y1, x0:x1].astype(np.float32)
    return cv2.warpAffine(near, matrix, (shape[1], shape[0]), flags=flags, borderValue=(float(near.max()),))
