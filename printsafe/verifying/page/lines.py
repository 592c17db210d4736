"""Differences in the text that are too straight for a letter: creases, streaks, staples and the edges of bars."""

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.page.differences import MM, Differences, within
from printsafe.verifying.page.likeness import windows
from printsafe.verifying.page.overlay import square

_TURNS = np.exp(1j * np.radians(np.arange(0, 180, 3)))
_ASIDE = np.arange(-18, 19)[:, None]
_HALF_CREASE = 4  # pixels; more would let a crease excuse a whole character
_CREASE_DARKNESS = 7  # of 255, over the paper beside it; less would see creases in the grain of a tint
_STAPLE, _HALF_STAPLE = 8 * MM, 6  # pixels of its length and width; a shorter or wider bar would hold a changed word
_STRAIGHT, _MOST_ROUNDING = 4 * MM + 1, 30  # pixels, and mass; more of the second would excuse another barcode


def on_a_line(differences: Differences, point: np.ndarray, *, faint: bool, word: Box | None) -> bool:
    """Whether the difference at a point keeps to a straight line of lost ink, shade or light that runs on beyond it.

    That is a crease, a streak, a staple or a blocked nozzle. If `faint`, a mere shade of a line is enough. Ink that was
    lost within the `word` does not count, or each changed figure of a sum would excuse the next.
    """
    likeness, side = differences.likeness, 30 * MM
    expected, found = (
        windows(picture, point[None], side)[0] for picture in (likeness.expected, differences.overlay.found)
    )
    near = within(differences.points, Box(point[0] - 2 * MM, point[1] - 2 * MM, 4 * MM, 4 * MM))
    aside = ((differences.points[near] - point) @ [1, 1j] / _TURNS[:, None]).imag
    held = [(np.abs(aside - middle) <= _HALF_CREASE) @ differences.mass[near] for middle in (-3, 0, 3)]
    mass = differences.mass[near].sum()  # two creases that cross hold half each, but are never heavy
    turns = _TURNS[np.max(held, axis=0) >= np.interp(mass, (30, 90), (0.55, 0.75)) * mass]
    if not len(turns):
        return False

    def lines(picture: np.ndarray, reach: int) -> np.ndarray:
        """Samples on both sides of the point, for each turn and each step aside."""
        along = np.linspace(2.2 * MM, reach, min(48, reach // 2)) * [[-1], [1]]
        places = ((along.ravel() + 1j * _ASIDE) * turns[:, None, None] + side / 2 * (1 + 1j)).astype(np.complex64)
        seen = cv2.remap(picture, places.view(np.float32).reshape(-1, along.size, 2), None, cv2.INTER_NEAREST)
        return seen.reshape(places.shape)

    def stands_out(profile: np.ndarray, least: float) -> bool:
        middle, beside = profile[:, 8:-8], np.maximum(profile[:, :-16], profile[:, 16:])
        return bool((middle - 1.5 * beside > least).any())

    cores = cv2.threshold(expected, 0.45 * likeness.ink, 0, cv2.THRESH_TOZERO)[1]
    if word:
        left, top = np.subtract(word[:2], point) + side // 2
        cv2.rectangle(cores, Box(left, top, word.width, word.height), (0,), -1)
    gone = cv2.threshold(cv2.subtract(cores, found), 0.25 * likeness.ink, 0, cv2.THRESH_TOZERO)[1]
    want, lack = (lines(picture, 14 * MM).sum(axis=2, dtype=np.float32) for picture in (cores, gone))
    if stands_out(lack / (want + 4 * likeness.ink), 0.3):
        return True
    paper = cv2.morphologyEx(windows(differences.overlay.grey, point[None], side)[0], cv2.MORPH_CLOSE, square(9))
    glint = lines(cv2.morphologyEx(paper, cv2.MORPH_TOPHAT, square(9)), 8 * MM)
    if stands_out(np.percentile(glint, 33, axis=2), 2 * _CREASE_DARKNESS):
        return True
    shade = np.where(cv2.dilate(expected, square(3)) > 25, 255, np.minimum(found, 254))
    for reach, darkness in ((5 * MM, 4 * _CREASE_DARKNESS), (12 * MM, _CREASE_DARKNESS * (1 if faint else 2))):
        ordered = np.sort(lines(shade, reach), axis=2, kind="stable")
        bare = (ordered < 255).sum(axis=2, keepdims=True)
        level = np.take_along_axis(ordered, bare // 3, axis=2) * (bare > ordered.shape[2] // 3)
        if stands_out(level[..., 0].astype(np.float32), darkness):
            return True
    return False


def under_a_staple(differences: Differences, point: np.ndarray) -> bool:
    """Whether the differences at a point fill a narrow, slanting bar. A staple is both paler and darker than print."""
    near = within(differences.points, Box(point[0] - 2 * _STAPLE, point[1] - 2 * _STAPLE, 4 * _STAPLE, 4 * _STAPLE))
    offsets, mass = (differences.points[near] - point) @ [1, 1j], differences.mass[near]
    steps = 2 * _STAPLE // MM
    for turn in _TURNS[2:-1]:  # a level bar may be a changed word
        places = offsets / turn
        along = np.floor(places.real / (MM // 2)).astype(int) + 2 * steps
        for middle in (-4, 0, 4):
            aside = np.abs(places.imag - middle)
            on, round_it = (
                np.bincount(along[chosen], mass[chosen], 4 * steps)[steps - 2 : 3 * steps + 2]
                for chosen in ((aside <= reach) & (along >= 0) for reach in (_HALF_STAPLE, 2 * _HALF_STAPLE))
            )
            filled, held, whole = (np.convolve(each, np.ones(steps), "valid") for each in (on > 0, on, round_it))
            if ((filled == steps) & (held > 0.9 * whole)).any():
                return True
    return False


def on_straight_edges(differences: Differences, point: np.ndarray) -> bool:
    """Whether a light difference keeps to long issued edges, as of a barcode, which each printer rounds to its dots."""
    side, reach = 12 * MM, 3 * MM // 2
    issued = windows(differences.overlay.issued, point[None], side)[0]
    edges = np.zeros_like(issued)
    for across, along in ((np.ones((1, 3)), np.ones((_STRAIGHT, 1))), (np.ones((3, 1)), np.ones((1, _STRAIGHT)))):
        steep = (cv2.morphologyEx(issued, cv2.MORPH_GRADIENT, across) > 100).view(np.uint8)
        edges |= cv2.morphologyEx(steep, cv2.MORPH_OPEN, along)
    near = within(differences.points, Box(point[0] - reach, point[1] - reach, 2 * reach, 2 * reach))
    (x, y), mass = (differences.points[near] - point + side // 2).T, differences.mass[near]
    return bool(0.85 * mass.sum() < mass @ edges[y, x] < _MOST_ROUNDING)
