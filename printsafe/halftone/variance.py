"""The NVF and the IF inside the engine, sixteen cells at a time, so that no mask is ever held whole."""

from typing import Any, NamedTuple

import numpy as np

from printsafe.halftone.compiled import helper, kernel, read_only, run_all, thread_count
from printsafe.halftone.memory import load, load_clamped, store
from printsafe.halftone.vectors import WIDTH, full, ramp, where


class Weights(NamedTuple):
    """One weight a cell: `given` if it is not empty, or else 1 + slope × a picture's local spread."""

    given: np.ndarray
    radius: int
    slope: float


def given_weights(values: np.ndarray) -> Weights:
    return Weights(read_only(values), 0, 0.0)


UNIFORM = given_weights(np.empty((0, 0), np.float32))


def variance_weights(pixels: np.ndarray, window: int, depth: float) -> Weights:
    """1 + depth × the local variance over the picture's largest. A flat picture has weights of 1."""
    height, threads = len(pixels), thread_count(pixels.size)
    ceiling = 255**2 * (window**4 // 4)  # half the window black and half white
    found = np.zeros((threads, WIDTH), np.float32)

    def search(part: int) -> None:
        top, bottom = height * part // threads, height * (part + 1) // threads
        _find_largest(read_only(pixels), top, bottom, window // 2, ceiling, found[part])

    run_all(search, range(threads), threads)
    largest = float(found.max())
    return Weights(UNIFORM.given, window // 2, depth / largest if largest else 0.0)


@helper
def weights_at(weights: Weights, pixels: Any, row: int, column: int) -> Any:
    if weights.given.size:
        return load_clamped(weights.given, (row, column))
    if weights.slope == 0:
        return full(1)
    return 1 + weights.slope * _spread(pixels, row, column, weights.radius)


@kernel
def _find_largest(pixels: Any, top: int, bottom: int, radius: int, ceiling: int, out: Any) -> None:
    """Leave in `out` each lane's largest spread. The search ends early if it meets the most there can be."""
    width = pixels.shape[1]
    for row in range(top, bottom):
        largest = load(out, (0,))
        for column in range(0, width, WIDTH):
            spread = _spread(pixels, row, column, radius)
            largest = where((spread > largest) & (ramp() < width - column), spread, largest)
        store(out, (0,), largest)
        for lane in range(WIDTH):
            if out[lane] >= ceiling:
                return


@helper
def _spread(pixels: Any, row: int, column: int, radius: int) -> Any:
    """The local variance times the window's area squared. For 3×3 it is a whole number that float32 holds exactly."""
    height, width = pixels.shape
    if radius == 1 and 1 <= row < height - 1 and 1 <= column < width - WIDTH:
        total = squares = full(0)
        for down in range(-1, 2):
            for across in range(-1, 2):
                cells = load(pixels, (row + down, column + across))
                total, squares = total + cells, squares + cells * cells
        return 9 * squares - total * total
    # Taken about the middle cell, the sums of a wide window stay small where the variance is.
    middle = load_clamped(pixels, (row, column))
    total = squares = full(0)
    for down in range(-radius, radius + 1):
        for across in range(-radius, radius + 1):
            cells = load_clamped(pixels, (row + down, column + across)) - middle
            total, squares = total + cells, squares + cells * cells
    return (2 * radius + 1) * (2 * radius + 1) * squares - total * total
