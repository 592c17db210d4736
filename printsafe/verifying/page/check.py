"""Whether a page is the one that was issued. docs/page-check.md says what can be told, and how well."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from printsafe.frame.layout import Box
from printsafe.reader.seals import Seal
from printsafe.records.page_record import PageRecord, Rectangle
from printsafe.verifying.page.alignment import Alignment, align
from printsafe.verifying.page.examination import examine
from printsafe.verifying.page.findings import MarkKind, find_places, shows_other_print
from printsafe.verifying.page.model import PATCH
from printsafe.verifying.page.screening import screen
from printsafe.verifying.page.starts import Corners, Start, from_frame, from_seal
from printsafe.verifying.page.straightening import straighten
from printsafe.verifying.page.surroundings import Surroundings
from printsafe.wording.codes import PageResult
from printsafe.wording.reason import Reason

_LEAST_MAGNIFICATION = 0.62  # 125 dpi; less would pass changed figures in ten-point type as the same
_WELL_FOUND = 0.7  # an alignment's score; under it, other starts are tried
_SURELY_THIS = 0.85  # the same; under it, a page with the same layout may fit better
_NEARLY_AS_GOOD = 0.05
_LEAST_FOUND = 0.25  # of a page's anchors; with fewer surely found, it is not this page
_MOST_OUTSIDE = 0.15  # of a page whose text is all in the picture; print could have been added there
_MOST_UNCOMPARED_MM2 = 150  # what a hole, a blot or the scan's edge may take from a page that is still only `marked`
_MOST_UNSURE = 25  # places; nobody would look through more
_MOST_STAND_INS = 8  # changes that make other fonts likelier than a forger, if the PDF left its fonts to the printer
_CONTEXT_MM = (14, 4)  # beside and above a place, in its crops

BEST_FIRST = ("same", "marked", "not-assessed", "changed")


class Mark(NamedTuple):
    place: Rectangle
    kind: MarkKind


@dataclass(frozen=True, eq=False)
class PageCheck:
    """`reason` explains the result in a clerk's words.

    `record` is the one that fitted best, `found` is the scan in grey, straightened onto its picture, and `outline` is
    the page's edge in the scan's pixels. They are None if the page could not be compared at all.
    """

    result: PageResult
    reason: str
    changes: tuple[Rectangle, ...] = ()
    marks: tuple[Mark, ...] = ()
    record: PageRecord | None = field(default=None, repr=False)
    found: np.ndarray | None = field(default=None, repr=False)
    outline: np.ndarray | None = field(default=None, repr=False)

    def crops(self, place: Rectangle) -> tuple[np.ndarray, np.ndarray]:
        """One of `changes` or `marks` with the words round it, as issued and as found, in grey and of one size."""
        assert self.record and self.found is not None
        part = Box(*(round(length * self.record.dpi / 25.4) for length in self.context(place))).slices
        return self.record.picture[part].copy(), self.found[part].copy()

    def context(self, place: Rectangle) -> Rectangle:
        """The part of the page that `crops` shows."""
        assert self.record
        unit = self.record.dpi / 25.4
        spare = np.array(_CONTEXT_MM) * np.clip(place.height / 4, 1, 2)
        wide = Box(*(round(length * unit) for length in (*(place[:2] - spare), *(place[2:] + 2 * spare))))
        return Rectangle(*(length / unit for length in _on_page(wide, self.record)))


def check_page(pixels: np.ndarray, seal: Seal, records: Sequence[PageRecord]) -> PageCheck:
    """Compare the grey scan round a seal with the pages that it was issued on. The one that fits best counts."""
    if not records:
        return PageCheck("not-assessed", Reason("page-not-recorded"))
    if seal.reading is None:
        return PageCheck("not-assessed", Reason("page-not-lined-up"))
    grid = seal.reading.grid
    if from_seal(grid, records[0]).magnification < _LEAST_MAGNIFICATION:
        return PageCheck("not-assessed", Reason("page-too-coarse"))
    return _best(pixels, [_round_seal(pixels, grid, record) for record in records])


def find_page(pixels: np.ndarray, records: Sequence[PageRecord]) -> PageCheck | None:
    """Compare a scan that has no seal, any way up, with the one of these pages that it shows. None if it shows none."""
    corners = Corners(pixels)
    starts = [(start, record) for record in records if (start := corners.start(record))]
    most = max((len(start.on_page) for start, _ in starts), default=0)
    found = _found(pixels, [(start, record) for start, record in starts if len(start.on_page) > most / 2])
    if not any(one.score > _SURELY_THIS for one in found):
        found += _found(pixels, from_frame(pixels, records))
    return _best(pixels, found) if found else None


def _found(pixels: np.ndarray, starts: Iterable[tuple[Start, PageRecord]]) -> list[Alignment]:
    alignments = (align(pixels, start, record) for start, record in starts)
    return [one for one in alignments if one.sure.any() and one.sure.mean() >= _LEAST_FOUND]


def _round_seal(pixels: np.ndarray, grid: np.ndarray, record: PageRecord) -> Alignment:
    best = align(pixels, start := from_seal(grid, record), record)
    if best.score < _WELL_FOUND and len(best.anchors):
        # A seal may have been pasted on askew, a film is issued mirrored, and a fold may lie between seal and text.
        for other in (start._replace(error_mm=3), from_seal(grid[:, ::-1], record), None):
            other = other or Corners(pixels).start(record)
            if other and (tried := align(pixels, other, record)).score > best.score + 0.1:
                best = tried
            if best.score >= _WELL_FOUND:
                break
    return best


def _best(pixels: np.ndarray, alignments: list[Alignment]) -> PageCheck:
    alignments = sorted(alignments, key=lambda one: -one.score)
    checks: list[PageCheck] = []
    for alignment in alignments:
        if checks and (checks[-1].result == "same" or alignment.score < alignments[0].score - _NEARLY_AS_GOOD):
            break
        checks.append(_compare(pixels, alignment))
    return min(checks, key=lambda check: (BEST_FIRST.index(check.result), len(check.changes), len(check.marks)))


def _compare(pixels: np.ndarray, alignment: Alignment) -> PageCheck:
    record, overlay = alignment.record, straighten(pixels, alignment, PATCH)
    height, width = record.picture.shape
    rim = overlay.nodes[0], overlay.nodes[:, -1], overlay.nodes[-1, ::-1], overlay.nodes[::-1, 0]
    outline = np.vstack([side[:-1:4] for side in rim])
    check = PageCheck(
        "not-assessed", Reason("page-too-coarse"), (), (), record, overlay.shown[:height, :width], outline
    )
    if alignment.magnification < _LEAST_MAGNIFICATION:
        return check
    screening = screen(overlay)
    surroundings = Surroundings(overlay, screening, record, pixels)
    chances = examine(overlay, screening.differs, surroundings.squares)
    if alignment.sure.sum() <= _LEAST_FOUND * len(alignment.anchors) and shows_other_print(chances, surroundings):
        if not record.fonts_embedded and alignment.score > _LEAST_FOUND:
            return replace(check, reason=Reason("other-fonts"))
        whole = _in_mm(Box(0, 0, width, height), record)
        return replace(check, result="changed", reason=Reason("another-page"), changes=(whole,))
    places = find_places(chances, surroundings)
    if not record.fonts_embedded and sum(place.kind is None for place in places) > _MOST_STAND_INS:
        marks = tuple(Mark(_in_mm(box, record), kind or "unsure") for box, kind in places)
        return replace(check, reason=Reason("other-fonts"), marks=marks)
    changes = tuple(_in_mm(box, record) for box, kind in places if kind is None)
    check = replace(
        check, changes=changes, marks=tuple(Mark(_in_mm(box, record), kind) for box, kind in places if kind)
    )
    if changes:
        return replace(check, result="changed", reason=Reason("print-changed", count=len(changes)))
    if doubt := _doubt(check.marks, surroundings, alignment):
        return replace(check, reason=doubt)
    if check.marks:
        return replace(check, result="marked", reason=Reason("page-marked", count=len(check.marks)))
    return replace(check, result="same", reason=Reason("page-same"))


def _doubt(marks: Sequence[Mark], surroundings: Surroundings, alignment: Alignment) -> Reason | None:
    """Why a page with no sure change cannot be called the same."""
    if surroundings.outside_share > _MOST_OUTSIDE:
        return Reason("page-cut-off")
    places = np.reshape([place for place, kind in marks if kind == "not-compared"], (-1, 1, 4))
    if places[..., 2:].prod(axis=2).sum() > _MOST_UNCOMPARED_MM2:
        if surroundings.cut_off.any():
            return Reason("page-cut-off")
        # Anchors are coarse, so they are found in text that is too blurred to compare.
        offsets = alignment.anchors * 25.4 / alignment.record.dpi - places[..., :2]
        there = alignment.likeness[((offsets > 0) & (offsets < places[..., 2:])).all(axis=2).any(axis=0)]
        return Reason("text-blurred" if np.count_nonzero(there) > len(there) / 2 else "text-hidden")
    if sum(kind == "unsure" for _, kind in marks) > _MOST_UNSURE:
        return Reason("page-too-rough")
    return None


def _on_page(box: Box, record: PageRecord) -> Box:
    x, y, (height, width) = max(0, box.x), max(0, box.y), record.picture.shape
    return Box(x, y, min(width, box.x + box.width) - x, min(height, box.y + box.height) - y)


def _in_mm(box: Box, record: PageRecord) -> Rectangle:
    return Rectangle(*(round(length * 25.4 / record.dpi, 1) for length in _on_page(box, record)))
