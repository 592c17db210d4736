"""What the covers' tones allow the decoded picture to be, before anything is embedded.

A halftone of tone A is white in A/255 of its cells. That bounds how often two shares can agree or differ:

    decoding   mark white       mark black
    xnor       255 − |A − B|    |A + B − 255|
    and        min(A, B)        max(A + B − 255, 0)

The paper prints 255 − min(A, B) for AND on white, though it derives min(A, B). In every function here, a `cover2` of
None means the same picture as `cover1`.
"""

import math

import numpy as np

from printsafe.halftone import checks
from printsafe.halftone.names import DECODINGS

# A cell's headroom is the distance of its more extreme cover from black or white. The mark stands out from its
# background by that many grey levels under AND, and by twice as many under XNOR.
_FAINT_HEADROOM = 20
_CLEAR_HEADROOM = 40
_MOST_FAINT = 0.3  # of the mark's ink
_LEFT_UNCLEAR = 0.1  # of the mark's ink, after a squeeze


def expected_picture(
    cover1: np.ndarray, cover2: np.ndarray | None, mark: np.ndarray, decode: str = "xnor"
) -> np.ndarray:
    """The grey picture (uint8) that an ideal pair decodes to, seen from a distance."""
    cover1, cover2 = _covers(cover1, cover2)
    mark = _mark_for(cover1, mark)
    return np.where(mark, *_levels(cover1, cover2, decode))


def expected_contrast(cover1: np.ndarray, cover2: np.ndarray | None, decode: str = "xnor") -> np.ndarray:
    """The paper's contrast for each cell, (white − black) / white, as float32 from 0 to 1.

    It is relative: under AND it is 1 in the shadows, where there is little light to see by. `mark_shows` allows for
    that.
    """
    white, black = _levels(*_covers(cover1, cover2), decode)
    return (white - black).astype(np.float32) / np.maximum(white, 1)


def faint_part(cover1: np.ndarray, cover2: np.ndarray | None, mark: np.ndarray) -> float:
    """The fraction of the mark's ink that lies on tones too dark or too light to show it, under either decoding."""
    return float(_ink_up_to_headroom(cover1, cover2, mark)[_FAINT_HEADROOM - 1])


def mark_shows(cover1: np.ndarray, cover2: np.ndarray | None, mark: np.ndarray) -> bool:
    """Whether enough of the mark lies on tones that can show it."""
    return faint_part(cover1, cover2, mark) <= _MOST_FAINT


def needed_squeeze(cover1: np.ndarray, cover2: np.ndarray | None, mark: np.ndarray) -> int:
    """The least `floor` for `squeeze_tones`, on both covers, that makes nine tenths of the mark clear; 0 if it is."""
    headroom = int(np.searchsorted(_ink_up_to_headroom(cover1, cover2, mark), _LEFT_UNCLEAR))
    if headroom >= _CLEAR_HEADROOM:
        return 0
    return math.ceil((_CLEAR_HEADROOM - headroom) / (1 - 2 * headroom / 255))


def squeeze_tones(cover: np.ndarray, floor: int = _CLEAR_HEADROOM) -> np.ndarray:
    """The cover with its tones drawn evenly toward the middle: black becomes `floor`, and white 255 − `floor`."""
    low = checks.number(floor, "floor", 0, 127)
    return np.linspace(low, 255 - low, 256).round().astype(np.uint8)[checks.picture(cover, "cover")]


def _covers(cover1: np.ndarray, cover2: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    cover1 = checks.picture(cover1, "cover1")
    cover2 = cover1 if cover2 is None else checks.picture(cover2, "cover2")
    checks.same_shape(cover1=cover1, cover2=cover2)
    return cover1, cover2


def _mark_for(cover1: np.ndarray, mark: np.ndarray) -> np.ndarray:
    mark = checks.bitmap(mark, "mark")
    checks.same_shape(cover1=cover1, mark=mark)
    return mark


def _distance(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.maximum(a, b) - np.minimum(a, b)


def _levels(a: np.ndarray, b: np.ndarray, decode: str) -> tuple[np.ndarray, np.ndarray]:
    """The expected tone where the mark is white, and where it is black. For uint8, ~b is 255 − b."""
    if checks.choice(decode, "decoding", DECODINGS) == "xnor":
        return ~_distance(a, b), _distance(a, ~b)
    return np.minimum(a, b), a - np.minimum(a, ~b)


def _ink_up_to_headroom(cover1: np.ndarray, cover2: np.ndarray | None, mark: np.ndarray) -> np.ndarray:
    """For each headroom from 0 to 127, the fraction of the mark's ink that has no more than that."""
    cover1, cover2 = _covers(cover1, cover2)
    mark = _mark_for(cover1, mark)
    counts = np.zeros(128, np.int64)
    for rows in checks.strips(mark.shape):
        white, black = _levels(cover1[rows], cover2[rows], "and")
        counts += np.bincount((white - black)[mark[rows] == 0], minlength=128)
    return counts.cumsum() / max(int(counts.sum()), 1)
