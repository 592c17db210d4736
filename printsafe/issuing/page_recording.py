"""From an issued PDF to the record of how its sealed page looks."""

import ctypes
import math
from contextlib import closing
from typing import Any

import cv2
import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from printsafe.files.pdf.document import bitmap_over
from printsafe.files.pictures.decoding import quietly
from printsafe.records.page_record import GREY_STEP, LEAST_SIDE, MOST_PIXELS, MOST_SIDE, PageRecord, Rectangle, lies_on

_DPI = 200  # finer would make larger records and slower checks, and show little more than a 300 dpi scan does
_FINER = 3  # pdfium moves letters to whole pixels and widens hairlines, so it draws at a printer's resolution
_BAND_ROWS = 800
_SEAL_BLEED_MM = 0.2
_GREYS = (np.round(np.arange(256) / GREY_STEP) * GREY_STEP).astype(np.uint8)

Millimetres = tuple[float, float, float, float]


def record_page(pdf: bytes, page: int, card: Millimetres | None, seal: Millimetres) -> PageRecord:
    """Record one page, counted from 1, as it prints: with its filled-in fields and the comments that print.

    `card` and `seal` are left, top, width and height from the top left of the page as shown. With a `card`, only that
    part is kept, and the record measures from the card's corner.
    """
    with quietly(), closing(pdfium.PdfDocument(pdf)) as document:
        document.init_forms()  # which draws the fields that hold a value and no picture of it
        pages = len(document)
        if not 1 <= page <= pages:
            raise ValueError(f"there is no page {page} in a PDF of {pages}")
        with closing(document[page - 1]) as sheet:
            area = Rectangle(*(card or (0, 0, *(side * 25.4 / 72 for side in sheet.get_size()))))
            place = Rectangle(seal[0] - area.x, seal[1] - area.y, seal[2], seal[3])
            if not lies_on(place, area.width, area.height):
                raise ValueError("the seal does not lie on the page or card that is to be recorded")
            finest = min(math.sqrt(MOST_PIXELS / area.width / area.height), MOST_SIDE / max(area[2:]))
            dpi = min(_DPI, math.floor(0.999 * 25.4 * finest))
            set_afresh = _show_fields(sheet)  # by each viewer, in a font of its choice
            picture, embedded = _draw(sheet, area, dpi), not set_afresh and _fonts_embedded(sheet)
    low = np.floor((np.array(place[:2]) - _SEAL_BLEED_MM) * dpi / 25.4).clip(0).astype(int)
    high = np.ceil((np.add(place[:2], place[2:]) + _SEAL_BLEED_MM) * dpi / 25.4).astype(int)
    picture[low[1] : high[1], low[0] : high[0]] = 255
    return PageRecord(picture, dpi, place, page, pages, embedded)


def _draw(sheet: Any, area: Rectangle, dpi: float) -> np.ndarray:
    width, height = (max(LEAST_SIDE, round(side * dpi / 25.4)) for side in area[2:])
    scale, bands = _FINER * dpi / 72, []
    for top in range(0, height, _BAND_ROWS):
        fine = np.full((_FINER * min(_BAND_ROWS, height - top), _FINER * width), 255, np.uint8)
        left, above = (length * 72 / 25.4 * scale for length in area[:2])
        matrix = raw.FS_MATRIX(scale, 0, 0, scale, -left, -above - _FINER * top)
        with bitmap_over(fine) as bitmap:
            clip = raw.FS_RECTF(0, 0, *fine.shape[::-1])
            raw.FPDF_RenderPageBitmapWithMatrix(bitmap, sheet, matrix, clip, raw.FPDF_ANNOT | raw.FPDF_PRINTING)
        bands.append(cv2.resize(fine, (width, len(fine) // _FINER), interpolation=cv2.INTER_AREA))
    return cv2.LUT(np.vstack(bands), _GREYS)


def _show_fields(sheet: Any) -> bool:
    """Have form fields drawn as comments are, which pdfium leaves to a viewer. Returns whether any has text to set."""
    kinds = set()
    for index in range(raw.FPDFPage_GetAnnotCount(sheet)):
        note = raw.FPDFPage_GetAnnot(sheet, index)
        kinds.add(kind := raw.FPDFAnnot_GetSubtype(note))
        if kind == raw.FPDF_ANNOT_WIDGET:
            raw.FPDFAnnot_SetStringValue(note, b"Subtype", (ctypes.c_ushort * 6)(*b"Stamp"))
        raw.FPDFPage_CloseAnnot(note)
    return not kinds.isdisjoint((raw.FPDF_ANNOT_WIDGET, raw.FPDF_ANNOT_FREETEXT))


def _fonts_embedded(sheet: Any) -> bool:
    texts = sheet.get_objects([raw.FPDF_PAGEOBJ_TEXT])
    return all(raw.FPDFFont_GetIsEmbedded(raw.FPDFTextObj_GetFont(text)) for text in texts)
