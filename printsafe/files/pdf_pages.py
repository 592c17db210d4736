"""PDF pages as grey pixels."""

import numpy as np
import pypdfium2 as pdfium

from printsafe.files.atomic import StrPath


def render_page(path: StrPath, dpi: float, *, page: int = 1) -> np.ndarray:
    with pdfium.PdfDocument(str(path)) as document:
        return document[page - 1].render(scale=dpi / 72 - 1e-5, grayscale=True).to_numpy().copy()
