"""Where two drawings of a page differ, and whether each place changes the issued print or only adds to it.

Lengths are in pixels at the record's 200 dpi, so 8 make a millimetre.
"""

from functools import cached_property
from itertools import product
from typing import Literal, NamedTuple

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.exact.appearance import View

Kind = Literal["change", "print-added", "ink-on-print", "unsure"]

_GREY_SLACK = 20  # what rounding to sixteen greys and another colour space may do; paler additions pass unseen
_DARK_SLACK = 0.12  # of the darkness besides, since colour spaces disagree most there
_COLOUR_SLACK = 48
_FINE_BLUR = 0.9
_RIM = 4  # where a cutting line or the edge of the paper is in the picture or out of it by a rounding
_SLIDES = (1, -1, 2, -2, 3, -3)
_SLID = (9, 25)  # across and along a line, what must have slid as one; less would let half a letter do so
_ROUGH_BLUR, _ROUGH_SLACK = 2.5, 24  # passes pictures reduced to 72 dpi, and finds a figure changed in a scan
_LEAST_PIXELS = 3  # a full stop in six-point type
_EDGE = 60  # the step in grey that makes print; a tint or a pale pattern has less
_RULE = 64  # a straight edge this long is a line, and no letter
_JOIN = (5, 17)  # rows and columns; differences this close are one place
_SAME_WORD, _SAME_LINE, _NEXT_LINE, _ON_A_RULE = 20, 64, 56, 32
_SIGNATURE, _SIGNATURE_ON_PRINT = 40, 0.25  # its least height, and the most of it that lies on print


class Difference(NamedTuple):
    box: Box
    kind: Kind


def differing(issued: View, found: View, rough: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The pixels that are darker than they were issued, and those that are lighter or of another colour.

    Where they are `rough`, only a difference that outlasts a blur counts.
    """
    darker, lighter = _sharply(issued.grey, found.grey)
    for plane in darker, lighter:
        plane[:_RIM] = plane[-_RIM:] = plane[:, :_RIM] = plane[:, -_RIM:] = False
    _excuse_slides(issued.grey, found.grey, darker, lighter)
    if rough is not None and (rough & (darker | lighter)).any():
        blurred = _through_blur(issued.grey, found.grey, _ROUGH_BLUR, _ROUGH_SLACK)
        darker, lighter = np.where(rough, blurred[0], darker), np.where(rough, blurred[1], lighter)
    return darker | _recoloured(issued, found), lighter


def _sharply(issued: np.ndarray, found: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    darker, lighter = _both_ways(issued, found, _GREY_SLACK)
    if darker.any() or lighter.any():
        # A stroke of one pixel that has moved by half of one is paler, which a slight blur hides.
        blurred = _through_blur(issued, found, _FINE_BLUR, _GREY_SLACK)
        near = cv2.dilate((blurred[0] | blurred[1]).view(np.uint8), _ones(5, 5)) > 0
        darker, lighter = darker & near, lighter & near
    return darker, lighter


def _excuse_slides(issued: np.ndarray, found: np.ndarray, darker: np.ndarray, lighter: np.ndarray) -> None:
    """Clear the differences in print that has only slid. Programs round letters' widths, which adds up along a line."""
    near = cv2.dilate((darker | lighter).view(np.uint8), _ones(2 * _SLID[1], 2 * _SLID[1]))
    for x, y, width, height in map(
        cv2.boundingRect, cv2.findContours(near, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    ):
        part = Box(x, y, width, height).slices
        for slide, axis in product(_SLIDES, (1, 0)):
            if not (darker[part].any() or lighter[part].any()):
                break
            still = np.logical_or(*_sharply(np.roll(issued[part], slide, axis), found[part]))
            fits = cv2.dilate(still.view(np.uint8), _ones(*(_SLID if axis else _SLID[::-1]))) == 0
            darker[part][fits] = lighter[part][fits] = False


def _through_blur(issued: np.ndarray, found: np.ndarray, blur: float, slack: int) -> tuple[np.ndarray, np.ndarray]:
    return _both_ways(cv2.GaussianBlur(issued, (0, 0), blur), cv2.GaussianBlur(found, (0, 0), blur), slack)


def _both_ways(issued: np.ndarray, found: np.ndarray, slack: int) -> tuple[np.ndarray, np.ndarray]:
    if np.array_equal(issued, found):
        return np.zeros(found.shape, bool), np.zeros(found.shape, bool)
    return _darker(found, issued, slack), _darker(issued, found, slack)


def _darker(one: np.ndarray, other: np.ndarray, slack: int) -> np.ndarray:
    """Where `one` is darker, by more than an edge that has moved a printer's dot or two can explain."""
    floor = cv2.addWeighted(other, 0.25, cv2.erode(other, _ones(3, 3)), 0.75, 0)
    ceiling = cv2.addWeighted(one, 0.25, cv2.dilate(one, _ones(3, 3)), 0.75, 0)
    allowed = cv2.LUT(other, (slack + _DARK_SLACK * np.arange(255, -1, -1)).astype(np.uint8))
    return cv2.max(cv2.subtract(floor, one), cv2.subtract(other, ceiling)) > allowed


def _recoloured(issued: View, found: View) -> np.ndarray:
    """Where there is a colour that was not issued. To lose colour is no change: the page was saved in grey."""
    if issued.colours is None or found.colours is None or np.array_equal(issued.colours, found.colours):
        return np.zeros(found.grey.shape, bool)
    before, after = (
        cv2.blur(cv2.cvtColor(view, cv2.COLOR_RGB2YCrCb)[..., 1:].astype(np.float32) - 128, (3, 3))
        for view in (issued.colours, found.colours)
    )
    new = np.minimum(np.abs(after - before).sum(2), np.abs(after).sum(2)) > _COLOUR_SLACK
    return cv2.resize(new.view(np.uint8), found.grey.shape[::-1], interpolation=cv2.INTER_NEAREST) > 0


class IssuedPrint:
    """The issued page's `lettering` and `rules`. They are found by their edges, so that white type counts too."""

    def __init__(self, grey: np.ndarray) -> None:
        self._grey = grey

    @cached_property
    def _edges(self) -> np.ndarray:
        return (cv2.morphologyEx(self._grey, cv2.MORPH_GRADIENT, _ones(3, 3)) > _EDGE).view(np.uint8)

    @cached_property
    def rules(self) -> np.ndarray:
        return self._straight(_ones(3, 1), _ones(1, _RULE + 1)) > 0

    @cached_property
    def lettering(self) -> np.ndarray:
        upright = self._straight(_ones(1, 3), _ones(_RULE + 1, 1))
        return (self._edges > 0) & (cv2.dilate(upright | self.rules, _ones(3, 3)) == 0)

    def _straight(self, across: np.ndarray, along: np.ndarray) -> np.ndarray:
        """The step is taken only across the line, or the serifs of a word would join into one."""
        edges = cv2.morphologyEx(self._grey, cv2.MORPH_GRADIENT, across) > _EDGE
        return cv2.morphologyEx(edges.view(np.uint8), cv2.MORPH_OPEN, along)

    def sort(self, darker: np.ndarray, lighter: np.ndarray, comments: list[Box]) -> list[Difference]:
        """Each place that differs. `comments` are the boxes of the found page's annotations."""
        either = darker | lighter
        if not either.any():
            return []
        _, labels, stats, _ = cv2.connectedComponentsWithStats(cv2.dilate(either.view(np.uint8), _ones(*_JOIN)))
        places = []
        for label, (x, y, width, height, _) in enumerate(stats[1:].tolist(), 1):
            part = Box(x, y, width, height).slices
            own = either[part] & (labels[part] == label)
            if np.count_nonzero(own) >= _LEAST_PIXELS:
                left, top, across, down = cv2.boundingRect(own.view(np.uint8))
                box, own = Box(x + left, y + top, across, down), own[top : top + down, left : left + across]
                places.append(Difference(box, self._kind(box, own, own & lighter[box.slices], comments)))
        return places

    def _kind(self, box: Box, own: np.ndarray, lost: np.ndarray, comments: list[Box]) -> Kind:
        lettering = self.lettering[box.slices]
        if (lost & lettering).any() or (np.array_equal(own, lost) and self._edges[box.slices][lost].any()):
            return "change"
        touched = np.count_nonzero(own & lettering)
        if box.height >= _SIGNATURE and any(_holds(comment, box) for comment in comments):
            is_signature = touched < _SIGNATURE_ON_PRINT * np.count_nonzero(own)
            return "change" if not is_signature else "ink-on-print" if touched else "print-added"
        return "change" if touched or self.is_among_text(box) else "print-added"

    def is_among_text(self, box: Box) -> bool:
        """Whether print in this place would read as part of the issued text."""
        x, y, width, height = box
        if height > 2 * _NEXT_LINE:
            return False

        def has(plane: np.ndarray, left: int, top: int, right: int, bottom: int) -> bool:
            return bool(plane[max(0, top) : max(0, bottom), max(0, left) : max(0, right)].any())

        if has(self.lettering, x - _SAME_WORD, y, x + width + _SAME_WORD, y + height):
            return True
        if has(self.rules, x, y + height // 2, x + width, y + height + _ON_A_RULE):  # a space for signing
            return False
        above = has(self.lettering, x, y - _NEXT_LINE, x + width, y)
        below = has(self.lettering, x, y + height, x + width, y + height + _NEXT_LINE)
        return (above and below) or has(self.lettering, x - _SAME_LINE, y, x + width + _SAME_LINE, y + height)


def _holds(outer: Box, inner: Box, slack: int = 4) -> bool:
    across = outer.x - slack <= inner.x and inner.x + inner.width <= outer.x + outer.width + slack
    return across and outer.y - slack <= inner.y and inner.y + inner.height <= outer.y + outer.height + slack


def _ones(rows: int, columns: int) -> np.ndarray:
    return np.ones((rows, columns), np.uint8)
