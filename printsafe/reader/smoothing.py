"""Smooth fields over the grid of cells."""

import cv2
import numpy as np


def pool(values: np.ndarray, step: float) -> np.ndarray:
    """Means over squares of about `step` cells."""
    rows, columns = (max(1, round(side / step)) for side in values.shape[:2])
    return cv2.resize(values, (columns, rows), interpolation=cv2.INTER_AREA)


def spread(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """A pooled field at the size of `shape`."""
    return cv2.resize(values, (shape[1], shape[0]), interpolation=cv2.INTER_LINEAR)


def blur(values: np.ndarray, sigma: float) -> np.ndarray:
    """A Gaussian blur whose cost does not grow with `sigma`."""
    step = int(sigma / 1.5)
    if step < 2:
        return cv2.GaussianBlur(values, (0, 0), sigma)
    return spread(cv2.GaussianBlur(pool(values, step), (0, 0), sigma / step), values.shape)


def bridged_ratio(total: np.ndarray, weight: np.ndarray, sigma: float, floor: float) -> np.ndarray:
    """The local `total / weight`. Where the local weight is under about `floor`, a wider view fills in."""
    step = max(1, int(sigma / 1.5))
    fine = _bridge(pool(total, step), pool(weight, step), sigma / step, floor)
    return spread(fine, total.shape)


def _bridge(total: np.ndarray, weight: np.ndarray, sigma: float, floor: float) -> np.ndarray:
    if max(total.shape) <= 2:
        return np.full(total.shape, total.sum() / (weight.sum() + 1e-12), np.float32)
    wider = spread(_bridge(pool(total, 2), pool(weight, 2), 1.0, floor / 2), total.shape)
    total, weight = (cv2.GaussianBlur(plane, (0, 0), sigma) for plane in (total, weight))
    return (total + floor * wider) / (weight + floor)
