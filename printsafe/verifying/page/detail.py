"""Pictures reduced to their strokes, so that a record and a photo of its print look alike."""

import cv2
import numpy as np

_FAINTEST = 0.04  # contrast that is not stretched further; less would follow paler print, and the paper's grain too


def shrunk(picture: np.ndarray, factor: int) -> np.ndarray:
    """The means of whole squares of pixels."""
    height, width = (max(1, side // factor) for side in picture.shape[:2])
    whole = picture[: height * factor, : width * factor]
    if factor % 2 == 0 and factor > 2:  # OpenCV halves much faster than it does anything else
        return shrunk(shrunk(whole, 2), factor // 2)
    return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA) if factor > 1 else picture


def resized(field: np.ndarray, like: np.ndarray) -> np.ndarray:
    return cv2.resize(field, like.shape[1::-1])


def strokes(grey: np.ndarray) -> np.ndarray:
    """How much darker than its surroundings each pixel is, stretched so that pale and dark print are equally strong."""
    mean = cv2.blur(grey, (7, 7))
    detail = cv2.subtract(mean, cv2.GaussianBlur(grey, (3, 3), 0.6), dtype=cv2.CV_32F)
    power = cv2.blur(shrunk(detail * detail, 4), (3, 3))
    light = shrunk(mean, 4) + np.float32(40)
    detail *= resized(1 / (np.sqrt(np.maximum(power, 0)) + _FAINTEST * light), detail)
    return detail
