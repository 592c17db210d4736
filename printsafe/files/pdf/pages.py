"""PDF pages as pixels: as a scanner stored them, or as a printer would lay them down."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pypdfium2.raw as raw

from printsafe.errors import InputError
from printsafe.files.memory import InputFile
from printsafe.files.pdf.document import PdfFile, bitmap_over, open_pdf
from printsafe.files.pdf.grid import Grid, is_compact_scan, native_grid, printer_grid, seal_dpi, snap
from printsafe.files.pdf.images import whole_layer
from printsafe.files.pdf.layers import Layer, as_six, find_layers, has_drawing, mask_layers
from printsafe.files.pdf.views import show_fields, view_flags
from printsafe.files.pictures.decoding import PageReader, Raster, check_size, damaged, lost_page

_BAND_PIXELS = 40_000_000  # pdfium keeps working copies, in colour, of what it paints in one call


@dataclass(frozen=True)
class PageFacts:
    """A page's size as shown, in points, and the printer resolution that its seal was made for, if it has one."""

    width: float
    height: float
    printer_dpi: int | None


def render_page(path: InputFile, dpi: float, *, page: int = 1) -> np.ndarray:
    """One page as a viewer prints it, at `dpi`. A seal that was made for that resolution comes out dot for dot."""
    if not (math.isfinite(dpi) and dpi > 0):
        raise InputError(f"{path}: cannot render at {dpi} dpi; give a resolution above 0")
    with open_pdf(path) as pdf:
        if not 1 <= page <= len(pdf.document):
            raise InputError(f"{path}: there is no page {page}; give a page from 1 to {len(pdf.document)}")
        with pdf.page(page - 1) as sheet:
            _whole_layers(pdf, page - 1, sheet)
            return _paint(path, sheet, printer_grid(sheet.get_size(), dpi), printing=True)


def page_text(path: InputFile, page: int) -> str:
    with open_pdf(path) as pdf, pdf.page(page - 1) as sheet, closing(sheet.get_textpage()) as text:
        return text.get_text_bounded()


@contextmanager
def pdf_pages(path: InputFile) -> Iterator[list[PageReader]]:
    """Each page on the pixels of its finest image, which is not resampled."""
    with open_pdf(path) as pdf:
        pages: list[PageReader] = [partial(_read_page, pdf, index) for index in range(len(pdf.document))]
        yield [*pages, lost_page(path, "PDF", and_the_rest=True)] if pdf.open_ended else pages


def page_facts(path: InputFile) -> list[PageFacts]:
    """What printing needs to know of each page. Raises InputError unless all are whole."""
    facts = []
    with open_pdf(path) as pdf:
        if pdf.open_ended:
            raise damaged(path, "PDF")
        for index in range(len(pdf.document)):
            with pdf.page(index) as page:
                width, height = page.get_size()
                facts.append(PageFacts(width, height, seal_dpi(_whole_layers(pdf, index, page))))
    return facts


def _read_page(pdf: PdfFile, index: int, colour: bool) -> Raster:
    with pdf.page(index) as page:
        layers = _whole_layers(pdf, index, page)
        masks = mask_layers(layers, pdf.masks.get(index, []))
        for mask in masks:
            check_size(pdf.path, mask.width, mask.height)
        grid = native_grid(page.get_size(), layers + masks, drawing=has_drawing(page))
        is_compressed = is_compact_scan(page.get_size(), layers + masks)
        for layer in layers + masks:
            snap(layer, grid)
        return Raster(_paint(pdf.path, page, grid, colour=colour), grid.dpi, True, is_compressed)


def _whole_layers(pdf: PdfFile, index: int, page: Any) -> list[Layer]:
    layers = find_layers(page)
    if not layers:  # which is also how a scan looks when its image, or the instruction to draw it, is lost
        from printsafe.files.pdf.repair import page_is_whole

        if not page_is_whole(pdf.file, index):
            raise damaged(pdf.path, "PDF")
    return [whole_layer(pdf.path, layer) for layer in layers]


def _paint(path: InputFile, page: Any, grid: Grid, *, colour: bool = False, printing: bool = False) -> np.ndarray:
    check_size(path, grid.width, grid.height)
    pixels = np.full((grid.height, grid.width, 3) if colour else (grid.height, grid.width), 255, np.uint8)
    show_fields(page)
    flags = view_flags(printing=printing, colour=colour)
    matrix = raw.FS_MATRIX(*as_six(grid.from_sheet))
    step = max(1, _BAND_PIXELS // grid.width)
    with bitmap_over(pixels) as bitmap:
        for top in range(0, grid.height, step):
            clip = raw.FS_RECTF(0, top, grid.width, min(top + step, grid.height))
            raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, clip, flags)
    return pixels
