"""The NVF and the IF inside the engine, a run of one row at a time, so that no mask is ever held whole."""

from typing import Any, NamedTuple

import numpy as np
from numba import float32, int32, uint32, uint64

from printsafe.halftone.compiled import helper, kernel, read_only, run_all, thread_count
from printsafe.halftone.lanes import STEPS

SUMS_SHAPE = (4, STEPS + 16)  # working memory, with room for the widest window's overhang
_SPREAD = 3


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

    def search(part: int) -> int:
        top, bottom = height * part // threads, height * (part + 1) // threads
        return _largest_spread(read_only(pixels), top, bottom, window // 2, ceiling, np.empty(SUMS_SHAPE, np.uint32))

    largest = max(run_all(search, range(threads), threads))
    return Weights(UNIFORM.given, window // 2, depth / largest if largest else 0.0)


@helper
def _local_spread(pixels: Any, row: int, left: int, count: int, radius: int, sums: Any) -> None:
    """Leave in sums[_SPREAD] the variance around `count` cells, times the window's area squared: a whole number."""
    height, width = pixels.shape
    first, last = max(left - radius, 0), min(left + count + radius, width)
    before = first - (left - radius)
    down, down_squares, across, across_squares = sums[0], sums[1], sums[2], sums[_SPREAD]
    start, offset = uint64(first), uint64(before)
    middle = pixels[row]
    for reach in range(1, radius + 1):
        above, below = pixels[max(row - reach, 0)], pixels[min(row + reach, height - 1)]
        for k in range(uint64(last - first)):
            a, b, c = uint32(above[start + k]), uint32(below[start + k]), uint32(middle[start + k])
            down[offset + k] = a + b + (c if reach == 1 else down[offset + k])
            down_squares[offset + k] = a * a + b * b + (c * c if reach == 1 else down_squares[offset + k])
    for k in range(before):
        down[k], down_squares[k] = down[before], down_squares[before]
    for k in range(before + last - first, count + 2 * radius):
        down[k], down_squares[k] = down[k - 1], down_squares[k - 1]
    area = uint32((2 * radius + 1) ** 2)
    for reach in range(1, radius + 1):
        near, centre, far = uint64(radius - reach), uint64(radius), uint64(radius + reach)
        for k in range(uint64(count)):
            total = uint32(down[near + k] + down[far + k] + (down[centre + k] if reach == 1 else across[k]))
            squares = down_squares[near + k] + down_squares[far + k]
            squares += down_squares[centre + k] if reach == 1 else across_squares[k]
            across[k] = total
            across_squares[k] = area * squares - total * total if reach == radius else squares


@kernel
def _largest_spread(pixels: Any, top: int, bottom: int, radius: int, ceiling: int, sums: Any) -> int:
    """The largest local spread in these rows. The search ends early if it meets the most there can be."""
    largest = uint32(0)
    for row in range(top, bottom):
        for left in range(0, pixels.shape[1], STEPS):
            count = min(STEPS, pixels.shape[1] - left)
            _local_spread(pixels, row, left, count, radius, sums)
            for k in range(count):
                largest = max(largest, sums[_SPREAD, k])
        if largest >= ceiling:
            break
    return largest


@helper
def fill_weights(weights: Weights, pixels: Any, row: int, left: int, sums: Any, out: Any) -> None:
    if weights.given.size:
        given = weights.given[row, left:]
        for k in range(len(out)):
            out[k] = given[k]
    elif weights.slope == 0:
        for k in range(len(out)):
            out[k] = 1
    else:
        _local_spread(pixels, row, left, len(out), weights.radius, sums)
        for k in range(len(out)):
            out[k] = float32(1) + float32(weights.slope) * float32(int32(sums[_SPREAD, k]))
