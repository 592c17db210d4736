"""Whether one difference in the text is a change to the print.

Wear takes ink away, and pens add it; only other print does both within one character. So a difference that goes both
ways is a change unless something explains it, and one that goes one way must also be crisp and stand alone.
"""

from typing import NamedTuple

import cv2
import numpy as np

from printsafe.files.images import Colour
from printsafe.frame.layout import Box
from printsafe.verifying.page import innocent_causes as excuses
from printsafe.verifying.page.differences import MM, Differences, middle, within
from printsafe.verifying.page.letters import Letters
from printsafe.verifying.page.likeness import FAINT, windows
from printsafe.verifying.page.lines import on_a_line, on_straight_edges, under_a_staple
from printsafe.verifying.page.overlay import around, square

# The least masses, as `page_differences` measures them. Less finds finer changes, and accuses flaws in genuine print.
SLIGHT, _BOTH_WAYS, _ONE_WAY, _PLAINLY_BOTH_WAYS = 0.9, 2.0, 2.5, 4.0
_REVERSED_WORD = 25  # each way, in white type on a dark ground
_OVER_NOISE = 2.5
_CHARACTER = 22  # pixels; the height of a capital in 11-point type
_UNFADED = 0.75  # of the print beside a loss; less would take glare and rubbing, which fade out gently, for erasure
_BLACK = 185  # issued ink paler than this may drop out of a scan, or break up in a printer's screen


class Site(NamedTuple):
    """The three millimetres round a `point`, with the mass that they lost and gained, in a `row` of differences."""

    point: np.ndarray
    row: Box
    lost: float
    added: float

    @property
    def mass(self) -> float:
        return self.lost + self.added


class Examiner:
    """A `two_level` scan has no greys, so that its thin strokes come and go."""

    def __init__(
        self, differences: Differences, letters: Letters, holes: excuses.Holes, colour: Colour, *, two_level: bool
    ) -> None:
        self._all, self._letters, self._holes = differences, letters, holes
        self._colour, self._two_level = colour, two_level

    def is_change(self, site: Site) -> bool:
        found, (point, row, lost, added) = self._all, site
        cell = point[1] // MM, point[0] // MM
        both_ways = min(lost, added) >= max(0.4, 0.12 * max(lost, added))
        plainly = both_ways and min(lost, added) >= _PLAINLY_BOTH_WAYS * (1 + self._two_level)
        alone = self._stands_alone(row)
        plainly &= alone or min(lost, added) >= 0.25 * max(lost, added)  # a broad pen drags the fit of its neighbours
        if not plainly and (found.inked_over[cell] or not self._is_telling(site, both_ways)):
            return False
        if point in self._holes or excuses.is_crumpled(found, point, alone=alone):
            return False
        if (ground := excuses.dark_ground(found, point)) is not None:
            # A pen shows here only where it crosses a letter, and an app's filter hollows the ground out.
            is_print = (both_ways or lost > added) if alone else min(lost, added) > _REVERSED_WORD
            if not is_print or (ground < 0.7).mean() > 0.1:
                return False
        if on_straight_edges(found, point):
            return False
        # The edge of one figure may fit the edge of the next, so a character is tried at its middle too.
        places = [point, middle(row)] if plainly and alone else [point]
        slight = lost < SLIGHT and added < 2 * _ONE_WAY
        if all(excuses.has_slipped(found, place, site.mass, slight=slight) for place in places):
            return False
        if plainly and alone:
            return True
        faint = not both_ways or max(row[2:]) > 4 * MM
        word = row if plainly and row.height < 6 * MM else None
        return not (on_a_line(found, point, faint=faint, word=word) or under_a_staple(found, point))

    def _is_telling(self, site: Site, both_ways: bool) -> bool:
        """Whether a slight or one-way difference is more than this page's own flaws, and has the shape of print."""
        found, (point, row, lost, added) = self._all, site
        black = windows(found.overlay.issued, point[None], 3 * MM).max() >= _BLACK
        mass = site.mass / (1 if black else 3) / (1 + self._two_level)
        # Without greys a crease shows only as a few torn letters, so that few set the level.
        if mass < max(SLIGHT, _OVER_NOISE * found.noise, self._two_level * found.speck(3)):
            return False
        if both_ways:
            # Creases give as much, but spread over more than one character.
            compact = mass >= (_BOTH_WAYS if max(row[2:]) <= _CHARACTER else 5 * _BOTH_WAYS)
            telling = compact and self._stands_alone(row, 2.0 if 2 * _BOTH_WAYS < mass < 10 * _BOTH_WAYS else 0.35)
        elif mass < max(_ONE_WAY, _OVER_NOISE * found.speck(2, off_text=True)):
            telling = False
        elif lost > added:
            telling = black and not self._two_level and self._was_removed(site)
        else:
            telling = self._stands_alone(row) and self._completes_a_letter(row)
        # An e made a c differs by no more than a speck does. It counts only as the one blemish on a clean page.
        return telling or (
            not (self._two_level or len(found.strokes))
            and max(row[2:]) < 3 * MM
            and found.speck(1 + (mass < 8)) < 0.5 * mass
            and self._stands_alone(row)
            and self._letters.is_now_another(point, row)
            and (lost > added or not excuses.in_another_ink(found, row, self._colour()))
        )

    def _stands_alone(self, row: Box, company: float = 0.35) -> bool:
        """Whether the difference is of a few characters at most, with little round it."""
        return row.width < 8 * MM and row.height < 6 * MM and self._all.stands_alone(row, company)

    def _was_removed(self, site: Site) -> bool:
        """Whether ink has gone without trace, as a whole word or a part of one character, and not by wear."""
        found, (point, row, lost, _) = self._all, site
        shape = height, width = found.overlay.found.shape
        from_edges = min(point[0], width - point[0]), min(point[1], height - point[1])
        if max(from_edges) < 20 * MM or min(from_edges) < 5 * MM:  # corners get torn, and edges cropped
            return False
        wide = around(row, 3 * MM, shape)
        want, have = (
            picture[wide.slices].astype(np.float32) for picture in (found.likeness.expected, found.overlay.found)
        )
        own = np.zeros(want.shape, bool)
        own[around(row._replace(x=row.x - wide.x, y=row.y - wide.y), 1, want.shape).slices] = True

        def kept(part: np.ndarray) -> float:
            return float((want * have)[part].sum() + 1e4) / float((want * want)[part].sum() + 1e4)

        if kept(~own) < _UNFADED or self._has_a_fellow(row):
            return False
        whole = row.width >= 1.2 * MM or self._letters.lies_in(point, row)
        if whole and row.height >= 1.2 * MM and (want * have)[own].sum() < 0.15 * (want * want)[own].sum():
            punched = min(from_edges) < 17 * MM and max(row[2:]) < 8 * MM and height * width > 1e6
            return not (punched or excuses.oddly_lit(found, point) or self._is_cut_off(point))
        if max(row[2:]) >= 4 * MM or not self._stands_alone(row):
            return False
        crisp = np.percentile((have / (want + 1))[found.likeness.excess[wide.slices] < -FAINT], 25) < 0.3
        clear = (
            crisp
            and min(row[2:]) > MM // 2
            and lost > max(2 * _ONE_WAY, 4 * found.speck(2))
            and not excuses.oddly_lit(found, point)
        )
        return clear or self._letters.is_now_another(point, row)

    def _has_a_fellow(self, row: Box) -> bool:
        """Whether a thin loss has another in line with it, across or down the page, as along a fold."""
        found = self._all
        others = ~found.added & ~within(found.points, around(row, 2 * MM, found.overlay.found.shape))
        others &= found.mass > FAINT
        across, down = np.abs(found.points[others] - (row.x + row.width / 2, row.y + row.height / 2)).T
        in_line = (row.width < MM) & (across < MM + 0.07 * down) | (row.height < MM) & (down < MM + 0.07 * across)
        return found.mass[others][in_line].sum() > 1.5

    def _is_cut_off(self, point: np.ndarray) -> bool:
        """Whether much of the page is blank from here to one edge, as if folded away or under another sheet."""
        found, (x, y) = self._all, point // 4
        printed = (found.likeness.expected[::4, ::4] > 80) & (found.coverage.judged[::4, ::4] > 0)
        there, spare = printed & (found.overlay.found[::4, ::4] > 40), MM // 2
        sides = np.s_[y + spare :], np.s_[: max(0, y - spare)], np.s_[:, x + spare :], np.s_[:, : max(0, x - spare)]
        gone = printed.sum() - there.sum()
        for side in sides:
            blank = there[side].sum() <= 0.03 * printed[side].sum()
            if blank and printed[side].size > 0.1 * printed.size and gone > 0.1 * printed.sum():
                return True
        return False

    def _completes_a_letter(self, row: Box) -> bool:
        """Whether added ink keeps to one issued character and its line, in the same ink, and is no round speck."""
        found = self._all
        part = around(row, 4 * MM, found.overlay.found.shape)
        new = found.likeness.excess[part.slices] > 1.5 * FAINT
        count, pieces, stats, _ = cv2.connectedComponentsWithStats(
            (found.overlay.issued[part.slices] > 80).view(np.uint8)
        )
        touched = np.bincount(pieces[cv2.dilate(new.view(np.uint8), square(5)) > 0], minlength=count)[1:]
        if not touched.any() or found.likeness.excess[row.slices].max() < 2.5 * FAINT:
            return False
        left, top, width, height = stats[1:, :4].T
        own = touched.argmax()
        shared = np.minimum(top + height, top[own] + height[own]) - np.maximum(top, top[own])
        line = (shared > height / 3) & (height < 8 * MM)
        line[own] = True
        head, foot, spare = top[line].min(), (top + height)[line].max(), max(4, height[own] // 3)
        if top[own] - head < 0.2 * height[own]:  # no neighbour shows how far an ascender goes
            head -= height[own] // 2
        if foot - top[own] < 1.2 * height[own]:  # or a descender
            foot += height[own] // 2
        points = np.argwhere(new)[:, ::-1]
        if within(points, Box(left[own] - spare, head - 1, width[own] + 2 * spare, foot - head + 2)).mean() < 0.75:
            return False
        blots = cv2.connectedComponents(new.view(np.uint8))[1]
        joined = blots[new & (cv2.dilate((pieces == own + 1).view(np.uint8), square(5)) > 0)]
        points = np.argwhere(np.isin(blots, joined))  # or a second speck nearby would make a stroke of the first
        narrow, long = np.linalg.eigvalsh(np.cov(points.T, bias=True) + np.eye(2) / 12)
        speck = long < 2.2 * narrow and len(points) > 0.7 * 4 * np.pi * np.sqrt(long * narrow)
        return not speck and not excuses.in_another_ink(found, row, self._colour())
