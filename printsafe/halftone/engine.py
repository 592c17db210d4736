"""Error diffusion of two shares at once, with the mark's choice made at every cell.

Bands of rows are diffused tile by tile, one vector lane a row (see `lanes`). Threads take strips of bands and follow
each other down the picture. Every cell sees the same float32 operations in the same order however the work is split.
"""

import threading
from typing import Any, NamedTuple

import numpy as np
from numba import float32, int32, uint8, uint32, uint64

from printsafe.halftone.compiled import helper, kernel, run_all, thread_count
from printsafe.halftone.lanes import (
    AGREE,
    BOTH_WHITE,
    CELLS,
    DIFFER,
    LANES,
    MOVED1,
    MOVED2,
    MUST_AGREE,
    PLANES,
    PRICE1,
    PRICE2,
    SHIFT1,
    SHIFT2,
    SOME_INK,
    STEPS,
    TONE1,
    TONE2,
    WISH,
    transpose,
)
from printsafe.halftone.prices import fill_tile
from printsafe.halftone.problem import Problem
from printsafe.halftone.variance import SUMS_SHAPE

_PAST = 8  # steps that Jarvis reaches back: two rows up and two columns left
_ABOVE = 16  # lanes kept before a band's own. Two hold the band above; the rest keep stores aligned
_STRIP_ROWS = 4 * LANES
_TURN_STEPS = 4 * STEPS  # what a thread does between looks at the strip above

# One thread's working memory. As a record it has constant shapes at constant offsets, from which the compiler proves
# that the planes do not overlap.
_SCRATCH = np.dtype(
    [
        ("rows", np.float32, (PLANES, LANES, STEPS)),
        ("steps", np.float32, (PLANES, STEPS, LANES)),
        ("errors", np.float32, (2, _PAST + STEPS, _ABOVE + LANES)),
        ("sums", np.uint32, SUMS_SHAPE),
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
    turns = range(0, len(handover), _TURN_STEPS)
    finished = [threading.Semaphore(0) for _ in tops]
    local = threading.local()

    def diffuse_strip(strip: int) -> None:
        if not hasattr(local, "scratch"):
            local.scratch = _new_scratch()
        top, bottom = tops[strip], min(tops[strip] + _STRIP_ROWS, height)
        recent = np.zeros((_STRIP_ROWS // LANES, 2, _PAST, _ABOVE + LANES), np.float32)
        try:
            for first in turns:
                if strip:
                    finished[strip - 1].acquire()
                if first + _TURN_STEPS > skew * top - _PAST and first < width + skew * bottom:
                    _diffuse_bands(problem, top, bottom, first, skew, recent, handover, local.scratch, out)
                finished[strip].release()
        finally:
            finished[strip].release(len(turns))  # after a failure, the strip below must not wait for ever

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
    rows, steps, errors, sums = scratch[0].rows, scratch[0].steps, scratch[0].errors, scratch[0].sums
    for band_top in range(top, bottom, LANES):
        past = recent[(band_top - top) // LANES]
        for step in range(first, first + _TURN_STEPS, STEPS):
            if step + STEPS <= skew * band_top - _PAST or step >= width + skew * (band_top + LANES):
                continue
            fill_tile(problem, band_top, step, skew, rows, sums)
            for plane in range(SHIFT2 + 1 if problem.words.size else SHIFT1):
                transpose(rows[plane], steps[plane])
            _take_errors(errors, past, handover[step:])
            _diffuse_tile(steps, errors, step - skew * band_top, width, problem.jarvis)
            _leave_errors(errors, past, handover[step:])
            for plane in range(CELLS, PLANES if out.moved1.size else MOVED1):
                transpose(steps[plane], rows[plane])
            _store_tile(rows, band_top, step, skew, out)


@helper
def _take_errors(errors: Any, past: Any, handover: Any) -> None:
    for share in range(2):
        for step in range(_PAST):
            for lane in range(_ABOVE + LANES):
                errors[share, step, lane] = past[share, step, lane]
        for step in range(STEPS):
            for row in range(2):
                errors[share, _PAST + step, _ABOVE - 2 + row] = handover[step, share, row]


@helper
def _leave_errors(errors: Any, past: Any, handover: Any) -> None:
    for share in range(2):
        for step in range(_PAST):
            for lane in range(_ABOVE + LANES):
                past[share, step, lane] = errors[share, STEPS + step, lane]
        for step in range(STEPS):
            for row in range(2):
                handover[step, share, row] = errors[share, _PAST + step, _ABOVE + LANES - 2 + row]


@helper
def _diffuse_tile(steps: Any, errors: Any, column: int, width: int, jarvis: bool) -> None:
    """`column` is where the tile's first lane starts. Cells beside the picture pass on no error."""
    for step in range(STEPS):
        if jarvis:
            for lane in range(LANES):
                u1 = steps[TONE1, step, lane] + _jarvis(errors, 0, _PAST + step, _ABOVE + lane)
                u2 = steps[TONE2, step, lane] + _jarvis(errors, 1, _PAST + step, _ABOVE + lane)
                _decide(steps, errors, step, lane, u1, u2, uint32(column + step - 3 * lane) < uint32(width))
        else:
            for lane in range(LANES):
                u1 = steps[TONE1, step, lane] + _floyd_steinberg(errors, 0, _PAST + step, _ABOVE + lane)
                u2 = steps[TONE2, step, lane] + _floyd_steinberg(errors, 1, _PAST + step, _ABOVE + lane)
                _decide(steps, errors, step, lane, u1, u2, uint32(column + step - 2 * lane) < uint32(width))


@helper
def _floyd_steinberg(errors: Any, share: int, step: int, lane: int) -> Any:
    e, up = errors[share], lane - 1
    above = e[step - 3, up] + float32(5) * e[step - 2, up] + float32(3) * e[step - 1, up]
    return (above + float32(7) * e[step - 1, lane]) * float32(1 / 16)


@helper
def _jarvis(errors: Any, share: int, step: int, lane: int) -> Any:
    e, up, far = errors[share], lane - 1, lane - 2
    ones = e[step - 8, far] + e[step - 4, far]
    threes = e[step - 7, far] + e[step - 5, far] + e[step - 5, up] + e[step - 1, up]
    fives = e[step - 6, far] + e[step - 4, up] + e[step - 2, up] + e[step - 2, lane]
    sevens = e[step - 3, up] + e[step - 1, lane]
    return (ones + float32(3) * threes + float32(5) * fives + float32(7) * sevens) * float32(1 / 48)


@helper
def _decide(steps: Any, errors: Any, step: int, lane: int, u1: Any, u2: Any, inside: bool) -> None:
    """Choose one cell of each share: as error diffusion has them, or with the cheaper one flipped. u is less 128."""
    over1, over2 = u1 - steps[SHIFT1, step, lane], u2 - steps[SHIFT2, step, lane]
    white1, white2 = over1 >= 0, over2 >= 0
    wish = steps[WISH, step, lane]
    agree = (white1 != white2) & ((wish == float32(AGREE)) | (wish == float32(MUST_AGREE)))
    part = (white1 == white2) & ((wish == float32(DIFFER)) | (white1 & (wish == float32(SOME_INK))))
    lighten = (white1 != white2) & (wish == float32(BOTH_WHITE))
    cost1, cost2 = steps[PRICE1, step, lane] * over1 * over1, steps[PRICE2, step, lane] * over2 * over2
    limit = float32(np.inf) if wish == float32(MUST_AGREE) else float32(1)
    may1 = (agree | part | (lighten & white2)) & (cost1 < limit)
    may2 = (agree | part | (lighten & white1)) & (cost2 < limit)
    flip1 = may1 & ((cost1 < cost2) | (not may2))
    flip2 = may2 & (not flip1)
    white1, white2 = white1 != flip1, white2 != flip2
    # The least distortion takes u to the threshold, and it stays in the picture.
    moved1, moved2 = -over1 if flip1 else float32(0), -over2 if flip2 else float32(0)
    error1 = u1 + moved1 - (float32(127) if white1 else float32(-128))
    error2 = u2 + moved2 - (float32(127) if white2 else float32(-128))
    errors[0, _PAST + step, _ABOVE + lane] = error1 if inside else float32(0)
    errors[1, _PAST + step, _ABOVE + lane] = error2 if inside else float32(0)
    steps[CELLS, step, lane] = (float32(1) if white1 else float32(0)) + (float32(2) if white2 else float32(0))
    steps[MOVED1, step, lane], steps[MOVED2, step, lane] = moved1, moved2


@helper
def _store_tile(rows: Any, top: int, first_step: int, skew: int, out: Any) -> None:
    height, width = out.share1.shape
    for lane in range(min(LANES, height - top)):
        row = top + lane
        column = first_step - skew * row
        left, right = max(column, 0), min(column + STEPS, width)
        start, at, count = uint64(left - column), uint64(left), uint64(max(right - left, 0))
        for k in range(count):
            cells = int32(rows[CELLS, lane, start + k])
            out.share1[row, at + k], out.share2[row, at + k] = uint8(-(cells & 1)), uint8(-(cells >> 1))
        if out.moved1.size:
            for k in range(count):
                out.moved1[row, at + k] = rows[MOVED1, lane, start + k]
                out.moved2[row, at + k] = rows[MOVED2, lane, start + k]
