"""Sort a page's differences into changes to its print, and marks on it."""

from collections import Counter
from collections.abc import Iterator
from functools import cache

import cv2
import numpy as np

from printsafe.files.images import Colour
from printsafe.frame.layout import Box
from printsafe.verifying.page.added_print import added_print
from printsafe.verifying.page.alignment import Alignment
from printsafe.verifying.page.differences import MM, Differences, joined, middle, within
from printsafe.verifying.page.innocent_causes import Holes, in_another_ink, in_the_same_picture, on_a_tint
from printsafe.verifying.page.letters import Letters
from printsafe.verifying.page.likeness import FAINT
from printsafe.verifying.page.overlay import BLOCK, around, square
from printsafe.verifying.page.sites import SLIGHT, Examiner, Site
from printsafe.verifying.page.words import rewritten_words

_MARK_ON_TEXT, _MARK_ELSEWHERE = 0.7, 5.0  # masses; less shows finer retouching, and more dust
_SURE_PLACE_MM = 0.9  # how well a site's place must be known; more would accuse print that was merely not found
_OVER_FONT = 2.0  # times what the printer's own font does to any letter; less would accuse its rarer letters
_MOST_SITES, _MOST_IN_A_ROW = 70, 14  # to examine; more is slower on worn pages. What is left is shown as marks


class Sorting:
    """`changes` and `marks` in pixels. `other_fonts` says that the printer drew some letters in its own way.

    Nothing in the blocks that are `soft` is a change.
    """

    def __init__(
        self, differences: Differences, alignment: Alignment, soft: np.ndarray, colour: Colour, *, two_level: bool
    ) -> None:
        self._all, self._alignment, self._soft, self._two_level = differences, alignment, soft, two_level
        self._taken = np.zeros(len(differences.points), bool)
        self.changes: list[Box] = []
        self.other_fonts = False
        colour, letters, holes = cache(colour), Letters(differences), Holes(differences)
        self._judge_text(Examiner(differences, letters, holes, colour, two_level=two_level), letters)
        if alignment.record.fonts_embedded and not two_level:  # or a printer or a threshold may redraw a word
            for box in rewritten_words(differences, letters, holes):
                if self._can_tell(middle(box)):
                    self._take(box)
        for box in added_print(differences, self._taken):
            if not (self.other_fonts and box.width < 3 * MM) and not in_another_ink(differences, box, colour()):
                self._take(box)
        marks, self.marks_on_text = self._marks()
        # A longer name runs on past the old one, where it is only added ink.
        run_on = [box for box in marks if any(_adjoin(box, to) and box.height < 1.6 * to.height for to in self.changes)]
        self.changes, self.marks = _merged(self.changes + run_on), [box for box in marks if box not in run_on]

    def _take(self, box: Box) -> None:
        self.changes.append(box)
        self._taken |= within(self._all.points, around(box, 4, self._all.overlay.found.shape))

    def _judge_text(self, examiner: Examiner, letters: Letters) -> None:
        tries, differing = Counter[Box](), dict[Box, Site]()
        for site in self._sites():
            if tries.total() >= _MOST_SITES:
                break
            if site.row in differing or tries[site.row] >= _MOST_IN_A_ROW:
                continue
            tries[site.row] += 1
            if self._can_tell(site.point) and examiner.is_change(site):
                differing[site.row] = site
        changed = list(differing.values())
        if not self._alignment.record.fonts_embedded:
            is_font = [letters.differs_elsewhere(site.point) for site in changed]
            if by_font := [site.mass for site, font in zip(changed, is_font, strict=True) if font]:
                self.other_fonts = True
                unexplained = (site for site, font in zip(changed, is_font, strict=True) if font is False)
                changed = [site for site in unexplained if site.mass > _OVER_FONT * max(by_font)]
        for site in changed:
            self._take(site.row)

    def _sites(self) -> Iterator[Site]:
        """The places where the text differs most, with those that differ both ways first."""
        found = self._all
        chosen = found.on_text & ~found.in_stroke
        lost, added = (found.density(chosen & side) for side in (~found.added, found.added))
        strength = lost + added + 4 * np.minimum(lost, added)
        ys, xs = np.nonzero((strength >= cv2.dilate(strength, square(3))) & (lost + added >= SLIGHT))
        chosen &= found.mass > 0.04
        rows, masses, seen = found.grouped(chosen, 5 * MM // 2, 3 * MM // 2), found.mass[chosen], set()
        for y, x in sorted(zip(ys.tolist(), xs.tolist(), strict=True), key=lambda at: -strength[at])[:400]:
            here = np.flatnonzero(within(rows.points, Box((x - 1) * MM, (y - 1) * MM, 3 * MM, 3 * MM)))
            if len(here) and (peak := here[np.argmax(masses[here])]) not in seen:
                seen.add(peak)
                yield Site(rows.points[peak], rows.box(rows.label[peak]), float(lost[y, x]), float(added[y, x]))

    def _can_tell(self, point: np.ndarray) -> bool:
        warp, record = self._alignment.warp, self._alignment.record
        if warp.doubt(warp.basis(point[None])).max() > _SURE_PLACE_MM * record.dpi / 25.4:
            return False
        if self._two_level and on_a_tint(record.picture, self._all.overlay.grey, point):  # it is cut to blotches
            return False
        soft = self._soft[point[1] // BLOCK, point[0] // BLOCK]
        return not soft and not in_the_same_picture(record.picture, self._all.overlay.grey, point)

    def _marks(self) -> tuple[list[Box], int]:
        """Whatever else a checker should see, and how many of those places touch the text."""
        found = self._all
        chosen = ~self._taken & (found.mass > 0.03)
        spots = found.grouped(chosen, 8, 8)
        masses, on_text = spots.total(found.mass[chosen]), spots.total(found.on_text[chosen]) > 0
        clear = spots.total(found.mass[chosen] > FAINT) > 0
        least = np.where(on_text, np.clip(2.5 * found.noise, _MARK_ON_TEXT, 3), _MARK_ELSEWHERE)
        # A changed figure in small type is fainter than that, but goes both ways as dust does not.
        both_ways = np.minimum(*(spots.total((found.mass * side)[chosen]) for side in (found.added, ~found.added)))
        small_print = on_text & (both_ways > 0.07) & (masses >= max(_MARK_ON_TEXT / 2, 2.5 * found.noise))
        chosen[chosen] = (clear & (masses >= least) | small_print)[spots.label]
        places = found.grouped(chosen, 4 * MM, 3 * MM)
        covers = cv2.connectedComponentsWithStats(found.coverage.covered.view(np.uint8))[2][1:, :4] * BLOCK
        boxes = [*map(places.box, places.used), *(Box(*cover) for cover in covers.tolist())]
        touching = np.count_nonzero(places.total(found.on_text[chosen]))
        return sorted(boxes, key=lambda box: (box.y, box.x)), int(touching)


def _merged(boxes: list[Box]) -> list[Box]:
    """In reading order, with the boxes of one line or word joined."""
    merged: list[Box] = []
    for box in boxes:
        while near := [other for other in merged if _adjoin(box, other)]:
            merged = [other for other in merged if other not in near]
            box = joined([box, *near])
        merged.append(box)
    return sorted(merged, key=lambda box: (box.y, box.x))


def _adjoin(one: Box, other: Box) -> bool:
    across = max(one.x - other.x - other.width, other.x - one.x - one.width)
    down = max(one.y - other.y - other.height, other.y - one.y - one.height)
    return down < 0 and across < 2 * max(one.height, other.height, 2 * MM)
