"""A PDF page as a viewer shows it on the screen or sends it to a printer, with its fields, comments and layers."""

import ctypes
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from functools import reduce
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from printsafe.files.pdf.document import bitmap_over
from printsafe.files.pictures.decoding import quietly

POINTS_A_MM = 72 / 25.4
_BAND_PIXELS = 4_000_000


@contextmanager
def viewed_pdf(data: bytes) -> Iterator[Any]:
    """The document, ready to draw its form fields. Raises ValueError if it, or a page in the block, will not open."""
    try:
        with quietly(), closing(pdfium.PdfDocument(data)) as document:
            document.init_forms()  # which draws the fields that hold a value and no picture of it
            yield document
    except pdfium.PdfiumError as error:
        raise ValueError("the PDF is damaged") from error


def show_fields(page: Any) -> bool:
    """Have form fields drawn as comments are, which pdfium leaves to a viewer. Returns whether any has text to set."""
    kinds = set()
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        note = raw.FPDFPage_GetAnnot(page, index)
        kinds.add(kind := raw.FPDFAnnot_GetSubtype(note))
        if kind == raw.FPDF_ANNOT_WIDGET:
            raw.FPDFAnnot_SetStringValue(note, b"Subtype", (ctypes.c_ushort * 6)(*b"Stamp"))
        raw.FPDFPage_CloseAnnot(note)
    return not kinds.isdisjoint((raw.FPDF_ANNOT_WIDGET, raw.FPDF_ANNOT_FREETEXT))


def view_flags(*, printing: bool, colour: bool) -> int:
    return raw.FPDF_ANNOT | (raw.FPDF_PRINTING if printing else 0) | (raw.FPDF_REVERSE_BYTE_ORDER if colour else 0)


def draw_view(
    page: Any, to_pixels: np.ndarray, shape: tuple[int, int], *, printing: bool, finer: int = 1, colour: bool = False
) -> np.ndarray:
    """The page in grey or RGB. `to_pixels` is 3 x 3, and takes points from the top left of the page as shown.

    It is drawn `finer` times as large and then reduced, since pdfium moves letters to whole pixels and widens
    hairlines.
    """
    height, width = shape
    flags = view_flags(printing=printing, colour=colour)
    step, bands = max(1, _BAND_PIXELS // (finer * finer * width)), []
    for top in range(0, height, step):
        rows = min(step, height - top)
        fine = np.full((finer * rows, finer * width, *((3,) if colour else ())), 255, np.uint8)
        matrix = finer * (to_pixels[:2] - [[0, 0, 0], [0, 0, top]])
        with bitmap_over(fine) as bitmap:
            clip = raw.FS_RECTF(0, 0, finer * width, finer * rows)
            raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, raw.FS_MATRIX(*matrix.T.ravel()), clip, flags)
        bands.append(_reduced(fine, finer))
    return np.concatenate(bands)


def _reduced(fine: np.ndarray, factor: int) -> np.ndarray:
    """The means of squares of pixels. OpenCV's own takes twice as long, unless it halves."""
    import cv2

    if factor < 3:
        return cv2.resize(fine, None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA)
    rows = fine.reshape(-1, factor, *fine.shape[1:]).sum(axis=1, dtype=np.uint16)
    return cv2.convertScaleAbs(reduce(np.add, (rows[:, n::factor] for n in range(factor))), alpha=1 / factor**2)


def fonts_embedded(page: Any) -> bool:
    texts = page.get_objects([raw.FPDF_PAGEOBJ_TEXT])
    return all(raw.FPDFFont_GetIsEmbedded(raw.FPDFTextObj_GetFont(text)) for text in texts)


@contextmanager
def only(page: Any, kinds: Collection[int]) -> Iterator[None]:
    """Within the block, the page draws only its objects of these kinds."""
    others = [item for item in page.get_objects() if item.type not in (*kinds, raw.FPDF_PAGEOBJ_FORM)]
    try:
        for item in others:
            raw.FPDFPageObj_SetIsActive(item, False)
        yield
    finally:
        for item in others:
            raw.FPDFPageObj_SetIsActive(item, True)
