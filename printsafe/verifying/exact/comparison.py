"""The exact comparison of one page with the page that was issued."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.exact import hidden_text
from printsafe.verifying.exact.appearance import Appearance, View
from printsafe.verifying.exact.differences import Difference, IssuedPrint, differing
from printsafe.verifying.exact.redrawing import Redrawn, redrawn

_SEAL_BLUR, _SEAL_SLACK = 1.5, 28  # one wrong cell makes twice as much
_SEAL_RIM = 2  # pixels by which a seal may grow when its resolution is reduced
_SEAL_SHIFT = 0.4  # pixels; a renderer stretches an image to its own next whole dot
_REDUCED_SEAL_BLUR = 3.5  # for a seal whose resolution was halved; a veil or a pen still shows
_WORD_GAP = (5, 33)


@dataclass(frozen=True, eq=False)
class Expected:
    """The issued page. `seal` has the seal's greys, with NaN where they are not known, and `seal_at` their place.

    `unveiled` is the page with all its layers and comments switched on, if it has any that can be off.
    """

    page: Appearance
    seal: np.ndarray | None = None
    seal_at: Box | None = None
    unveiled: View | None = None


@dataclass(frozen=True, eq=False)
class Compared:
    """`issued` and `found` are the views in which the `differences` show best. `hidden` places show in neither."""

    issued: np.ndarray
    found: np.ndarray
    differences: list[Difference]
    hidden: list[Box]


def compare(expected: Expected, found: Appearance, unveiled: View | None) -> Compared:
    """Each view of the found page must be one of the issued views: printing to a PDF turns the one into the other."""
    issued = expected.page
    views = partial(_compare_views, expected, found, redrawn(issued, found))
    each = [min((views(one, view) for one in issued.views), key=_area) for view in found.views]
    worst = max(each, key=lambda one: (any(kind == "change" for _, kind in one.differences), _area(one)))
    differences = list(dict.fromkeys([*worst.differences, *(place for one in each for place in one.differences)]))
    shown, print_ = [box for box, kind in differences if kind != "unsure"], IssuedPrint(worst.issued)

    # Some viewers set a field's value afresh, and so show it even if its stored picture is the issued one.
    values = _apart(map(_box, hidden_text.new_values(found.notes, issued.notes)), shown)
    words = _words(_hidden_characters(issued, found, worst.issued), worst.issued.shape)
    differences += [Difference(box, "change") for box in values if print_.lettering[box.slices].any()]
    hidden = [*values, *words]
    if unveiled:
        seen = views(expected.unveiled or issued.views[0], unveiled, added_only=True)
        hidden += [box for box, _ in seen.differences]
    return replace(worst, differences=differences, hidden=_apart(hidden, [box for box, _ in differences]))


def _compare_views(
    expected: Expected, page: Appearance, allowed: Redrawn | None, issued: View, found: View, *,
    added_only: bool = False,
) -> Compared:  # fmt: skip
    darker, lighter = differing(issued, found, allowed.rough if allowed else None)
    if allowed:
        darker[allowed.free] = lighter[allowed.free] = False
    grey, differences = issued.grey, []
    if expected.seal is not None and expected.seal_at:
        place = expected.seal_at.slices
        with_rim = tuple(slice(max(0, side.start - _SEAL_RIM), side.stop + _SEAL_RIM) for side in place)
        darker[with_rim] = lighter[with_rim] = False
        grey = grey.copy()
        grey[place] = 255
        blur = _SEAL_BLUR if page.is_sharp else _REDUCED_SEAL_BLUR
        step = cv2.GaussianBlur(np.nan_to_num(found.grey[place] - expected.seal), (0, 0), blur)
        smooth = cv2.GaussianBlur(np.nan_to_num(expected.seal), (0, 0), blur)
        slack = _SEAL_SLACK + _SEAL_SHIFT / 2 * cv2.morphologyEx(smooth, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
        x, y, width, height = cv2.boundingRect((np.abs(step) > slack).view(np.uint8))
        if width:
            differences.append(Difference(Box(expected.seal_at.x + x, expected.seal_at.y + y, width, height), "change"))
    comments = [_box(note.box) for note in page.notes]
    for box, kind in IssuedPrint(grey).sort(darker, lighter & (not added_only), comments):
        is_font = allowed and allowed.same_letters[box.slices].mean() > 0.5
        differences.append(Difference(box, "unsure" if is_font else kind))
    return Compared(grey, found.grey, differences, [])


def _hidden_characters(issued: Appearance, found: Appearance, grey: np.ndarray) -> np.ndarray:
    assert found.text
    if issued.text is None:
        return hidden_text.unshown_characters(found.text, grey)
    boxes = hidden_text.new_characters(found.text, issued.text)
    for note in issued.notes:  # whose text becomes the page's own when fields and comments are flattened
        middles = (boxes[:, :2] + boxes[:, 2:]) / 2
        boxes = boxes[~((middles >= note.box[:2]) & (middles <= note.box[2:])).all(axis=1)]
    return boxes


def _words(characters: np.ndarray, shape: tuple[int, ...]) -> list[Box]:
    if not len(characters):
        return []
    marked = np.zeros(shape, np.uint8)
    for left, top, right, bottom in np.clip(characters, 0, [shape[1] - 1, shape[0] - 1] * 2).astype(int):
        marked[top : bottom + 1, left : right + 1] = 1
    stats = cv2.connectedComponentsWithStats(cv2.morphologyEx(marked, cv2.MORPH_CLOSE, np.ones(_WORD_GAP, np.uint8)))[2]
    return [Box(*row[:4]) for row in stats[1:].tolist()]


def _apart(boxes: Iterable[Box], others: list[Box]) -> list[Box]:
    def overlap(one: Box, other: Box) -> bool:
        across = one.x < other.x + other.width and other.x < one.x + one.width
        return across and one.y < other.y + other.height and other.y < one.y + one.height

    return [box for box in boxes if not any(overlap(box, other) for other in others)]


def _box(edges: np.ndarray) -> Box:
    left, top, right, bottom = np.round(edges).clip(0, 1 << 20).astype(int).tolist()
    return Box(left, top, max(1, right - left), max(1, bottom - top))


def _area(compared: Compared) -> int:
    return sum(box.width * box.height for box, _ in compared.differences)
