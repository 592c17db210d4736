"""Show the model the places that differ, and ask again wherever it would accuse."""

from collections.abc import Iterator
from contextlib import suppress

import cv2
import numpy as np

from printsafe.verifying.page.model import BLOCK, PATCH, Class, classify
from printsafe.verifying.page.straightening import MESH, Overlay

EDITS = [Class.CHANGED, Class.TYPE_ADDED]
SUSPECT = 0.2  # chance of an edit; less would ask again more often, and show more places that are the same

_SQUARES, _BLOCKS = PATCH // MESH, MESH // BLOCK  # squares along a patch, and blocks along a square
_MOST_SECOND_LOOKS = 60
_REACH = 5  # pixels that words may be moved to line them up; more could take one letter for its neighbour
_WORDS_ROUND = (14, 36)  # pixels above and beside a place, by which it is lined up
_RAMP = np.minimum(np.arange(PATCH // BLOCK), np.arange(PATCH // BLOCK)[::-1]).clip(0, 5) ** 2
_MIDDLE = np.outer(_RAMP, _RAMP).astype(np.float32)[..., None] + 1e-3  # the model sees too little near a patch's edge

Part = tuple[slice, slice]


def examine(overlay: Overlay, differs: np.ndarray, compared: np.ndarray) -> np.ndarray:
    """The chance of each class in each block of the page. Only the squares that differ and are compared are shown."""
    chances = np.zeros((*np.multiply(differs.shape, _BLOCKS), len(Class)), np.float32)
    chances[..., Class.SAME] = 1
    _look(overlay, differs & compared, chances, line_up=False)
    suspect = cv2.resize(chances[..., EDITS].sum(axis=2), differs.shape[::-1], interpolation=cv2.INTER_AREA)
    _look(overlay, (suspect > SUSPECT / 2) & compared, chances, line_up=True)
    return chances


def _look(overlay: Overlay, squares: np.ndarray, chances: np.ndarray, *, line_up: bool) -> None:
    weights = np.zeros((*chances.shape[:2], 1), np.float32)
    for number, (patch, wanted) in enumerate(_patches(squares)):
        if line_up and number == _MOST_SECOND_LOOKS:
            return
        pixels, blocks = _scaled(patch, MESH), _scaled(patch, _BLOCKS)
        issued, found = overlay.issued[pixels], overlay.sharp_part(pixels)
        weight = _MIDDLE
        if line_up:
            found = overlay.sharp_part(pixels, _lined_up(issued, found, _scaled(wanted, MESH)))
            near = np.zeros_like(weight)
            near[tuple(slice(max(0, one.start - 2), one.stop + 2) for one in _scaled(wanted, _BLOCKS))] = 1
            weight = weight * near
        weights[blocks] += weight
        chances[blocks] += (classify(issued, found) - chances[blocks]) * (weight / (weights[blocks] + 1e-9))


def _scaled(part: Part, factor: int) -> Part:
    return slice(part[0].start * factor, part[0].stop * factor), slice(part[1].start * factor, part[1].stop * factor)


def _patches(squares: np.ndarray) -> Iterator[tuple[Part, Part]]:
    """Few patches that hold all these squares, each with the part of it where they are."""
    waiting, inner = squares.copy(), _SQUARES - 1
    for row, column in np.argwhere(squares).tolist():
        if not waiting[row, column]:
            continue
        lefts = range(max(0, column - inner + 2), column + 1)
        left = max(lefts, key=lambda one: np.count_nonzero(waiting[row : row + inner - 1, one : one + inner - 1]))
        x, _, width, height = cv2.boundingRect(waiting[row : row + inner - 1, left : left + inner - 1].astype(np.uint8))
        patch, wanted = [], []
        for start, length, side in ((row, height, len(squares)), (left + x, width, squares.shape[1])):
            low = min(max(0, start - (_SQUARES - length) // 2), side - _SQUARES)
            patch.append(slice(low, low + _SQUARES))
            wanted.append(slice(start - low, start - low + length))
        waiting[row : row + height, left + x : left + x + width] = False
        yield (patch[0], patch[1]), (wanted[0], wanted[1])


def _lined_up(issued: np.ndarray, found: np.ndarray, place: Part) -> np.ndarray | None:
    """The affine map that best lays the words round a place on those that were issued, if it is a slight one."""
    rows, columns = (
        slice(max(_REACH, one.start - spare), min(PATCH - _REACH, one.stop + spare))
        for one, spare in zip(place, _WORDS_ROUND, strict=True)
    )
    want, have = (
        cv2.subtract(cv2.blur(one, (13, 13)), cv2.GaussianBlur(one, (5, 5), 1), dtype=cv2.CV_32F)
        for one in (issued, found)
    )
    window = have[rows.start - _REACH : rows.stop + _REACH, columns.start - _REACH : columns.stop + _REACH]
    _, likeness, _, (x, y) = cv2.minMaxLoc(cv2.matchTemplate(window, want[rows, columns], cv2.TM_CCOEFF_NORMED))
    if likeness < 0.5 or want[rows, columns].std() < 1:
        return None
    move: np.ndarray = np.array([[1, 0, x], [0, 1, y]], np.float32)
    with suppress(cv2.error):  # it did not converge
        enough = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 5, 1e-3)
        better, fitted = cv2.findTransformECC(
            want[rows, columns], window, move.copy(), cv2.MOTION_AFFINE, enough, np.ones(window.shape, np.uint8), 1
        )
        if better > likeness and np.abs(fitted - move)[:, :2].max() < 0.12:
            move = fitted
    corner = np.array([columns.start, rows.start])
    move[:, 2] += corner - _REACH - move[:, :2] @ corner
    return move
