"""A first guess of where a page lies in a scan: from its seal, from corners of its print, or from the frame."""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import cv2
import numpy as np

from printsafe.records.page_record import PageRecord
from printsafe.verifying.page.detail import shrunk, strokes

_SEAL_ERROR_MM, _CORNER_ERROR_MM, _FRAME_ERROR_MM = 0.12, 0.7, 4
_THUMBNAIL, _SLIP = 64, 4  # its side, and how far a page may lie off the middle of it
_SAME_SHAPE = 0.12  # which lets A4 be scanned as Letter
_RECORD_SIDE, _SCAN_SIDE = 800, 1100  # pixels in which corners are sought; more finds sparser pages, more slowly
_RECORD_CORNERS, _SCAN_CORNERS = 1200, 2500
_LEAST_MATCHES = 9


class Start(NamedTuple):
    """Points of the record, and where they are in the scan, give or take `error_mm`."""

    on_page: np.ndarray
    in_scan: np.ndarray
    error_mm: float

    @property
    def magnification(self) -> float:
        """The scan's pixels along one of the record's."""
        in_scan, on_page = (np.linalg.det(np.cov(points.T)) for points in (self.in_scan, self.on_page))
        return float(in_scan / on_page) ** 0.25


def from_seal(grid: np.ndarray, record: PageRecord) -> Start:
    """`grid` gives the scan's point at each cell of the seal, as the reader found it."""
    assert record.seal
    rows, columns = np.meshgrid(*(np.linspace(3, side - 4, 4).astype(int) for side in grid.shape[:2]))
    cells = np.column_stack([columns.ravel(), rows.ravel()]) + 0.5
    on_page = (record.seal[:2] + cells / grid.shape[1::-1] * record.seal[2:]) * record.dpi / 25.4 - 0.5
    return Start(on_page, grid[rows, columns].reshape(-1, 2) - np.float64(0.5), _SEAL_ERROR_MM)


def from_frame(pixels: np.ndarray, records: Sequence[PageRecord]) -> list[tuple[Start, PageRecord]]:
    """The likeliest pages and ways up, if the sheet fills the scan. A page of one line has too few corners."""
    scan, guesses = _thumbnail(pixels), []
    for record in records:
        issued = _thumbnail(record.picture)
        page = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float)
        for turns in range(4):
            shape = np.rot90(pixels, turns).shape
            if abs(np.log(shape[0] / shape[1] * record.picture.shape[1] / record.picture.shape[0])) < _SAME_SHAPE:
                scores = cv2.matchTemplate(np.pad(np.rot90(scan, turns), _SLIP), issued, cv2.TM_CCOEFF_NORMED)
                _, likeness, _, at = cv2.minMaxLoc(scores)
                seen = page + (np.array(at) - _SLIP) / _THUMBNAIL
                for _ in range(turns):
                    seen = np.column_stack([1 - seen[:, 1], seen[:, 0]])
                start = Start(page * record.picture.shape[::-1], seen * pixels.shape[::-1], _FRAME_ERROR_MM)
                guesses.append((likeness, start, record))
    return [guess[1:] for guess in sorted(guesses, key=lambda guess: -guess[0])[:2] if guess[0] > 0.3]


def _thumbnail(picture: np.ndarray) -> np.ndarray:
    """Where there is print, without the edges of the sheet."""
    power = np.abs(strokes(shrunk(picture, max(1, min(picture.shape) // 400 // 2 * 2))))
    small = cv2.resize(power, (_THUMBNAIL, _THUMBNAIL), interpolation=cv2.INTER_AREA)
    return cv2.GaussianBlur(np.pad(small[3:-3, 3:-3], 3), (0, 0), 1)


class Corners:
    """The distinctive points of a picture, which can be matched whichever way up it is."""

    def __init__(self, picture: np.ndarray, side: int = _SCAN_SIDE, count: int = _SCAN_CORNERS) -> None:
        small = shrunk(picture, max(1, max(picture.shape) // side))
        scale = side / max(small.shape)
        small = cv2.resize(
            small, [max(8, round(scale * one)) for one in small.shape[::-1]], interpolation=cv2.INTER_AREA
        )
        even = cv2.convertScaleAbs(cv2.GaussianBlur(strokes(small), (3, 3), 0.7), alpha=45, beta=128)
        finder = cv2.ORB.create(count, 1.2, 8, edgeThreshold=16)
        points, self._descriptors = finder.detectAndCompute(even, None)
        factors = np.divide(picture.shape, small.shape)[::-1]
        self._points = (np.reshape([point.pt for point in points], (-1, 2)) + 0.5) * factors - 0.5

    def start(self, record: PageRecord) -> Start | None:
        """Where the record lies in this picture, if enough of its corners agree."""
        if record not in _issued_corners:
            _issued_corners[record] = Corners(record.picture, _RECORD_SIDE, _RECORD_CORNERS)
        issued = _issued_corners[record]
        if min(len(self._points), len(issued._points)) < _LEAST_MATCHES:
            return None
        pairs = cv2.BFMatcher(cv2.NORM_HAMMING).knnMatch(issued._descriptors, self._descriptors, 2)
        matches = sorted(pairs, key=lambda pair: (pair[0].distance + 1) / (pair[1].distance + 1))[:200]
        on_page = issued._points[[best.queryIdx for best, _ in matches]]
        in_scan = self._points[[best.trainIdx for best, _ in matches]]
        near = 2 * _CORNER_ERROR_MM * record.dpi / 25.4
        move, agree = cv2.findHomography(in_scan, on_page, cv2.USAC_PROSAC, near, maxIters=3000)
        if move is None or np.count_nonzero(agree) < _LEAST_MATCHES:
            return None
        kept = np.flatnonzero(agree)
        start = Start(on_page[kept], in_scan[kept], _CORNER_ERROR_MM)
        return start if _is_a_view(start) else None


def _is_a_view(start: Start) -> bool:
    """Corners that agree by chance are mostly a few points used many times, or show the page mirrored or crushed."""
    if len(np.unique(start.in_scan // 8, axis=0)) < _LEAST_MATCHES * 2 // 3:
        return False
    axes = np.linalg.lstsq(*(points - points.mean(axis=0) for points in start[:2]))[0]
    longer, shorter = np.linalg.svd(axes, compute_uv=False)
    return bool(np.linalg.det(axes) > 0 and shorter > max(0.2, 0.45 * longer))


_issued_corners: WeakKeyDictionary[PageRecord, Corners] = WeakKeyDictionary()
