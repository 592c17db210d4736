"""A photo at one pixel a cell."""

import numpy as np
from PIL import Image, ImageOps


def resize(picture: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """A grey picture stretched to `shape`."""
    return np.asarray(Image.fromarray(picture).resize(shape[::-1], Image.Resampling.LANCZOS, reducing_gap=3))


def fit_cover(picture: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """A grey picture scaled to fill `shape`. What does not fit is cut evenly from two sides."""
    if abs(picture.shape[0] * shape[1] / picture.shape[1] - shape[0]) <= 1:
        return resize(picture, shape)
    return np.asarray(ImageOps.fit(Image.fromarray(picture), shape[::-1], Image.Resampling.LANCZOS))
