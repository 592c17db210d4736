"""PDF pages as grey pixels: as a scanner stored them, or as a printer would lay them down."""

import math
import mmap
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.decoding import Raster, check_pages, check_size, damaged, quietly
from printsafe.files.pdf_grid import Grid, native_grid, printer_grid, seal_dpi, snap
from printsafe.files.pdf_layers import Layer, Masks, as_six, find_layers, find_masks, has_drawing, is_whole, mask_layers
from printsafe.files.records import read_error

_BAND_PIXELS = 40_000_000  # pdfium keeps working copies, in colour, of what it paints in one call


@dataclass(frozen=True)
class PageFacts:
    """A page's size as shown, in points, and the printer resolution that its seal was made for, if it has one."""

    width: float
    height: float
    printer_dpi: int | None


def render_page(path: StrPath, dpi: float, *, page: int = 1) -> np.ndarray:
    """One page at `dpi`. A seal that was made for that resolution comes out dot for dot."""
    if not (math.isfinite(dpi) and dpi > 0):
        raise InputError(f"{path}: cannot render at {dpi} dpi; give a resolution above 0")
    with _open(path) as document:
        if not 1 <= page <= len(document):
            raise InputError(f"{path}: there is no page {page}; give a page from 1 to {len(document)}")
        with _page(path, document, page - 1) as sheet:
            _checked_layers(path, sheet)
            return _paint(path, sheet, printer_grid(sheet.get_size(), dpi))


def read_pdf(path: StrPath, file: BinaryIO) -> Iterator[Raster]:
    """Each page on the pixels of its finest image, which is not resampled."""
    with _open(path) as document:
        masks = find_masks(file)
        for index in range(len(document)):
            yield _read_page(path, document, index, masks.get(index, []))


def page_facts(path: StrPath) -> list[PageFacts]:
    """What printing needs to know of each page."""
    facts = []
    with _open(path) as document:
        for index in range(len(document)):
            with _page(path, document, index) as page:
                width, height = page.get_size()
                facts.append(PageFacts(width, height, seal_dpi(_checked_layers(path, page))))
    return facts


def _read_page(path: StrPath, document: Any, index: int, sizes: Masks) -> Raster:
    with _page(path, document, index) as page:
        layers = _checked_layers(path, page)
        masks = mask_layers(layers, sizes)
        for mask in masks:
            check_size(path, mask.width, mask.height)
        grid = native_grid(page.get_size(), layers + masks, drawing=has_drawing(page))
        for layer in layers + masks:
            snap(layer, grid)
        return Raster(_paint(path, page, grid), grid.dpi)


def _checked_layers(path: StrPath, page: Any) -> list[Layer]:
    layers = find_layers(page)
    for layer in layers:
        check_size(path, layer.width, layer.height)
        if not is_whole(layer):
            raise damaged(path, "PDF")
    return layers


def _paint(path: StrPath, page: Any, grid: Grid) -> np.ndarray:
    check_size(path, grid.width, grid.height)
    pixels = np.full((grid.height, grid.width), 255, np.uint8)
    matrix = raw.FS_MATRIX(*as_six(grid.from_sheet))
    step = max(1, _BAND_PIXELS // grid.width)
    bitmap = raw.FPDFBitmap_CreateEx(grid.width, grid.height, raw.FPDFBitmap_Gray, pixels.ctypes.data, grid.width)
    try:
        for top in range(0, grid.height, step):
            clip = raw.FS_RECTF(0, top, grid.width, min(top + step, grid.height))
            raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, clip, raw.FPDF_ANNOT)
    finally:
        raw.FPDFBitmap_Destroy(bitmap)
    return pixels


@contextmanager
def _page(path: StrPath, document: Any, index: int) -> Iterator[Any]:
    try:
        with quietly(), closing(document[index]) as page:
            yield page
    except (pdfium.PdfiumError, np.linalg.LinAlgError, OverflowError) as error:
        raise damaged(path, "PDF") from error


@contextmanager
def _open(path: StrPath) -> Iterator[Any]:
    try:
        with open(path, "rb") as file:
            document = _load(path, file)
            try:
                check_pages(path, len(document))
                yield document
            finally:
                with quietly():
                    document.close()
    except OSError as error:
        raise read_error(path, error) from error


def _load(path: StrPath, file: BinaryIO) -> Any:
    if b"%PDF-" not in file.read(1024):
        raise InputError(f"{path}: not a PDF file; give a PDF, such as share1.pdf in a job")
    # pdfium mends a cut file and shows what is left of it, so look for the end mark here.
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        end = data.rfind(b"%%EOF")
        if end < 0 or data.find(b" obj", end) >= 0:
            raise damaged(path, "PDF")
    try:
        with quietly():
            return pdfium.PdfDocument(file)
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise InputError(f"{path}: the PDF is encrypted; save a copy without a password") from error
        raise damaged(path, "PDF") from error
