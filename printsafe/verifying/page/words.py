"""Words that were set again: issued ink has gone, other ink has come, and all of it keeps to one line of type.

A site of three millimetres cannot show this. It holds only a stem of a large letter, it takes a longer word for a pen's
stroke, and it takes the rest of a line that was moved along for paper that has slipped.
"""

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.page import innocent_causes as excuses
from printsafe.verifying.page.added_print import level_share
from printsafe.verifying.page.differences import MM, Differences, joined, middle
from printsafe.verifying.page.letters import Letters
from printsafe.verifying.page.lines import under_a_staple
from printsafe.verifying.page.overlay import around, square

_MOST_ROWS, _LEAST_MASS = 10, 1.5
_HEIGHTS = (1.5 * MM, 11 * MM)  # of the tallest letter; more would take a logo or a drawing for one
_OVERHANG = 0.45  # of that height, for an ascender or a descender; more would let handwriting in
_COMPANY = 0.15  # of a row's mass, round it; more would accuse the part of a crease that crosses a word
_GONE, _NEW = 22, 12  # pixels; fewer finds finer changes, and accuses print that a pen has dragged out of line
_LEVEL_FEET = 0.4  # of a much longer word; less would take handwriting that crosses the old one for type
_TONES = (0.75, 1.35)  # of the issued type's darkness
_FURTHEST_MOVE = 20  # pixels


def rewritten_words(differences: Differences, letters: Letters, holes: excuses.Holes) -> list[Box]:
    # The parts of a large letter lie further apart than a small word does from the line above it.
    rows = dict.fromkeys(row for down in (0, MM) for row in _rows(differences, down))
    alone = (row for row in rows if differences.stands_alone(row, _COMPANY))
    return [row for row in alone if _is_rewritten(differences, row, letters.touched_by(row), holes)]


def _rows(differences: Differences, down: int) -> list[Box]:
    """Those that differ most both ways, with whatever was taken for a pen's stroke."""
    chosen = differences.mass > 0.04
    rows = differences.grouped(chosen, 4 * MM, down)
    lost, added = (rows.total((differences.mass * side)[chosen]) for side in (~differences.added, differences.added))
    both_ways = np.minimum(lost, added)
    return [rows.box(label) for label in np.argsort(-both_ways)[:_MOST_ROWS] if both_ways[label] > _LEAST_MASS]


def _is_rewritten(differences: Differences, row: Box, letters: list[Box], holes: excuses.Holes) -> bool:
    height = max((letter.height for letter in letters), default=0)
    if not _HEIGHTS[0] < height < _HEIGHTS[1] or row.height < height / 2:
        return False
    line = joined(letters)
    overhang = max(line.y - row.y, row.y + row.height - line.y - line.height)
    if line.height > 1.6 * height or overhang > _OVERHANG * height:
        return False
    box = around(joined([row, line._replace(x=row.x, width=1)]), 2, differences.overlay.found.shape)
    gone, new = _exchanged(differences, box)
    if gone < _GONE or new < max(_NEW, 0.01 * height**2):
        return False
    if new > 4 * gone and not _stands_level(differences.overlay.found[box.slices]):
        return False
    point = middle(row)
    punched = row.width < 14 * MM and (height < 4 * MM or new < 0.6 * gone)  # a large o is like a rim, but heavier
    if punched and point in holes:
        return False
    along = np.linspace(row.x, row.x + row.width, row.width // (8 * MM) + 3, dtype=int)[1:-1]
    if any(excuses.is_crumpled(differences, np.array([x, point[1]]), alone=True) for x in along):
        return False
    return not under_a_staple(differences, point) and excuses.dark_ground(differences, point) is None


def _stands_level(darkness: np.ndarray) -> bool:
    ink = darkness > darkness.max() / 2
    return level_share(ink[::-1].argmax(axis=0)[ink.any(axis=0)], 1) >= _LEVEL_FEET


def _exchanged(differences: Differences, box: Box) -> tuple[int, int]:
    """The pixels of issued ink that are now bare, and of like ink that no issued letter explains, even if moved."""
    expected, found = differences.likeness.expected, differences.overlay.found
    want, have = expected[box.slices], found[box.slices]
    ink = float(want.max())
    if not _TONES[0] * ink < have.max() < _TONES[1] * ink:
        return 0, 0
    wide = expected[around(box, _FURTHEST_MOVE, found.shape).slices]
    _, likeness, _, (x, y) = cv2.minMaxLoc(cv2.matchTemplate(wide, have, cv2.TM_CCOEFF_NORMED))
    known = np.maximum(want, wide[y : y + box.height, x : x + box.width]) if likeness > 0.6 else want

    def only(here: np.ndarray, there: np.ndarray) -> int:
        return int(np.count_nonzero((here > 0.6 * ink) & (cv2.dilate(there, square(3)) < 0.3 * ink)))

    return only(want, have), only(have, known)
