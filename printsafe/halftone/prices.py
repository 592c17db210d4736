"""What each cell's decision needs, worked out along the rows of a tile.

CaDEED flips a share's cell when m·|Δu|^p is less than the gain: the fall in λ·ψ·(α·|W − D|^p + β·|EP − D|^p). With
price = (m / gain)^(2/p), that reads price·Δu² < 1 for every p. A threshold T is a price of 1 / T², and a share that may
not move has an infinite price. So one comparison serves every method.
"""

from typing import Any

import numpy as np

from printsafe.halftone import lanes
from printsafe.halftone.compiled import helper
from printsafe.halftone.keys import threshold_shifts
from printsafe.halftone.memory import load_clamped, store
from printsafe.halftone.problem import Costs, Problem
from printsafe.halftone.variance import weights_at
from printsafe.halftone.vectors import WIDTH, larger, size, where


@helper
def fill_tile(problem: Problem, top: int, first_step: int, skew: int, rows: Any) -> None:
    """Fill the input planes of `rows` (plane, lane, step) wherever the tile lies on the picture."""
    height, width = problem.mark.shape
    costs = problem.costs
    for lane in range(min(lanes.LANES, height - top)):
        row = top + lane
        for step in range(0, lanes.STEPS, WIDTH):
            column = first_step + step - skew * row
            if column <= -WIDTH or column >= width:
                continue
            a, b = load_clamped(problem.cover1, (row, column)), load_clamped(problem.cover2, (row, column))
            white = load_clamped(problem.mark, (row, column)) > 0
            tolerance1 = tolerance2 = weights_at(problem.tolerance1, problem.cover1, row, column)
            if not problem.one_tolerance:
                tolerance2 = weights_at(problem.tolerance2, problem.cover2, row, column)
            wish, gain = _wish(costs, a, b, white, weights_at(problem.importance, problem.mark, row, column))
            store(rows, (lanes.TONE1, lane, step), a - 128)
            store(rows, (lanes.TONE2, lane, step), b - 128)
            store(rows, (lanes.PRICE1, lane, step), _price(gain * tolerance1, costs.p, costs.moves1))
            store(rows, (lanes.PRICE2, lane, step), _price(gain * tolerance2, costs.p, costs.moves2))
            store(rows, (lanes.WISH, lane, step), wish)
            if problem.words.size:
                shift1, shift2 = threshold_shifts(problem.words, row, column, a, b, white)
                store(rows, (lanes.SHIFT1, lane, step), shift1)
                store(rows, (lanes.SHIFT2, lane, step), shift2)


@helper
def _wish(costs: Costs, a: Any, b: Any, white: Any, importance: Any) -> Any:
    """What the cost wants of the two cells, and the gain in granting it, with tones taken from 0 to 1."""
    excess = a + b - 255
    if costs.overlay:  # EP; the table is in `expectation`
        expected = where(white, where(a < b, a, b), larger(excess, 0)) / 255
    else:
        expected = where(white, 255 - size(a - b), size(excess)) / 255
    pull = 2 * expected - 1 if costs.p == 2 else expected**costs.p - (1 - expected) ** costs.p
    toward_white = where(white, costs.alpha, -costs.alpha) + costs.beta * pull
    if costs.overlay:
        wish = where(toward_white > 0, lanes.BOTH_WHITE, lanes.SOME_INK)
    else:
        wish = where(toward_white > 0, lanes.AGREE, lanes.DIFFER)
    forced = white & costs.force_white
    return where(forced, lanes.MUST_AGREE, wish), where(forced, 1, costs.strength * importance * size(toward_white))


@helper
def _price(reach: Any, p: float, moves: bool) -> Any:
    return (1 / 255**2 if moves else np.inf) / (reach if p == 2 else reach ** (2 / p))
