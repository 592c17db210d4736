"""A dry run's sheet of every seal's picture, so that a clerk can look over a class at a glance."""

import io
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pikepdf
from PIL import Image
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader

from printsafe.errors import InputError
from printsafe.typesetting.bitmap import printable_bytes
from printsafe.typesetting.fonts import BUNDLED, fonts_in, with_fallbacks
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.paper import PAPERS
from printsafe.typesetting.shaping import Style
from printsafe.typesetting.typeset import LEADING, REPORTLAB, Face, Page, draw_line, fit_text
from printsafe.workers import chunks

_COLUMNS, _ROWS = 5, 4
_MARGIN, _HEAD, _GAP = 12 * mm, 12 * mm, 4 * mm
_PICTURE_HEIGHT = 42 * mm
_INK, _GREY, _RED = "#000000", "#555555", "#b3261e"
_THUMBNAIL_PIXELS = 320


class Contact(NamedTuple):
    """One row's picture as a JPEG. `doubt` says why a person should look at it."""

    line: int
    name: str
    picture: bytes
    doubt: str | None = None
    is_issued: bool = False


def thumbnail(cover: np.ndarray) -> bytes:
    picture = Image.fromarray(cover)
    picture.thumbnail((_THUMBNAIL_PIXELS, _THUMBNAIL_PIXELS))
    picture.save(jpeg := io.BytesIO(), "JPEG", quality=85)
    return jpeg.getvalue()


def contact_sheet(contacts: Sequence[Contact], paper: str, house: HouseStyle) -> bytes:
    """The doubtful pictures come first."""
    width, height = (side * mm for side in PAPERS[paper])
    across, down = (width - 2 * _MARGIN + _GAP) / _COLUMNS, (height - 2 * _MARGIN - _HEAD) / _ROWS
    face, drawn = Face(Style(with_fallbacks(fonts_in(BUNDLED["inter"]), house.fonts))), io.BytesIO()
    doubtful = sum(bool(contact.doubt) for contact in contacts)
    heading = f"The pictures in the seals. Rows: {len(contacts)}. To look at: {doubtful}. This sheet is not a document."
    with REPORTLAB:
        canvas = Page(drawn, pagesize=(width, height), pageCompression=False)
        canvas.setTitle("Contact sheet")
        for page in chunks(sorted(contacts, key=lambda one: (not one.doubt, one.line)), _COLUMNS * _ROWS):
            draw_line(canvas, face, 10, _MARGIN, height - _MARGIN - 10, heading, _INK)
            for index, contact in enumerate(page):
                left, top = _MARGIN + index % _COLUMNS * across, height - _MARGIN - _HEAD - index // _COLUMNS * down
                _draw_contact(canvas, face, contact, left, top, across - _GAP)
            canvas.showPage()
        canvas.save()
    with pikepdf.open(drawn) as pdf:
        canvas.embed(pdf)
        return printable_bytes(pdf)


def _draw_contact(canvas: Page, face: Face, contact: Contact, left: float, top: float, width: float) -> None:
    y = top - _PICTURE_HEIGHT
    canvas.drawImage(
        ImageReader(io.BytesIO(contact.picture)), left, y, width, _PICTURE_HEIGHT, preserveAspectRatio=True
    )
    canvas.setStrokeColor(_RED if contact.doubt else "#cccccc")
    canvas.setLineWidth(2 if contact.doubt else 0.4)
    canvas.rect(left, y, width, _PICTURE_HEIGHT)
    doubt = contact.doubt and f"{contact.doubt[0].upper()}{contact.doubt[1:]}."
    where = f"Line {contact.line}" + ", issued before" * contact.is_issued
    y -= 2
    for text, size, colour in ((contact.name, 8, _INK), (where, 6.5, _GREY), (doubt, 6.5, _RED)):
        try:
            block = fit_text(text or "", face, size, width, 2 * size * LEADING + 0.1)
        except InputError:  # a name that no font can set may still be recorded, on a page that does not print it
            continue
        for line_face, line in block.lines if block and text else ():
            y -= size * LEADING
            draw_line(canvas, line_face, block.size if block else size, left, y, line, colour)
