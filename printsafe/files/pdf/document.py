"""An open PDF, repaired in memory if it has to be, that knows which of its pages are lost."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, BinaryIO

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from printsafe.errors import InputError
from printsafe.files.memory import InputFile, mapped, open_binary
from printsafe.files.pdf.layers import Masks, find_masks
from printsafe.files.pictures.decoding import check_pages, damaged, quietly
from printsafe.files.versioned import read_error

_INDEX = re.compile(rb"endobj\s*(?:%[^\r\n]*\s+)*(?:xref|startxref|trailer)|/XRef\b|%%EOF")
_MASK = re.compile(rb"/S?Mask\s+\d")  # an image's dictionary is never compressed


@dataclass
class PdfFile:
    """`lost` holds the indices of pages that are gone. If `open_ended`, more pages may have followed the last."""

    path: InputFile
    file: BinaryIO
    document: Any
    masked: bool
    lost: frozenset[int] = frozenset()
    open_ended: bool = False

    @cached_property
    def masks(self) -> dict[int, Masks]:
        return find_masks(self.file) if self.masked else {}

    @contextmanager
    def page(self, index: int) -> Iterator[Any]:
        if index in self.lost:
            raise damaged(self.path, "PDF")
        try:
            with quietly(), closing(self.document[index]) as page:
                yield page
        except (pdfium.PdfiumError, np.linalg.LinAlgError, OverflowError) as error:
            raise damaged(self.path, "PDF") from error


@contextmanager
def bitmap_over(pixels: np.ndarray) -> Iterator[Any]:
    """A bitmap through which pdfium draws straight into these pixels, of one channel or three."""
    form = raw.FPDFBitmap_BGR if pixels.ndim == 3 else raw.FPDFBitmap_Gray
    bitmap = raw.FPDFBitmap_CreateEx(pixels.shape[1], len(pixels), form, pixels.ctypes.data, pixels.strides[0])
    try:
        yield bitmap
    finally:
        raw.FPDFBitmap_Destroy(bitmap)


@contextmanager
def open_pdf(path: InputFile) -> Iterator[PdfFile]:
    try:
        with open_binary(path) as file:
            pdf = _load(path, file)
            try:
                check_pages(path, len(pdf.document))
                yield pdf
            finally:
                with quietly():
                    pdf.document.close()
    except OSError as error:
        raise read_error(path, error) from error


def _load(path: InputFile, file: BinaryIO) -> PdfFile:
    if b"%PDF-" not in file.read(1024):
        raise InputError(f"{path}: not a PDF file; give a PDF, such as share1.pdf in a job")
    with mapped(file) as data:
        # The index of a file's objects comes last, so if it has begun they are all there.
        indexed, masked = bool(_INDEX.search(data, max(0, data.rfind(b" obj")))), bool(_MASK.search(data))
    if indexed and (document := _document(path, file)) is not None:
        return PdfFile(path, file, document, masked)
    from printsafe.files.pdf.repair import repair

    file.seek(0)
    repaired = repair(file.read())
    if repaired is None or (document := _document(path, repaired.file)) is None:
        raise damaged(path, "PDF")
    # A cut file may have listed more pages in the part that is gone. A lost last page says as much already.
    open_ended = not (indexed and repaired.counted) and len(document) - 1 not in repaired.lost
    return PdfFile(path, repaired.file, document, masked, repaired.lost, open_ended)


def _document(path: InputFile, file: BinaryIO) -> Any:
    try:
        with quietly():
            document = pdfium.PdfDocument(file)
            document.init_forms()  # which draws the fields that hold a value and no picture of it
            return document
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise InputError(f"{path}: the PDF is encrypted; save a copy without a password") from error
        return None
