"""The checks that only a PDF allows. docs/exact-comparison.md says what counts as a difference."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from typing import Any

import cv2
import numpy as np

from printsafe.files.pdf.document import PdfFile
from printsafe.files.pdf.hidden import Hidden, find_hidden
from printsafe.files.pdf.layers import find_layers, has_drawing
from printsafe.files.pdf.text import moved, read_notes, read_text
from printsafe.files.pdf.views import draw_view, show_fields, viewed_pdf
from printsafe.frame.layout import Box
from printsafe.reader.seals import Seal
from printsafe.records.document_record import DocumentRecord
from printsafe.records.issued import Issued
from printsafe.records.page_record import MOST_PIXELS, PageRecord, Rectangle
from printsafe.verifying.exact.appearance import appearance, unveiled_view
from printsafe.verifying.exact.comparison import Compared, compare
from printsafe.verifying.exact.expectation import Canvas, expect, hidden_in, issued_text, own_canvas, seal_on, with_seal
from printsafe.verifying.exact.hidden_text import has_new_words
from printsafe.verifying.exact.placement import place_by_seal, quarter_turns
from printsafe.verifying.page.check import Mark, PageCheck
from printsafe.wording.reason import Reason

_MOST_GROWTH = 1.7  # in area; on a larger sheet the page is one thing among others, as a card is
_MOST_WHEN_MOVED = 20  # with more changes, a page that was scaled or shifted may only be out of line
_SKETCH_DPI, _SKETCH_SIDE = 24, 400
_LEAST_LIKENESS = 0.5  # between two sketches; with less, it is another page and not a changed one
_MOST_TRIED = 3
_GLANCE_SIDE = 800


class GivenPdf:
    """An open PDF that is being checked. A check's `outline` is in the pixels of a page of the given `shape`."""

    def __init__(self, pdf: PdfFile) -> None:
        self._pdf = pdf

    def place(
        self, number: int, shape: tuple[int, ...], seal: Seal, issued: Issued, document: DocumentRecord
    ) -> list[np.ndarray]:
        """Matrices that may take points on the issued page or card to points on this one, if it was never printed."""
        assert seal.corners is not None
        with self._pdf.page(number - 1) as page:
            corners = seal.corners * np.divide(page.get_size(), shape[::-1])
            place = seal_on(document, Canvas(72, (0, 0), (0, 0)))
            return place_by_seal(page, corners, place, issued.printer_dpi)

    def compare(
        self, number: int, shape: tuple[int, ...], placed: np.ndarray, document: DocumentRecord, page_of: int,
        sealed: tuple[Seal, Issued] | None = None,
    ) -> PageCheck | None:  # fmt: skip
        """Compare page `number` with page `page_of` of the document. None if the two could not be lined up."""
        with self._pdf.page(number - 1) as page:
            size = page.get_size()
            canvas = _widened(own_canvas(document, page_of), placed, size, is_card=bool(document.card))
            to_pixels = canvas.from_points @ np.linalg.inv(placed)
            found = appearance(page, to_pixels, canvas.shape)
        expected, place = expect(document, page_of, canvas), seal_on(document, canvas) if sealed else None
        if sealed and place and (header := sealed[0].header):
            expected = with_seal(expected, header, sealed[1], place, canvas)
        hidden = self._hidden
        unveiled = (
            unveiled_view(hidden.unveiled, number, to_pixels, canvas.shape) if hidden and hidden.unveiled else None
        )
        compared = compare(expected, found, unveiled)
        is_moved = not any(np.allclose(placed, turn, atol=1e-3) for turn in quarter_turns(size))
        if is_moved and sum(kind != "unsure" for _, kind in compared.differences) > _MOST_WHEN_MOVED:
            return None
        record = PageRecord(compared.issued, canvas.dpi, place, page_of, document.pages)
        rows, columns = canvas.shape
        corners = np.array([[0, 0, 1], [columns, 0, 1], [columns, rows, 1], [0, rows, 1]]) @ np.linalg.inv(to_pixels).T
        outline = corners[:, :2] * np.divide(shape[::-1], size)
        return replace(_concluded(compared, record, self._acts_unlike(document)), outline=outline)

    def likeliest(
        self, number: int, pages: Sequence[tuple[DocumentRecord, int, np.ndarray | None]]
    ) -> list[tuple[int, np.ndarray]]:
        """The indices of the few issued pages that this one resembles most, each with its matrix, best first.

        Each of `pages` is a document, a page of it, and the matrix by which its sealed page was found.
        """
        sketches: dict[bytes, np.ndarray] = {}
        ranked = []
        with self._pdf.page(number - 1) as page:
            turns = quarter_turns(page.get_size())
            for index, (document, page_of, placed) in enumerate(pages):
                with viewed_pdf(document.pdf or b"") as pdf, closing(pdf[page_of - 1]) as own:
                    issued = _sketch(own, np.eye(3))
                fits = []
                for matrix in turns if placed is None else [placed, *turns]:
                    if (key := matrix.tobytes()) not in sketches:
                        sketches[key] = _sketch(page, np.linalg.inv(matrix))
                    fits.append((_likeness(issued, sketches[key]), matrix))
                likeness, matrix = max(fits, key=lambda fit: fit[0])
                if likeness >= _LEAST_LIKENESS:
                    ranked.append((likeness, index, matrix))
                if likeness == 1:
                    break
        return [(index, matrix) for _, index, matrix in sorted(ranked, key=lambda one: -one[0])[:_MOST_TRIED]]

    def is_a_picture(self, number: int) -> bool:
        """Whether the page has images and nothing else to see, as a scan has."""
        with self._pdf.page(number - 1) as page:
            width, height = page.get_size()
            return sum(layer.area for layer in find_layers(page)) > width * height / 2 and not has_drawing(page)

    def holds_text(self, number: int) -> bool:
        """What OCR makes of the specks in a scan does not count."""
        with self._pdf.page(number - 1) as page:
            has_text = read_text(page).characters.strip() or any(note.value for note in read_notes(page))
        return bool(has_text) and not self.is_a_picture(number)

    def doubt(self, number: int, document: DocumentRecord, page_of: int) -> Reason | None:
        """Why the picture of a scanned page, as the screen shows it, may not be all that the page says."""
        hidden = self._hidden
        with self._pdf.page(number - 1) as page:
            text, views = read_text(page), []
            if read_notes(page) or (hidden and hidden.unveiled):
                views = [_glance(page, printing=True), _glance(page, printing=False)]
        if hidden and hidden.unveiled:
            with viewed_pdf(hidden.unveiled) as pdf, closing(pdf[number - 1]) as page:
                views.append(_glance(page, printing=False))
        if any(not np.array_equal(view, views[0]) for view in views):
            return Reason("pdf-shows-two-ways")
        if text.characters.strip() and has_new_words(text, issued_text(document, page_of)):
            return Reason("pdf-hides-text")
        return Reason("pdf-has-scripts") if hidden and self._acts_unlike(document) else None

    def _acts_unlike(self, document: DocumentRecord) -> bool:
        """Whether the file has a script or attachment that the issued one lacks, or cannot be searched for one."""
        if self._hidden is None or not self._hidden.scripts:
            return self._hidden is None
        issued = hidden_in(document.pdf) if document.pdf else None
        return not (issued and self._hidden.scripts <= issued.scripts)

    @cached_property
    def _hidden(self) -> Hidden | None:
        return find_hidden(self._pdf.file)


def _widened(canvas: Canvas, placed: np.ndarray, size: tuple[float, float], *, is_card: bool) -> Canvas:
    """The canvas with whatever margins the found page has gained."""
    [sheet] = moved(np.array([[0, 0, *size]]), canvas.from_points @ np.linalg.inv(placed)).round().astype(int)
    rows, columns = canvas.shape
    left, top, right, bottom = min(0, sheet[0]), min(0, sheet[1]), max(columns, sheet[2]), max(rows, sheet[3])
    if is_card or (right - left) * (bottom - top) > min(_MOST_GROWTH * rows * columns, 2 * MOST_PIXELS):
        return canvas
    return Canvas(canvas.dpi, (int(-left), int(-top)), (int(bottom - top), int(right - left)))


def _concluded(compared: Compared, record: PageRecord, has_scripts: bool) -> PageCheck:
    rows, columns = record.picture.shape

    def in_mm(box: Box) -> Rectangle:
        x, y = min(box.x, columns - 1), min(box.y, rows - 1)
        inside = x, y, min(box.width + 1, columns - x), min(box.height + 1, rows - y)
        return Rectangle(*(round(length * 25.4 / record.dpi, 1) for length in inside))

    changes = tuple(in_mm(box) for box, kind in compared.differences if kind == "change")
    marks = [Mark(in_mm(box), kind) for box, kind in compared.differences if kind != "change"]
    hidden = [Mark(in_mm(box), "print-added") for box in compared.hidden]
    check = PageCheck("same", Reason("page-same"), changes, (*marks, *hidden), record, compared.found)
    if changes:
        return replace(check, result="changed", reason=Reason("print-changed", count=len(changes)))
    if has_scripts:
        return replace(check, result="not-assessed", reason=Reason("pdf-has-scripts"))
    if any(mark.kind == "unsure" for mark in marks):
        return replace(check, result="marked", reason=Reason("pdf-other-fonts"))
    if hidden:
        return replace(check, result="marked", reason=Reason("pdf-hides-text"))
    return replace(check, result="marked", reason=Reason("pdf-added-to", count=len(marks))) if marks else check


def _sketch(page: Any, to_issued: np.ndarray) -> np.ndarray:
    """The page's darkness in a small picture of a fixed size."""
    show_fields(page)
    to_pixels = np.diag([_SKETCH_DPI / 72, _SKETCH_DPI / 72, 1]) @ to_issued
    grey = draw_view(page, to_pixels, (_SKETCH_SIDE, _SKETCH_SIDE), printing=True, finer=2)
    return cv2.blur(255 - grey.astype(np.float32), (2, 2))


def _glance(page: Any, *, printing: bool) -> np.ndarray:
    show_fields(page)
    scale = _GLANCE_SIDE / max(page.get_size())
    return draw_view(page, np.diag([scale, scale, 1]), (_GLANCE_SIDE, _GLANCE_SIDE), printing=printing)


def _likeness(one: np.ndarray, other: np.ndarray) -> float:
    """From 0 to 1, by how much of the emptier one's ink the other has, and a little by how much is left over."""
    if np.array_equal(one, other):
        return 1
    shared, (less, more) = np.minimum(one, other).sum(), sorted((one.sum(), other.sum()))
    return float(0.5 * shared / max(less, 1) + 0.499 * shared / max(more, 1))
