"""`refined`: direct binary search on both shares at once, starting from CaDEED's pair.

The cost is the squared error of both shares as the eye sees it, plus a weight for each cell where the shares do not
agree or differ as the mark asks. A move flips a cell or swaps it with a neighbour, in one share or in both. Each
share's error is kept correlated with the eye model, so a move is judged from two numbers a share and no filtering.

The same cost serves AND: while both shares keep their tones, the more they agree, the more often both are white.
"""

from typing import Any, NamedTuple

import numpy as np

from printsafe.halftone.compiled import helper, kernel, read_only, run_all, thread_count
from printsafe.halftone.memory import load, load_clamped, store, store_clipped
from printsafe.halftone.problem import Problem
from printsafe.halftone.variance import weights_at
from printsafe.halftone.vectors import WIDTH, where

# Costs are in units of one wrong dot's visibility.
_EYE = ((1.0, 1.0), (1.7, 3.0))  # (σ in cells, weight). The wide blur alone would leave clumps that show close up
_WORTH = 34.0  # of one cell of the mark, for each unit of λ·ψ
_FORCED = 1e6
# Where the shares are forced to agree, the search is free and would outdo itself, and the mark would show as a rougher
# patch. So there it takes only the moves that gain this much.
_EASY_GAIN = 0.09
_LEAST_GAIN = 1e-4  # keeps rounding from moving a cell to and fro
# Early passes accept a loss of up to this much, at random, to get out of local minima.
_HEAT = (0.07, 0.063, 0.056, 0.049, 0.042, 0.035, 0.028, 0.021, 0.014, 0.007, 0.0, 0.0, 0.0, 0.0)

_SPARSE_TONES = 9  # grey levels from black or white
_RADIUS = 7  # of the eye model's correlation, whose rows then fit one vector
_STRIP_ROWS = 64
_BLOCK = 16  # the side of the squares that are searched again only after a change nearby
_NEIGHBOURS = ((0, 1), (1, -1), (1, 0), (1, 1))  # the other four meet this cell as their neighbour


class _Search(NamedTuple):
    covers: tuple[np.ndarray, np.ndarray]
    shares: tuple[np.ndarray, np.ndarray]
    seen: np.ndarray  # (2, height + 2 × radius, width + WIDTH): each share's error, correlated with the eye model
    worth: np.ndarray  # of the shares' agreeing in each cell; negative where the mark is black
    eye: np.ndarray
    changed: np.ndarray  # for each block, the last pass that changed a cell in it
    moves2: bool
    seed: int


def refine(problem: Problem, share1: np.ndarray, share2: np.ndarray) -> None:
    """Improve the shares in place."""
    height, width = problem.mark.shape
    search = _Search(
        covers=(problem.cover1, problem.cover2),
        shares=(share1, share2),
        seen=np.zeros((2, height + 2 * _RADIUS, width + WIDTH), np.float32),
        worth=np.empty((height, width), np.float32),
        eye=read_only(_eye_correlation()),
        changed=np.zeros((height // _BLOCK + 3, width // _BLOCK + 3), np.int8),
        moves2=problem.costs.moves2,
        seed=int(problem.words.sum(dtype=np.uint32)),
    )
    threads = thread_count(16 * height * width)

    def sweep(work: Any, *arguments: Any) -> None:
        # Alternate strips are out of each other's reach, so the result is the same in any order.
        for first in (0, _STRIP_ROWS):
            tops = range(first, height, 2 * _STRIP_ROWS)
            run_all(lambda top: work(search, top, min(top + _STRIP_ROWS, height), *arguments), tops, threads)

    sweep(_start, problem, _WORTH * problem.costs.strength)
    for number, heat in enumerate(_HEAT, 1):
        sweep(_improve, number, heat)


def _eye_correlation() -> np.ndarray:
    """The autocorrelations of the eye's blurs, summed; 1 at the centre."""
    offsets = np.arange(-_RADIUS, _RADIUS + 1)
    distance = offsets[:, None] ** 2 + offsets**2
    total = np.sum([weight / sigma**2 * np.exp(-distance / (4 * sigma**2)) for sigma, weight in _EYE], axis=0)
    return np.pad(total / total.max(), ((0, 0), (0, WIDTH - len(offsets)))).astype(np.float32)


@kernel
def _start(search: _Search, top: int, bottom: int, problem: Problem, weight: float) -> None:
    width = search.worth.shape[1]
    for row in range(top, bottom):
        for column in range(0, width, WIDTH):
            white = load_clamped(problem.mark, (row, column)) > 0
            worth = where(white, weight, -weight) * weights_at(problem.importance, problem.mark, row, column)
            store_clipped(search.worth, (row, column), where(white & problem.costs.force_white, _FORCED, worth))
        for share, cover in enumerate(search.covers):
            for column in range(width):
                error = float(search.shares[share][row, column]) - float(cover[row, column])
                _add_error(search, share, row, column, error / 255)


@helper
def _add_error(search: _Search, share: int, row: int, column: int, error: float) -> None:
    for down in range(2 * _RADIUS + 1):
        at = (share, row + down, column)
        store(search.seen, at, load(search.seen, at) + error * load(search.eye, (down, 0)))


@kernel
def _improve(search: _Search, top: int, bottom: int, number: int, heat: float) -> None:
    """Pass `number` over one strip."""
    width = search.worth.shape[1]
    for block_top in range(top, bottom, _BLOCK):
        for left in range(0, width, _BLOCK):
            block = (block_top // _BLOCK + 1, left // _BLOCK + 1)
            if _last_change_around(search.changed, block[0], block[1]) < number - 1:
                continue
            for row in range(block_top, min(block_top + _BLOCK, bottom)):
                for column in range(left, min(left + _BLOCK, width)):
                    least = _EASY_GAIN if search.worth[row, column] == _FORCED else _LEAST_GAIN
                    if _improve_cell(search, row, column, least - heat * _chance(search.seed + number, row, column)):
                        search.changed[block] = number


@helper
def _last_change_around(changed: Any, row: int, column: int) -> int:
    last = 0
    for down in range(-1, 2):
        for across in range(-1, 2):
            last = max(last, changed[row + down, column + across])
    return last


@helper
def _chance(seed: int, row: int, column: int) -> float:
    """A repeatable number from 0 to 1."""
    word = (row * 73856093 ^ column * 19349663 ^ seed * 83492791) & 0x7FFFFFFF
    return (word * 2654435761 >> 24 & 1023) / 1024


@helper
def _improve_cell(search: _Search, row: int, column: int, least_gain: float) -> bool:
    """Make the best move at this cell, if it gains enough."""
    height, width = search.worth.shape
    white1, white2, eye1, eye2, mark = _flip_costs(search, row, column)
    lone1 = np.inf if _is_sparse(search.covers[0][row, column]) else eye1
    lone2 = np.inf if _is_sparse(search.covers[1][row, column]) else eye2
    best, which = _cheapest(lone1, lone2, mark)
    partner = (row, column)
    for down, across in _NEIGHBOURS:
        if row + down >= height or not 0 <= column + across < width:
            continue
        near_white1, near_white2, near_eye1, near_eye2, near_mark = _flip_costs(search, row + down, column + across)
        overlap = 2 * search.eye[_RADIUS + down, _RADIUS + across]
        swap1 = eye1 + near_eye1 - overlap if near_white1 != white1 else np.inf
        swap2 = eye2 + near_eye2 - overlap if near_white2 != white2 else np.inf
        cost, shares = _cheapest(swap1, swap2, mark + near_mark)
        if cost < best:
            best, which, partner = cost, shares, (row + down, column + across)
    if best > -least_gain:
        return False
    for share in range(2):
        if which >> share & 1:
            _flip(search, share, row, column)
            if partner[0] != row or partner[1] != column:
                _flip(search, share, partner[0], partner[1])
    return True


@helper
def _is_sparse(tone: int) -> bool:
    """Here the eye model would rather have no dots than a few, and would clip the tone; so dots may only move."""
    return 0 < tone < _SPARSE_TONES or 255 - _SPARSE_TONES < tone < 255


@helper
def _flip_costs(search: _Search, row: int, column: int) -> Any:
    """The two cells, the eye's cost of flipping each, and the mark's cost of flipping just one."""
    white1, white2 = search.shares[0][row, column] != 0, search.shares[1][row, column] != 0
    seen1, seen2 = search.seen[0, row + _RADIUS, column + _RADIUS], search.seen[1, row + _RADIUS, column + _RADIUS]
    eye1 = 1 + (2 - 4 * white1) * seen1
    eye2 = 1 + (2 - 4 * white2) * seen2 if search.moves2 else np.inf
    return white1, white2, eye1, eye2, search.worth[row, column] * (1 - 2 * (white1 != white2))


@helper
def _cheapest(eye1: float, eye2: float, mark: float) -> Any:
    """The least cost of one move made in share 1, in share 2 or in both, and which: 1, 2 or 3."""
    first, second, both = eye1 + mark, eye2 + mark, eye1 + eye2
    cost = min(first, second, both)
    return cost, 1 if cost == first else 2 if cost == second else 3


@helper
def _flip(search: _Search, share: int, row: int, column: int) -> None:
    white = search.shares[share][row, column] != 0
    search.shares[share][row, column] = 0 if white else 255
    _add_error(search, share, row, column, -1.0 if white else 1.0)
