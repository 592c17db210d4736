"""Print that was added among the text. Type stands on a straight, level line, as handwriting and stamps do not."""

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.page.differences import MM, Differences, bounds, within
from printsafe.verifying.page.overlay import around, square

_HEIGHTS = (1.1 * MM, 20 * MM)
_LEAST_STEMS = 9  # a row with fewer upright strokes is too short to be told from handwriting by itself
_LEVEL_FEET, _LEVEL_HEADS = 0.5, 0.5  # shares of a row's width; less would take neat handwriting for type
_NEXT_TO, _IN_LINE = 2 * MM, 60 * MM
_LONGEST_WORD = 10  # heights of unbroken ink; less would miss long words in a blurred picture
_BARE_STROKE = 0.08  # its variance across, over that along; more would take a 7 for one
_MOST_ROWS = 150
# Shares of the page, from its left, top, right and bottom, that a letterhead may fill.
_STATIONERY = np.array([0.2, 0.2, 0.8, 0.88])


def added_print(differences: Differences, taken: np.ndarray) -> list[Box]:
    """The rows of type that were added, leaving out the differing pixels that are already `taken`."""
    rows = differences.grouped(differences.added & (differences.mass > 0.15) & ~taken, 5 * MM // 2, 0)
    sizes = rows.high - rows.low
    fitting = np.flatnonzero((sizes[:, 1] < _HEIGHTS[1]) & (sizes[:, 0] > 1) & (sizes.max(axis=1) >= 0.8 * MM))
    boxes = [rows.box(label) for label in fitting[np.argsort(-sizes[fitting, 0])][:_MOST_ROWS]]
    boxes = [box for box in boxes if _is_added_print(differences, box)]
    if not boxes:
        return []
    # The lettering of a stamp may be level, but it has a ring or a frame, which is taller than any row.
    groups, strokes = differences.additions, differences.strokes
    heights = (groups.high - groups.low)[strokes, 1]

    def inked_over(box: Box) -> bool:
        reach = differences.reach_of(strokes[heights > 1.5 * box.height + MM])
        return reach[Box(box.x // MM, box.y // MM, box.width // MM + 1, box.height // MM + 1).slices].mean() > 0.6

    return [box for box in boxes if not inked_over(box)]


def _is_added_print(differences: Differences, box: Box) -> bool:
    likeness, found = differences.likeness, differences.overlay.found
    part = around(box, 3, found.shape).slices
    old = cv2.dilate(likeness.expected[part], square(3)) > 0.3 * likeness.ink
    darkest = float(np.percentile(found[part][likeness.excess[part] > 0.2], 90))
    new = (found[part] > darkest / 2) & ~old
    if darkest < 0.55 * likeness.ink or not new.any():
        return False
    pieces = cv2.connectedComponentsWithStats(new.view(np.uint8))[2][1:]
    if (pieces[:, 2:4].max(axis=1) < MM // 2).mean() > 0.5:  # grain, as of a tint in a black and white scan
        return False
    if pieces[:, 2].max() > _LONGEST_WORD * box.height:  # the shadow of a fold
        return False
    columns = new.any(axis=0)
    heads, feet = new.argmax(axis=0)[columns], (len(new) - 1 - new[::-1].argmax(axis=0))[columns]
    if old[np.minimum(feet + 1, len(new) - 1), np.flatnonzero(columns)].mean() > 0.3:  # cut off level by a rule
        return False
    stems = np.count_nonzero(new[:, 1:] & ~new[:, :-1], axis=1).max(initial=0)
    level = level_share(feet, 1) >= _LEVEL_FEET and level_share(heads, 2) >= _LEVEL_HEADS
    if stems >= _LEAST_STEMS and level and np.median(feet - heads) >= 0.7 * MM:
        return _among_the_text(differences, box) or _in_line(differences, new, part, _NEXT_TO)
    groups = differences.additions
    if groups.extent[groups.label[within(groups.points, box)]].max() > max(box[2:]) + 3 * MM:  # part of a pen's line
        return False
    return _in_line(differences, new, part, _IN_LINE if _among_the_text(differences, box) else _NEXT_TO)


def level_share(rows: np.ndarray, levels: int) -> float:
    """The share of a contour that keeps to so many levels, each two pixels deep."""
    counts, held = np.bincount(rows, minlength=2), 0
    for _ in range(levels):
        best = int(np.argmax(counts[1:] + counts[:-1]))
        held += counts[best : best + 2].sum()
        counts[best : best + 2] = 0
    return held / len(rows)


def _characters(mask: np.ndarray) -> np.ndarray:
    """The left, top, right and bottom of each piece of ink."""
    stats = cv2.connectedComponentsWithStats(mask.view(np.uint8))[2][1:]
    return np.column_stack([stats[:, :2], stats[:, :2] + stats[:, 2:4]])[stats[:, 4] > 3]


def _in_line(differences: Differences, new: np.ndarray, part: tuple[slice, ...], reach: int) -> bool:
    """Whether a few characters continue a line of issued type: on its baseline, and as tall as letters of it."""
    likeness, (rows, columns) = differences.likeness, part
    top, left = max(0, rows.start - 6 * MM), max(0, columns.start - reach - 10 * MM)
    strip = likeness.expected[top : rows.stop + 6 * MM, left : columns.stop + reach + 10 * MM]
    old, added = _characters(strip > 0.4 * likeness.ink), _characters(new)
    if not len(added):
        return False
    whole = (old[:, 1] > 0) & (old[:, 3] < len(strip))
    old += (left - columns.start, top - rows.start) * 2
    heights, middle = old[:, 3] - old[:, 1], len(new) / 2
    old = old[(old[:, 1] < middle) & (old[:, 3] > middle) & (heights >= _HEIGHTS[0]) & whole]
    gap = np.maximum(old[:, 0] - new.shape[1], -old[:, 2]).min(initial=2 * reach) + 3
    if gap > reach:
        return False
    baseline = np.median(old[:, 3])
    tall = added[added[:, 3] - added[:, 1] >= _HEIGHTS[0]]
    fits = (np.abs(tall[:, 3] - baseline) <= 1) & (np.abs(tall[:, [1]] - old[:, 1]) <= 1).any(axis=1)
    if (
        len(tall)
        and fits.mean() >= 0.75
        and (gap <= _NEXT_TO or len(tall) > 1 or _has_its_like(new, tall[0], strip, likeness.ink))
    ):
        return True
    # A plus or a minus stands on no line, but is as even as no pen would make it.
    sign = new[added[0, 1] : added[0, 3], added[0, 0] : added[0, 2]]
    inside = old[:, 1].min() <= added[0, 1] and added[0, 3] <= baseline + 1 and sign.shape[1] >= 1.1 * MM
    even = min((sign & flipped).sum() for flipped in (sign[::-1], sign[:, ::-1])) >= 0.7 * sign.sum()
    return len(added) == 1 and gap <= _NEXT_TO and inside and even and sign.mean() < 0.6


def _has_its_like(new: np.ndarray, character: np.ndarray, strip: np.ndarray, ink: float) -> bool:
    """Whether a character that stands alone, as in an empty cell, has its like in the issued line.

    A bare stroke does not count: a fibre on the glass is as like an l.
    """
    left, top, right, bottom = character
    narrow, long = np.linalg.eigvalsh(np.cov(np.nonzero(new[top:bottom, left:right]), bias=True))
    if narrow < _BARE_STROKE * long:
        return False
    shape = cv2.GaussianBlur(np.pad(new[top:bottom, left:right], 2).astype(np.float32), (3, 3), 0)
    line = cv2.GaussianBlur((strip > 0.4 * ink).astype(np.float32), (3, 3), 0)
    return (
        min(np.subtract(line.shape, shape.shape)) >= 0
        and cv2.matchTemplate(line, shape, cv2.TM_CCOEFF_NORMED).max() > 0.75
    )


def _among_the_text(differences: Differences, box: Box) -> bool:
    """Anywhere in the body of the page, and round its edges only close to issued text and within its bounds."""
    shape, letters = differences.overlay.found.shape, differences.coverage.letters
    middle = np.array([box.x + box.width / 2, box.y + box.height / 2])
    body = _STATIONERY * np.tile(shape[::-1], 2)
    if (middle > body[:2]).all() and (middle < body[2:]).all():
        return True
    if not letters[Box(*(length // 2 for length in around(box, 10 * MM, shape))).slices].any():
        return False
    x, y, width, height = (2 * length for length in bounds(cv2.findNonZero(letters)))
    return bool(x < middle[0] < x + width and y < middle[1] < y + height)
