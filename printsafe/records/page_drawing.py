"""From a page of an issued PDF to the picture that a scan is compared with."""

import math
from contextlib import closing

import cv2
import numpy as np

from printsafe.files.pdf.views import POINTS_A_MM, draw_view, fonts_embedded, show_fields, viewed_pdf
from printsafe.records.page_record import GREY_STEP, LEAST_SIDE, MOST_PIXELS, MOST_SIDE, PageRecord, Rectangle, lies_on

FINER = 3  # so that a page is drawn at a printer's resolution
_DPI = 200  # finer would make slower checks, and show little more than a 300 dpi scan does
_SEAL_BLEED_MM = 0.2
_GREYS = (np.round(np.arange(256) / GREY_STEP) * GREY_STEP).astype(np.uint8)

Millimetres = tuple[float, float, float, float]


def record_page(pdf: bytes, page: int, card: Millimetres | None, seal: Millimetres | None) -> PageRecord:
    """One page, counted from 1, as it prints: with its filled-in fields and the comments that print.

    `card` and `seal` are left, top, width and height from the top left of the page as shown. With a `card`, only that
    part is kept, and the record measures from the card's corner. Raises ValueError if there is no such page.
    """
    with viewed_pdf(pdf) as document:
        pages = len(document)
        if not 1 <= page <= pages:
            raise ValueError(f"there is no page {page} in a PDF of {pages}")
        with closing(document[page - 1]) as sheet:
            area = Rectangle(*(card or (0, 0, *(side / POINTS_A_MM for side in sheet.get_size()))))
            place = Rectangle(seal[0] - area.x, seal[1] - area.y, seal[2], seal[3]) if seal else None
            if place and not lies_on(place, area.width, area.height):
                raise ValueError("the seal does not lie on the page or card that is to be recorded")
            dpi = record_dpi(area)
            set_afresh = show_fields(sheet)  # by each viewer, in a font of its choice
            drawn = draw_view(sheet, *pixels_of(area, dpi), printing=True, finer=FINER)
            picture, embedded = cv2.LUT(drawn, _GREYS), not set_afresh and fonts_embedded(sheet)
    if place:
        picture[seal_pixels(place, dpi)] = 255
    return PageRecord(picture, dpi, place, page, pages, embedded)


def record_dpi(area: Rectangle) -> int:
    finest = min(math.sqrt(MOST_PIXELS / area.width / area.height), MOST_SIDE / max(area[2:]))
    return max(1, min(_DPI, math.floor(0.999 * 25.4 * finest)))


def pixels_of(area: Rectangle, dpi: float) -> tuple[np.ndarray, tuple[int, int]]:
    """The matrix from a page's points to the pixels of this part of it, and their rows and columns."""
    unit = dpi / 25.4
    width, height = (max(LEAST_SIDE, round(side * unit)) for side in area[2:])
    return np.array([[dpi / 72, 0, -area.x * unit], [0, dpi / 72, -area.y * unit], [0, 0, 1]]), (height, width)


def seal_pixels(seal: Rectangle, dpi: float) -> tuple[slice, slice]:
    """The pixels that a record leaves blank."""
    low = np.floor((np.array(seal[:2]) - _SEAL_BLEED_MM) * dpi / 25.4).clip(0).astype(int)
    high = np.ceil((np.add(seal[:2], seal[2:]) + _SEAL_BLEED_MM) * dpi / 25.4).clip(0).astype(int)
    return slice(low[1], high[1]), slice(low[0], high[0])
