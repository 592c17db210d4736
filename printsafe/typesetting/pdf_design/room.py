"""How a line was aligned, and how far it may grow. A PDF records neither, so both are read off the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
import pikepdf
from pikepdf import Matrix
from reportlab.lib.units import mm

from printsafe.typesetting.pdf_design.content import Shape
from printsafe.typesetting.pdf_design.lines import TextLine, tracking

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
SURVEY_DPI = 100

_LEVEL = 0.8  # points within which two edges count as lined up; word processors round to about half of one
_BY_EYE = 0.03  # of the width that a line is centred in, when it was dragged into place or the margins are uneven
_MARGIN = (6 * mm, 18 * mm)  # from the page's edge: as the design's own text keeps, within these bounds
_FAR_MARGIN = 30 * mm  # a line that ends further from the page's edge or its border was not set against it
_PADDING = 0.75  # ems to keep from whatever is beside a line
# An edge stops a line if it has this share of the text's own contrast. Less would let a pale pattern stop it, and more
# would let it run through a grey rule.
_EDGE, _FAINTEST_EDGE = 0.3, 20
_BUSY = 0.15  # of a line's length; with more edges behind it, it lies on a picture, and edges say nothing


class Room(NamedTuple):
    """The ends of the free stretch along a line, and which part of the line stays put: 0 its left, 1 its right."""

    left: float
    right: float
    align: float


@dataclass(frozen=True)
class Survey:
    """One page as pictures: as it was designed, and `bare` of the lines that have placeholders."""

    designed: np.ndarray
    bare: np.ndarray
    page: pikepdf.Rectangle
    lines: Sequence[TextLine]
    shapes: Sequence[Shape]

    def rooms(self) -> dict[TextLine, Room]:
        """The room of each line that has a placeholder."""
        walls = {line: self._walls(line) for line in self.lines if line.placeholders}
        aligns = {line: self._align(line, *ends) for line, ends in walls.items()}
        return {line: self._room(line, *ends, aligns) for line, ends in walls.items()}

    def _in_frame(self, box: pikepdf.Rectangle, line: TextLine) -> pikepdf.Rectangle:
        return line.to_page.inverse().transform(box)

    def _walls(self, line: TextLine) -> tuple[float, float]:
        """The nearest thing that is drawn on each side of a line, or else the page's edge."""
        page, step = self._in_frame(self.page, line), 72 / SURVEY_DPI
        rows, columns = max(2, round(0.55 * line.size / step)), int(page.width / step)
        to_line = Matrix(step, 0, 0, step, page.llx + step / 2, line.baseline + 0.12 * line.size)
        to_pixels = to_line @ line.to_page @ Matrix(1 / step, 0, 0, -1 / step, -0.5, -0.5)
        warp, how = np.reshape(to_pixels.shorthand, (3, 2)).T, cv2.WARP_INVERSE_MAP | cv2.INTER_NEAREST
        designed, bare = (
            cv2.warpAffine(picture, warp, (columns, rows), flags=how, borderMode=cv2.BORDER_REPLICATE)
            for picture in (self.designed, self.bare)
        )
        places = page.llx + step * (np.arange(columns) + 0.5)
        within = (places > line.left) & (places < line.right)
        contrast = int(cv2.absdiff(designed, bare)[:, within].max(initial=0))
        edges = cv2.morphologyEx(bare, cv2.MORPH_GRADIENT, np.ones((1, 3), np.uint8)).max(axis=0)
        is_edge = edges > max(_EDGE * contrast, _FAINTEST_EDGE)
        if np.count_nonzero(is_edge & within) > _BUSY * np.count_nonzero(within):
            return page.llx, page.urx
        before, after = places[is_edge & (places < line.left)], places[is_edge & (places > line.right)]
        return float(before.max(initial=page.llx)), float(after.min(initial=page.urx))

    def _align(self, line: TextLine, left: float, right: float) -> float:
        """Each thing that the line is in step with is a vote. A centre is seldom shared by chance, so counts more."""
        votes, page = dict.fromkeys((LEFT, CENTRE, RIGHT), 0.0), self._in_frame(self.page, line)
        slack = _LEVEL + max(0.0, tracking(line.letters)) * line.size  # the space after the last letter may count
        ends = {line.right, line.letters[-1].right}  # and so may a space that was typed there

        def steps(start: float, stop: float, slack: float) -> list[float]:
            offs = {
                LEFT: abs(start - line.left),
                CENTRE: min(abs(start + stop - line.left - end) / 2 for end in ends),
                RIGHT: min(abs(stop - end) for end in ends),
            }
            return [align for align, off in offs.items() if off <= slack]

        for other in self.lines:
            if other is not line and other.angle == line.angle:
                distance = abs(other.baseline - line.baseline) / max(line.size, other.size)
                shared = steps(other.left, other.right, slack + max(0.0, tracking(other.letters)) * other.size)
                if len(shared) == 1:  # lines of one length are in step in every way, which says nothing
                    votes[shared[0]] += (1.5 if shared == [CENTRE] else 1) * (2 if distance < 4 else 0.6)
                elif len(shared) == 3 and 0.5 < distance < 2 and line.right - line.left > page.width / 2:
                    return RIGHT if line.has_right_to_left else LEFT  # a justified paragraph
        before, after = line.left - left, right - line.right
        # Text that fills its measure is in the middle of it however it was aligned.
        weight = 3 if min(before, after) > 2 * line.size and line.right - line.left < 0.7 * page.width else 1
        frames = [(page.llx, page.urx), (left, right), *self._frames(line)]
        if any(CENTRE in steps(start, stop, slack + 0.5) for start, stop in frames):
            votes[CENTRE] += weight
        elif any(abs((start + stop) / 2 - line.middle) < _BY_EYE * (stop - start) for start, stop in frames):
            votes[CENTRE] += weight / 3
        is_at_wall = after < 1.5 * line.size or (after < _FAR_MARGIN and (right == page.urx or after < before / 8))
        votes[RIGHT] += 0.9 * (is_at_wall and after < before / 3)
        votes[RIGHT if line.has_right_to_left else LEFT] += 0.5
        return max(votes, key=votes.__getitem__)

    def _frames(self, line: TextLine) -> list[tuple[float, float]]:
        """The ends of the panels that a line lies in, and of the rules just above and below it."""
        boxes = (self._in_frame(shape.box, line) for shape in self.shapes)
        return [
            (box.llx, box.urx)
            for box in boxes
            if box.llx < line.left - _LEVEL and box.urx > line.right + _LEVEL
            if box.lly - 2.5 * line.size < line.baseline < box.ury + 1.5 * line.size
        ]

    def _room(self, line: TextLine, left: float, right: float, aligns: dict[TextLine, float]) -> Room:
        page, padding = self._in_frame(self.page, line), _PADDING * line.size
        level = [other for other in self.lines if other.angle == line.angle]
        margin = float(np.clip(min(min(one.left - page.llx, page.urx - one.right) for one in level), *_MARGIN))
        left, right = max(left + padding, page.llx + margin), min(right - padding, page.urx - margin)
        for other in level:
            if -0.7 * other.size < other.baseline - line.baseline < 0.7 * line.size:
                # Two lines that grow toward each other share the gap.
                if other.left >= line.right:
                    is_shared = aligns.get(other, LEFT) != LEFT
                    right = min(right, ((other.left + line.right) / 2 if is_shared else other.left) - padding)
                elif other.right <= line.left:
                    is_shared = aligns.get(other, RIGHT) != RIGHT
                    left = max(left, ((other.right + line.left) / 2 if is_shared else other.right) + padding)
        return Room(min(left, line.left), max(right, line.right), aligns[line])
