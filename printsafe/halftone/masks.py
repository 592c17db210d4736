"""The paper's weights as whole pictures, for scoring. The engine works out the same values a few cells at a time."""

import numpy as np

from printsafe.halftone import checks

NVF_DEPTH = 75.0  # the paper's D: the busiest cell takes 1 + D times the squared distortion of a flat one


def window_sums(values: np.ndarray, window: int) -> np.ndarray:
    """The sum over the square around each cell, in the type of `values`, with the edge cells repeated outward."""
    height, width = values.shape
    padded = np.pad(values, window // 2, mode="edge")
    columns = padded[:height].copy()
    for shift in range(1, window):
        columns += padded[shift : shift + height]
    sums = columns[:, :width].copy()
    for shift in range(1, window):
        sums += columns[:, shift : shift + width]
    return sums


def _relative_variance(pixels: np.ndarray, window: int) -> np.ndarray:
    """Local variance over the picture's largest; 0 throughout a flat picture."""
    wide = pixels.astype(np.uint32)
    spread = window**2 * window_sums(wide * wide, window) - window_sums(wide, window) ** 2
    return spread / max(int(spread.max()), 1)


def noise_visibility(cover: np.ndarray, window: int = 3) -> np.ndarray:
    """The noise visibility function (NVF): 1 where the cover is flat, down to 1/76 where it is busiest."""
    variance = _relative_variance(checks.picture(cover, "cover"), checks.window(window, "window"))
    return 1 / (1 + NVF_DEPTH * variance)


def mark_spread(mark: np.ndarray) -> np.ndarray:
    """81 times the 3×3 variance of a mark of 0 and 1: a whole number up to 20, in one byte a cell."""
    white = window_sums(mark & 1, 3)
    white *= 9 - white
    return white
