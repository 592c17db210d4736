"""The wear that was set aside, as places that a checker can be shown."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.seal.allowance import Wear
from printsafe.verifying.seal.comparison import Comparison

_LEAST_CELLS = 12  # fewer are dust
_JOINED_MM = 3.0  # marks nearer than this are one
_LINE_MM = 1.2  # either side of a line's middle
_MOST_LINES = 24
_ONE_WAY = 0.75


class Worn(NamedTuple):
    """`kind` is `ink`, `line`, `hole`, `scuff`, `smudge` or `specks`. It is `dark` if it added more than it took."""

    box: Box
    kind: str
    dark: bool


def worn_areas(seen: Comparison, wear: Wear) -> list[Worn]:
    """The largest first."""
    found: list[Worn] = []

    def add(cells: np.ndarray, kind: str | None = None) -> None:
        if np.count_nonzero(cells) >= _LEAST_CELLS:
            added = float(np.mean(~seen.lost[cells]))
            kind = kind or ("ink" if added > _ONE_WAY else "scuff" if added < 1 - _ONE_WAY else "smudge")
            found.append(Worn(Box(*cv2.boundingRect(cells.view(np.uint8))), kind, added > 0.5))

    add(wear.specks, "specks")
    for kind, cells in (("hole", wear.marks & wear.holes), ("ink", seen.coloured & ~wear.holes)):
        for group in _groups(cells, seen.cell_mm):
            add(group, kind)
    left = wear.marks & ~wear.holes & (cv2.dilate(seen.coloured.view(np.uint8), np.ones((5, 5))) == 0)
    for line in _lines(left, seen.cell_mm):
        add(line, "line")
        left = left & ~line
    for group in _groups(left, seen.cell_mm):
        add(group)
    return sorted(found, key=lambda worn: -worn.box.width * worn.box.height)


def _groups(cells: np.ndarray, cell_mm: float) -> Iterator[np.ndarray]:
    # Lone grains of dust would link everything up.
    cells = cells & (cv2.boxFilter(cells.view(np.uint8), -1, (9, 9), normalize=False) >= 3)
    _, labels = cv2.connectedComponents(
        cv2.dilate(cells.view(np.uint8), np.ones((round(_JOINED_MM / cell_mm) | 1,) * 2))
    )
    for label in np.flatnonzero(np.bincount(labels[cells]) >= _LEAST_CELLS):
        yield cells & (labels == label)


def _lines(cells: np.ndarray, cell_mm: float) -> Iterator[np.ndarray]:
    """Straight marks along a good part of the picture, about level or upright: creases, streaks and printers' gaps."""
    rows, columns = np.nonzero(cells)
    angles = np.radians(np.add.outer([0, 90], np.arange(-8, 8.1, 0.5)).ravel())
    reach, half = sum(cells.shape), _LINE_MM / cell_mm
    untried = np.ones(len(rows), bool)
    for _ in range(_MOST_LINES):
        if np.count_nonzero(untried) < _LEAST_CELLS:
            return
        places = np.outer(np.cos(angles), columns[untried]) + np.outer(np.sin(angles), rows[untried]) + reach
        votes = np.array([np.bincount(row, minlength=2 * reach) for row in places.astype(int)], np.float32)
        turn, place = np.unravel_index(cv2.blur(votes, (3, 1)).argmax(), votes.shape)
        cos, sin = np.cos(angles[turn]), np.sin(angles[turn])
        across, along = np.abs(columns * cos + rows * sin + reach - place - 0.5), rows * cos - columns * sin
        on, beside = untried & (across <= half), untried & (across > half) & (across <= 2 * half)
        untried &= ~on
        if np.count_nonzero(on) < _LEAST_CELLS:
            return
        length = np.unique(along[on & (across <= max(2, half / 2))] // 8).size * 8
        if length > 0.35 * min(cells.shape) and np.count_nonzero(beside) < 0.3 * np.count_nonzero(on):
            line = np.zeros(cells.shape, bool)
            line[rows[on], columns[on]] = True
            yield line
