"""Error diffusion of two shares at once, with the mark's choice made at every cell.

Bands of rows are diffused tile by tile, one vector lane a row (see `lanes`). Threads take strips of bands and follow
each other down the picture. Every cell sees the same float32 operations in the same order however the work is split.
"""

import math
import threading
from typing import Any, NamedTuple

import numpy as np

from printsafe.halftone import lanes
from printsafe.halftone.compiled import helper, kernel, run_all, thread_count
from printsafe.halftone.lanes import LANES, PLANES, STEPS
from printsafe.halftone.memory import load, store, store_clipped, transpose_square
from printsafe.halftone.prices import fill_tile
from printsafe.halftone.problem import Problem
from printsafe.halftone.vectors import WIDTH, negate, ramp, where

_PAST = 8  # steps that Jarvis reaches back: two rows up and two columns left
_ABOVE = 16  # lanes kept before a band's own. Two hold the band above; the rest keep stores aligned
_STRIP_ROWS = 4 * LANES
_TURN_STEPS = 4 * STEPS  # what a thread does between looks at the strip above

# One thread's working memory. As a record, its shapes are constants to the compiler.
_SCRATCH = np.dtype(
    [
        ("rows", np.float32, (PLANES, LANES, STEPS)),
        ("steps", np.float32, (PLANES, STEPS, LANES)),
        ("errors", np.float32, (2, _PAST + STEPS, _ABOVE + LANES)),
    ],
    align=True,
)


class Diffused(NamedTuple):
    """The shares, and each one's Δu. Those are empty unless they were asked for."""

    share1: np.ndarray
    share2: np.ndarray
    moved1: np.ndarray
    moved2: np.ndarray


def diffuse(problem: Problem, *, distortion: bool = False) -> Diffused:
    height, width = shape = problem.mark.shape
    moved = shape if distortion else (0, 0)
    out = Diffused(*(np.empty(shape, np.uint8) for _ in range(2)), *(np.empty(moved, np.float32) for _ in range(2)))
    skew = 3 if problem.jarvis else 2
    # For each step, the errors of the last two rows of whichever band passed that step last.
    handover = np.zeros((width + skew * (height + LANES) + 2 * STEPS, 2, 2), np.float32)
    tops = range(0, height, _STRIP_ROWS)
    reached = [0.0] * len(tops)  # each strip has done all the steps before this one
    progress, local = threading.Condition(), threading.local()

    def report(strip: int, step: float) -> None:
        with progress:
            reached[strip] = step
            progress.notify_all()

    def wait_for(strip: int, step: int) -> None:
        with progress:
            progress.wait_for(lambda: strip < 0 or reached[strip] >= step)

    def diffuse_strip(strip: int) -> None:
        try:
            if not hasattr(local, "scratch"):
                local.scratch = _new_scratch()
            top, bottom = tops[strip], min(tops[strip] + _STRIP_ROWS, height)
            recent = np.zeros((_STRIP_ROWS // LANES, 2, _PAST, _ABOVE + LANES), np.float32)
            for first in range(max(skew * top - _PAST, 0) // STEPS * STEPS, width + skew * bottom, _TURN_STEPS):
                wait_for(strip - 1, first + _TURN_STEPS)
                _diffuse_bands(problem, top, bottom, first, skew, recent, handover, local.scratch, out)
                report(strip, first + _TURN_STEPS)
        finally:
            report(strip, math.inf)  # also after a failure, or the strip below would wait for ever

    run_all(diffuse_strip, range(len(tops)), min(thread_count(height * width), 1 + width // _TURN_STEPS))
    return out


def _new_scratch() -> np.ndarray:
    """It starts on a cache line, so that no vector straddles two."""
    spare = np.zeros(_SCRATCH.itemsize + 64, np.uint8)
    return spare[-spare.ctypes.data % 64 :][: _SCRATCH.itemsize].view(_SCRATCH)


@kernel
def _diffuse_bands(
    problem: Problem, top: int, bottom: int, first: int, skew: int, recent: Any, handover: Any, scratch: Any, out: Any
) -> None:
    """One turn of one strip. `recent` keeps each band's last errors from one tile to the next."""
    width = problem.mark.shape[1]
    rows, steps, errors = scratch[0].rows, scratch[0].steps, scratch[0].errors
    for band_top in range(top, bottom, LANES):
        past = recent[(band_top - top) // LANES]
        for step in range(first, first + _TURN_STEPS, STEPS):
            if step + STEPS <= skew * band_top - _PAST or step >= width + skew * (band_top + LANES):
                continue
            fill_tile(problem, band_top, step, skew, rows)
            _transpose(rows, steps, lanes.TONE1, lanes.CELLS1 if problem.words.size else lanes.SHIFT1)
            _take_errors(errors, past, handover, step)
            _diffuse_tile(steps, errors, step - skew * band_top, skew, width)
            _leave_errors(errors, past, handover, step)
            _transpose(steps, rows, lanes.CELLS1, PLANES if out.moved1.size else lanes.MOVED1)
            _store_tile(rows, band_top, step, skew, out)


@helper
def _transpose(source: Any, target: Any, first_plane: int, end_plane: int) -> None:
    for plane in range(first_plane, end_plane):
        for row in range(0, source.shape[1], WIDTH):
            for column in range(0, source.shape[2], WIDTH):
                transpose_square(source, (plane, row, column), target, (plane, column, row))


@helper
def _take_errors(errors: Any, past: Any, handover: Any, first: int) -> None:
    for share in range(2):
        for step in range(_PAST):
            for lane in range(0, _ABOVE + LANES, WIDTH):
                store(errors, (share, step, lane), load(past, (share, step, lane)))
        for step in range(STEPS):
            for row in range(2):
                errors[share, _PAST + step, _ABOVE - 2 + row] = handover[first + step, share, row]


@helper
def _leave_errors(errors: Any, past: Any, handover: Any, first: int) -> None:
    for share in range(2):
        for step in range(_PAST):
            for lane in range(0, _ABOVE + LANES, WIDTH):
                store(past, (share, step, lane), load(errors, (share, STEPS + step, lane)))
        for step in range(STEPS):
            for row in range(2):
                handover[first + step, share, row] = errors[share, _PAST + step, _ABOVE + LANES - 2 + row]


@helper
def _diffuse_tile(steps: Any, errors: Any, first_column: int, skew: int, width: int) -> None:
    """`first_column` is where the tile's top row starts. Cells beside the picture pass on no error."""
    for step in range(STEPS):
        for lane in range(0, LANES, WIDTH):
            u1 = load(steps, (lanes.TONE1, step, lane)) + _carried(errors, 0, _PAST + step, _ABOVE + lane, skew)
            u2 = load(steps, (lanes.TONE2, step, lane)) + _carried(errors, 1, _PAST + step, _ABOVE + lane, skew)
            over1, over2 = u1 - load(steps, (lanes.SHIFT1, step, lane)), u2 - load(steps, (lanes.SHIFT2, step, lane))
            flip1, flip2 = _choose_flips(steps, step, lane, over1, over2)
            white1, white2 = (over1 >= 0) ^ flip1, (over2 >= 0) ^ flip2
            # The least distortion takes u to the threshold, and it stays in the picture.
            moved1, moved2 = where(flip1, 0 - over1, 0), where(flip2, 0 - over2, 0)
            column = first_column + step - skew * lane
            inside = (column >= skew * ramp()) & (column - width < skew * ramp())
            store(errors, (0, _PAST + step, _ABOVE + lane), where(inside, u1 + moved1 - where(white1, 127, -128), 0))
            store(errors, (1, _PAST + step, _ABOVE + lane), where(inside, u2 + moved2 - where(white2, 127, -128), 0))
            store(steps, (lanes.CELLS1, step, lane), where(white1, 255, 0))
            store(steps, (lanes.CELLS2, step, lane), where(white2, 255, 0))
            store(steps, (lanes.MOVED1, step, lane), moved1)
            store(steps, (lanes.MOVED2, step, lane), moved2)


@helper
def _carried(errors: Any, share: int, step: int, lane: int, skew: int) -> Any:
    """The error that reaches each cell: by Floyd-Steinberg for a skew of 2, and by Jarvis for 3."""

    def past(steps_back: int, rows_up: int) -> Any:
        return load(errors, (share, step - steps_back, lane - rows_up))

    if skew == 2:
        return (past(3, 1) + 5 * past(2, 1) + 7 * past(1, 0) + 3 * past(1, 1)) * (1 / 16)
    ones = past(8, 2) + past(4, 2)
    threes = past(7, 2) + past(5, 2) + past(5, 1) + past(1, 1)
    fives = past(6, 2) + past(4, 1) + past(2, 1) + past(2, 0)
    sevens = past(3, 1) + past(1, 0)
    return (ones + 5 * fives + 7 * sevens + 3 * threes) * (1 / 48)


@helper
def _choose_flips(steps: Any, step: int, lane: int, over1: Any, over2: Any) -> Any:
    """Flip neither cell, or the cheaper of those that would grant the wish. `over` is u less the threshold."""
    white1, white2 = over1 >= 0, over2 >= 0
    differ = white1 ^ white2
    wish = load(steps, (lanes.WISH, step, lane))
    forced = wish == lanes.MUST_AGREE
    join = differ & (forced | (wish == lanes.AGREE))
    part = negate(differ) & ((wish == lanes.DIFFER) | (white1 & (wish == lanes.SOME_INK)))
    lighten = differ & (wish == lanes.BOTH_WHITE)
    cost1 = load(steps, (lanes.PRICE1, step, lane)) * over1 * over1
    cost2 = load(steps, (lanes.PRICE2, step, lane)) * over2 * over2
    limit = where(forced, np.inf, 1)
    may1 = (join | part | (lighten & white2)) & (cost1 < limit)
    may2 = (join | part | (lighten & white1)) & (cost2 < limit)
    flip1 = may1 & ((cost1 < cost2) | negate(may2))
    return flip1, may2 & negate(flip1)


@helper
def _store_tile(rows: Any, top: int, first_step: int, skew: int, out: Any) -> None:
    height, width = out.share1.shape
    for lane in range(min(LANES, height - top)):
        row = top + lane
        for step in range(0, STEPS, WIDTH):
            column = first_step + step - skew * row
            if -WIDTH < column < width:
                store_clipped(out.share1, (row, column), load(rows, (lanes.CELLS1, lane, step)))
                store_clipped(out.share2, (row, column), load(rows, (lanes.CELLS2, lane, step)))
                if out.moved1.size:
                    store_clipped(out.moved1, (row, column), load(rows, (lanes.MOVED1, lane, step)))
                    store_clipped(out.moved2, (row, column), load(rows, (lanes.MOVED2, lane, step)))
