"""What each cell's decision needs, worked out along the rows of a tile.

CaDEED flips a share's cell when m·|Δu|^p is less than the gain: the fall in λ·ψ·(α·|W − D|^p + β·|EP − D|^p). With
price = (m / gain)^(2/p), that reads price·Δu² < 1 for every p. A threshold T is a price of 1 / T², and a share that may
not move has an infinite price. So one comparison serves every method.
"""

from typing import Any

import numpy as np
from numba import float32, int32, uint32, uint64

from printsafe.halftone.compiled import helper
from printsafe.halftone.lanes import (
    AGREE,
    BOTH_WHITE,
    DIFFER,
    LANES,
    MUST_AGREE,
    PRICE1,
    PRICE2,
    SHIFT1,
    SHIFT2,
    SOME_INK,
    STEPS,
    TONE1,
    TONE2,
    WISH,
)
from printsafe.halftone.problem import Problem
from printsafe.halftone.variance import fill_weights


@helper
def fill_tile(problem: Problem, top: int, first_step: int, skew: int, rows: Any, sums: Any) -> None:
    """Fill the input planes of `rows` (plane, lane, step) wherever the tile lies on the picture."""
    height, width = problem.mark.shape
    for lane in range(min(LANES, height - top)):
        row = top + lane
        column = first_step - skew * row
        left, right = max(column, 0), min(column + STEPS, width)
        if left < right:
            _fill_run(problem, row, left, right - left, rows, lane, left - column, sums)


@helper
def _fill_run(problem: Problem, row: int, left: int, count: int, rows: Any, lane: int, start: int, sums: Any) -> None:
    # The planes of the prices and the wish first hold the two tolerances and the importance.
    for k in range(3):
        weights = (problem.tolerance1, problem.tolerance2, problem.importance)[k]
        pixels = (problem.cover1, problem.cover2, problem.mark)[k]
        if k != 1 or not problem.equal_covers:
            fill_weights(weights, pixels, row, left, sums, rows[PRICE1 + k, lane][start : start + count])
    if problem.equal_covers:
        for k in range(STEPS):
            rows[PRICE2, lane, k] = rows[PRICE1, lane, k]
    cover1, cover2, mark = problem.cover1[row][left:], problem.cover2[row][left:], problem.mark[row][left:]
    costs = problem.costs
    strength, p, alpha, beta = float32(costs.strength), float32(costs.p), float32(costs.alpha), float32(costs.beta)
    scale1 = float32(255**-2 if costs.moves1 else np.inf)
    scale2 = float32(255**-2 if costs.moves2 else np.inf)
    white_wish = float32(BOTH_WHITE if costs.overlay else AGREE)
    black_wish = float32(SOME_INK if costs.overlay else DIFFER)
    for k in range(uint64(count)):
        at = uint64(start) + k
        a, b, white = float32(cover1[k]), float32(cover2[k]), mark[k] != 0
        expected = _expected(a, b, white, costs.overlay) * float32(1 / 255)
        if p == 2:
            pull = expected + expected - float32(1)
        else:
            pull = expected**p - (float32(1) - expected) ** p
        toward_white = (alpha if white else -alpha) + beta * pull
        forced = white & costs.force_white
        gain = float32(1) if forced else strength * rows[WISH, lane, at] * abs(toward_white)
        reach1, reach2 = gain * rows[PRICE1, lane, at], gain * rows[PRICE2, lane, at]
        if p != 2:
            reach1, reach2 = reach1 ** (float32(2) / p), reach2 ** (float32(2) / p)
        rows[TONE1, lane, at], rows[TONE2, lane, at] = a - float32(128), b - float32(128)
        rows[PRICE1, lane, at], rows[PRICE2, lane, at] = scale1 / reach1, scale2 / reach2
        rows[WISH, lane, at] = float32(MUST_AGREE) if forced else white_wish if toward_white > 0 else black_wish
    if problem.words.size:
        row_word, column_words = problem.words[row], problem.words[len(problem.mark) + left :]
        for k in range(uint64(count)):
            at = uint64(start) + k
            noise = key_noise(row_word, column_words[k])
            rows[SHIFT1, lane, at] = noise * float32(4)
            rows[SHIFT2, lane, at] = noise * float32(4)


@helper
def _expected(a: Any, b: Any, white: bool, overlay: bool) -> Any:
    """EP for one cell; the table is in `expectation`."""
    excess = a + b - float32(255)
    if overlay:
        return min(a, b) if white else max(excess, float32(0))
    return float32(255) - abs(a - b) if white else abs(excess)


@helper
def key_noise(row_word: Any, column_word: Any) -> Any:
    """A number from -1 to 1 for one cell, by MurmurHash3's finishing mix."""
    word = uint32(row_word + column_word)
    word = uint32(uint32(word ^ (word >> uint32(16))) * uint32(0x85EBCA6B))
    word = uint32(uint32(word ^ (word >> uint32(13))) * uint32(0xC2B2AE35))
    return float32(int32(word)) * float32(2.0**-31)
