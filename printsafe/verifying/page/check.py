"""Whether the page round a seal is the page that was issued. docs/page-check.md says what can be told, and how well."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from printsafe.files.images import Colour, no_colour
from printsafe.frame.layout import Box
from printsafe.reader.seals import Seal
from printsafe.records.page_record import PageRecord, Rectangle
from printsafe.verifying.page.alignment import Alignment, align, magnification
from printsafe.verifying.page.changes import Sorting
from printsafe.verifying.page.coverage import kept_share, soft_blocks, survey
from printsafe.verifying.page.differences import Differences, bounds
from printsafe.verifying.page.likeness import compare
from printsafe.verifying.page.overlay import BLOCK, around, lay_over

_LEAST_MAGNIFICATION = 0.7  # 140 dpi; less would pass changed figures in ten-point type as the same
_MOST_BLUR = 1.6  # σ in the record's pixels, with the same trade
_MOST_OUTSIDE = 0.15  # of a page whose text is all in the picture; print could have been added there
_MOST_HIDDEN = 25  # blocks of text, a square centimetre, that a hole or a blot may take from a page that is `marked`
_MOST_MARKS_ON_TEXT = 60  # nobody would look through more
_ANOTHER_PAGE = 0.25  # with less than this share of its print found, a page is another one
_UNDER_A_STAMP = 0.6  # of the issued ink; with this much in its place, a page is only written over
_CONTEXT_MM = (14, 4)  # beside and above a place, in its crops
_NEARLY_AS_GOOD = 0.05
_BEST_FIRST = ("same", "marked", "not-assessed", "changed")


MarkKind = Literal["ink", "wear", "ink-on-print", "print-added", "unsure", "not-compared"]


class Mark(NamedTuple):
    place: Rectangle
    kind: MarkKind


@dataclass(frozen=True, eq=False)
class PageCheck:
    """`result` is `same`, `marked`, `changed` or `not-assessed`, and `reason` says why in a clerk's words.

    `record` is the one that fitted best, and `found` is the scan in grey, straightened onto its picture. Both are None
    if the page could not be compared at all.
    """

    result: str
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
        return Rectangle(*(length / unit for length in around(wide, 0, self.record.picture.shape)))


def check_page(pixels: np.ndarray, seal: Seal, records: Sequence[PageRecord], colour: Colour = no_colour) -> PageCheck:
    """Compare the grey scan round a seal with the pages that it was issued on. The one that fits best counts."""
    if not records:
        return PageCheck("not-assessed", "no record was kept of how this page looked")
    if seal.reading is None:
        return PageCheck("not-assessed", "the seal could not be read, so the page could not be lined up")
    grid = seal.reading.grid
    if magnification(grid, records[0]) < _LEAST_MAGNIFICATION:
        return PageCheck("not-assessed", "the picture is too coarse to compare the text; scan at 200 dpi or more")
    alignments = sorted((align(pixels, grid, record) for record in records), key=lambda one: -one.score)
    checks: list[PageCheck] = []
    for alignment in alignments:
        if checks and (checks[-1].result == "same" or alignment.score < alignments[0].score - _NEARLY_AS_GOOD):
            break
        checks.append(_compare(pixels, seal, grid, alignment, colour))
    return min(checks, key=lambda check: (_BEST_FIRST.index(check.result), len(check.changes), len(check.marks)))


def _compare(pixels: np.ndarray, seal: Seal, grid: np.ndarray, alignment: Alignment, colour: Colour) -> PageCheck:
    record = alignment.record
    overlay = lay_over(pixels, alignment, magnification(grid, record))
    coverage = survey(overlay, record, pixels.shape)
    likeness = compare(overlay, alignment.found, coverage.judged)
    differences = Differences(overlay, likeness, coverage)
    height, width = record.picture.shape
    blank = PageCheck("not-assessed", "", record=record, found=overlay.grey[:height, :width])
    blank = replace(blank, outline=overlay.nodes[[0, 0, -1, -1], [0, -1, -1, 0]])

    def in_mm(boxes: Sequence[Box]) -> tuple[Rectangle, ...]:
        on_page = (around(box, 1, record.picture.shape) for box in boxes)
        return tuple(Rectangle(*(round(length * 25.4 / record.dpi, 1) for length in box)) for box in on_page)

    if _is_another_page(alignment, differences):
        reason = "the print round the seal is not the page that it was issued on"
        return replace(blank, result="changed", reason=reason, changes=in_mm([bounds(differences.points)]))
    if likeness.blur > _MOST_BLUR:
        return replace(blank, reason="the picture is too blurred to compare the text; scan it, or take a sharper photo")

    soft = soft_blocks(overlay, likeness, coverage)
    sorting = Sorting(differences, alignment, soft, colour, two_level=seal.is_two_tone)
    check = replace(
        blank, changes=in_mm(sorting.changes), marks=tuple(Mark(one, "ink") for one in in_mm(sorting.marks))
    )
    if check.changes:
        return replace(check, result="changed", reason=f"the print differs from what was issued {_in(check.changes)}")
    if doubt := _doubt(differences, sorting, soft):
        return replace(check, reason=doubt)
    if check.marks:
        reason = f"no print was found changed, but there is handwriting, a stamp or wear {_in(check.marks)}"
        return replace(check, result="marked", reason=reason)
    return replace(check, result="same", reason="the page is as it was issued")


def _in(places: Sequence[object]) -> str:
    return "in one place" if len(places) == 1 else f"in {len(places)} places"


def _is_another_page(alignment: Alignment, differences: Differences) -> bool:
    """Whether the issued print is missing from paper that is in plain view, and other print is there instead."""
    coverage, (x, y) = differences.coverage, (alignment.tiles // BLOCK).astype(int).T
    lit = (differences.overlay.light > 0.6 * coverage.paper) & ~coverage.outside
    in_view = lit[y, x]
    if in_view.sum() < max(3, 0.3 * len(in_view)) or alignment.sure[in_view].mean() >= _ANOTHER_PAGE:
        return False
    if alignment.sure.sum() >= 8:  # that is no chance: the page is the right one, and part of it is hidden
        return False
    text = coverage.text & lit
    if text.any() and np.median(kept_share(differences.overlay, differences.likeness)[text]) > _UNDER_A_STAMP:
        return False
    inked = differences.drawn(differences.added & (differences.mass > 0.25), BLOCK) > 0
    return bool((inked & lit).sum() > max(30, 0.1 * coverage.text.sum()))


def _doubt(differences: Differences, sorting: Sorting, soft: np.ndarray) -> str | None:
    """Why a page with no sure change cannot be called the same."""
    coverage = differences.coverage
    text, most = coverage.text, min(_MOST_HIDDEN, 0.2 * np.count_nonzero(coverage.text))
    if (coverage.outside & text).any() or (coverage.outside | coverage.covered).mean() > _MOST_OUTSIDE:
        return "only part of the page is in the picture; scan or photograph all of it"
    if np.count_nonzero(soft) > most:
        return "part of the text is blurred or faint; scan the page, or take a sharper photo"
    missing = text & (coverage.covered | (kept_share(differences.overlay, differences.likeness) < 0.3))
    if np.count_nonzero(missing) > most:
        return "part of the text is hidden, missing or out of place; lay the whole page flat, and try again"
    if sorting.other_fonts:
        return "the page was printed in other fonts than those it was issued in; compare the text by eye"
    if sorting.marks_on_text > _MOST_MARKS_ON_TEXT:
        return "the page is too worn or the scan too rough to compare the text; scan it in grey or colour"
    return None
