"""The shape of a page's lines of print. It says which issued pages to try first, and decides nothing.

Without it, each page of a long document that came out of order would be compared with half of the others.
"""

from contextlib import closing

import cv2
import numpy as np

from printsafe.files.pdf.views import draw_view, viewed_pdf
from printsafe.records.document_record import DocumentRecord
from printsafe.verifying.page.detail import shrunk

_SEEN_SIDE = 700  # pixels in which the ink is found
_STROKE = np.ones((7, 7), np.uint8)
_FAINTEST = 0.08  # of the paper's light; grain and print that shows through take less
_RIM = 0.03  # of each side, where the sheet has its edges
_SIDE = 48  # more tells similar pages apart better, and forgives less skew
_REACH = 2.3  # standard deviations of the ink that the silhouette spans each way
_MOST_KEPT = 4000

_issued: dict[tuple[int, int], np.ndarray] = {}


class Silhouette:
    """That of a page which fills its picture, whichever way up it lies."""

    def __init__(self, pixels: np.ndarray) -> None:
        upright = _silhouette(shrunk(pixels, max(1, round(max(pixels.shape) / _SEEN_SIDE))))
        self._turns = np.stack([np.rot90(upright, turns).ravel() for turns in range(4)])

    def likeness(self, document: DocumentRecord, number: int) -> float:
        """To a page of the document, from -1 to 1. Raises ValueError if the record is damaged."""
        key = hash(document.pdf), number  # not the PDF itself, which would then stay in memory
        if (issued := _issued.get(key)) is None:
            if len(_issued) >= _MOST_KEPT:
                _issued.clear()
            issued = _issued[key] = _silhouette(_drawn(document, number)).ravel()
        return float((self._turns @ issued).max())


def _drawn(document: DocumentRecord, number: int) -> np.ndarray:
    with viewed_pdf(document.pdf or b"") as pdf, closing(pdf[number - 1]) as page:
        scale = _SEEN_SIDE / max(page.get_size())
        width, height = (max(1, round(scale * side)) for side in page.get_size())
        return draw_view(page, np.diag([scale, scale, 1]), (height, width), printing=True, finer=2)


def _silhouette(grey: np.ndarray) -> np.ndarray:
    """The ink, centred and stretched to fill a square, so that margins and scale do not count. Its norm is 1 or 0."""
    rows, columns = (int(_RIM * side) for side in grey.shape)
    grey = grey[rows : len(grey) - rows, columns : grey.shape[1] - columns]
    paper = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, _STROKE).astype(np.float32)
    ink = np.maximum(0, (paper - grey) / (paper + 1) - np.float32(_FAINTEST))
    moments = cv2.moments(ink)
    if not (mass := moments["m00"]):
        return np.zeros((_SIDE, _SIDE), np.float32)
    middle = moments["m10"] / mass, moments["m01"] / mass
    size = [1 + round(2 * _REACH * np.sqrt(abs(moments[name]) / mass)) for name in ("mu20", "mu02")]
    whole = cv2.copyMakeBorder(ink, 1, 1, 1, 1, cv2.BORDER_CONSTANT)
    around = cv2.getRectSubPix(whole, size, (middle[0] + 1, middle[1] + 1))
    square = cv2.GaussianBlur(cv2.resize(around, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA), (0, 0), 0.7)
    square -= square.mean()
    return square / max(float(np.linalg.norm(square)), 1e-9)
