"""From the record of a document to what one of its pages should look like in a PDF."""

import io
from contextlib import closing
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from printsafe.files.pdf.hidden import Hidden, find_hidden
from printsafe.files.pdf.text import Note, read_notes, read_text
from printsafe.files.pdf.views import POINTS_A_MM, viewed_pdf
from printsafe.frame.dots import dot_box, seal_dots
from printsafe.frame.header import Header
from printsafe.frame.layout import Box
from printsafe.records.document_record import DocumentRecord
from printsafe.records.issued import Issued
from printsafe.records.page_drawing import FINER, record_dpi, seal_pixels
from printsafe.records.page_record import Rectangle, unpack_page
from printsafe.verifying.exact.appearance import Appearance, View, appearance, unveiled_view
from printsafe.verifying.exact.comparison import Expected
from printsafe.verifying.exact.differences import differing

_NOTE_MARGIN = 17  # pixels round what was drawn on a stamped PDF beside the seal


class Canvas(NamedTuple):
    """The pixels on which two pages are compared. The issued page's top left corner is pixel `origin`."""

    dpi: float
    origin: tuple[int, int]
    shape: tuple[int, int]

    @property
    def from_points(self) -> np.ndarray:
        return np.array([[self.dpi / 72, 0, self.origin[0]], [0, self.dpi / 72, self.origin[1]], [0, 0, 1]])


def own_canvas(document: DocumentRecord, number: int) -> Canvas:
    """The issued page or card, and no more."""
    if number == document.page and document.picture:
        record = unpack_page(document.picture)
        return Canvas(record.dpi, (0, 0), record.picture.shape)
    with viewed_pdf(document.pdf or b"") as pdf:
        area = document.card or Rectangle(0, 0, *(side / POINTS_A_MM for side in pdf.get_page_size(number - 1)))
    dpi = record_dpi(area)
    return Canvas(dpi, (0, 0), (max(1, round(area.height * dpi / 25.4)), max(1, round(area.width * dpi / 25.4))))


def expect(document: DocumentRecord, number: int, canvas: Canvas) -> Expected:
    """Raises ValueError if the record is damaged."""
    picture = None
    if number == document.page and document.picture:
        picture, drawn = np.full(canvas.shape, 255, np.uint8), unpack_page(document.picture).picture
        picture[Box(*canvas.origin, *drawn.shape[::-1]).slices] = drawn
    if document.pdf is None:
        assert picture is not None
        return Expected(Appearance([View(picture)]))
    x, y = (length * POINTS_A_MM for length in (document.card or (0, 0))[:2])
    to_pixels = canvas.from_points @ [[1, 0, -x], [0, 1, -y], [0, 0, 1]]
    with viewed_pdf(document.pdf) as pdf, closing(pdf[number - 1]) as page:
        issued = appearance(page, to_pixels, canvas.shape)
    hidden = hidden_in(document.pdf)
    unveiled = unveiled_view(hidden.unveiled, number, to_pixels, canvas.shape) if hidden and hidden.unveiled else None
    if picture is None:
        return Expected(issued, unveiled=unveiled)
    return _with_note(issued, unveiled, picture)


def _with_note(source: Appearance, unveiled: View | None, picture: np.ndarray) -> Expected:
    """A PDF from before it was stamped, with what the record's picture has besides: a note, and the seal's margin."""
    extra = np.logical_or(*differing(source.views[0], View(picture))).view(np.uint8)
    extra = cv2.dilate(extra, np.ones((_NOTE_MARGIN, _NOTE_MARGIN), np.uint8))
    boxes = cv2.connectedComponentsWithStats(extra)[2][1:, :4]

    def pasted(view: View) -> View:
        return replace(view, grey=np.where(extra, picture, view.grey))

    notes = (*source.notes, *(Note("", np.array([x, y, x + width, y + height])) for x, y, width, height in boxes))
    page = replace(source, views=list(map(pasted, source.views)), notes=notes)
    return Expected(page, unveiled=unveiled and pasted(unveiled))


def seal_on(document: DocumentRecord, canvas: Canvas) -> Rectangle:
    """The seal's place, in millimetres from the canvas's top left."""
    x, y = np.array(canvas.origin) * 25.4 / canvas.dpi - (document.card or (0, 0))[:2]
    return document.seal._replace(x=document.seal.x + x, y=document.seal.y + y)


def with_seal(expected: Expected, header: Header, issued: Issued, place: Rectangle, canvas: Canvas) -> Expected:
    """The page with its seal as that would be drawn. The copy patch is left out: only a register knows it."""
    dots = seal_dots(header, issued.share1, issued.cell_dots, None, issued.message).astype(np.float32)
    if patch := issued.layout.patch_box:
        dots[dot_box(issued.layout, patch, issued.cell_dots).slices] = np.nan
    rows, columns = (
        slice(*part.indices(side)[:2]) for part, side in zip(seal_pixels(place, canvas.dpi), canvas.shape, strict=True)
    )
    box = Box(columns.start, rows.start, columns.stop - columns.start, rows.stop - rows.start)
    x, y, width, height = (length * FINER * canvas.dpi / 25.4 for length in place)
    across, down = width / dots.shape[1], height / len(dots)
    matrix = [[across, 0, x - FINER * box.x + across / 2 - 0.5], [0, down, y - FINER * box.y + down / 2 - 0.5]]
    fine = cv2.warpAffine(dots, np.array(matrix), (FINER * box.width, FINER * box.height), borderValue=(255,))
    return replace(expected, seal=cv2.resize(fine, box[2:], interpolation=cv2.INTER_AREA), seal_at=box)


def issued_text(document: DocumentRecord, number: int) -> str:
    """With the values of its fields, which become text when a file is flattened. It is empty if it is not known."""
    if document.pdf is None:
        return ""
    with viewed_pdf(document.pdf) as pdf, closing(pdf[number - 1]) as page:
        return " ".join([read_text(page).characters, *(note.value for note in read_notes(page))])


@lru_cache(maxsize=1)
def hidden_in(pdf: bytes) -> Hidden | None:
    """Each page of a long document asks again."""
    return find_hidden(io.BytesIO(pdf))
