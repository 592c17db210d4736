"""Lay the issued page on a scan. One row of text looks much like the next, so the fit grows outward from the seal."""

from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.records.page_record import PageRecord
from printsafe.verifying.page.warp import Warp

_COARSE = 3  # of the record's pixels in one of those that are matched
_TILE, _CARD_TILE, _INSET = 40, 26, 5  # coarse pixels
_PERIODS = (3, 10)  # coarse pixels; a pattern that repeats within this can be found a whole period out
_REPEATED = 0.85  # its correlation with itself; less would take ordinary words for such a pattern
_LEAST_DETAIL = 12_000  # a tile's summed squared gradient: about one small letter's

_LIKENESS = 0.62  # the least correlation of a tile that is found; less follows worse wear, and strays more
_SAME_WORDS = 0.8  # rows of other words, set alike, can reach the first of these, but not the second
_ERROR_MM = 0.15  # of a tile's place, with the wobble that the bend cannot follow
_LOOSE_MM = 3.0  # the same for a seal that may have been pasted on
_STRIDE_MM = 0.7  # tiles whose place is this sure are sought together; more is quicker, and risks the wrong row
_WIDEST_SEARCH_MM = 14
_WELL_FOUND = 0.75


@dataclass(frozen=True, eq=False)
class Alignment:
    """`tiles` are the middles of the parts that have print, and `likeness` is 0 for those that were not `found`."""

    record: PageRecord
    warp: Warp
    tiles: np.ndarray
    likeness: np.ndarray

    @property
    def sure(self) -> np.ndarray:
        return self.likeness > _SAME_WORDS

    @property
    def found(self) -> np.ndarray:
        return self.tiles[self.sure if self.sure.any() else self.likeness > 0]

    @property
    def score(self) -> float:
        return float(self.likeness.mean()) if len(self.tiles) else 0.0


def align(pixels: np.ndarray, grid: np.ndarray, record: PageRecord) -> Alignment:
    """`grid` gives the scan's point at each cell of the seal, as the reader found it."""
    search = _Search(pixels, grid, record)
    best = search.grow(grid, _ERROR_MM)
    for start, error_mm in ((grid, _LOOSE_MM), (grid[:, ::-1], _ERROR_MM)):  # a film is issued mirrored
        if best.score < _WELL_FOUND and (other := search.grow(start, error_mm)).score > best.score + 0.1:
            best = other
    return best


def magnification(grid: np.ndarray, record: PageRecord) -> float:
    """The scan's pixels along one of the record's, at the seal."""
    area = cv2.contourArea(grid[[0, 0, -1, -1], [0, -1, -1, 0]])
    return float(np.sqrt(area / record.seal.width / record.seal.height)) * 25.4 / record.dpi


def _strokes(picture: np.ndarray) -> np.ndarray:
    """How much darker than its surroundings each pixel is, which leaves out shadows and the desk."""
    around = cv2.morphologyEx(picture, cv2.MORPH_CLOSE, np.ones((7, 7), np.uint8))
    return cv2.GaussianBlur(
        cv2.divide(around - picture, cv2.max(around, np.full_like(around, 40)), scale=255), (3, 3), 0.6
    )


class _Search:
    def __init__(self, pixels: np.ndarray, grid: np.ndarray, record: PageRecord) -> None:
        self._record, self._unit = record, record.dpi / 25.4
        self._shrink = max(1, int(0.85 * _COARSE * magnification(grid, record) + 0.5))
        self._shrink -= self._shrink % 2 * (self._shrink > 3)
        self._scan = _strokes(shrunk(pixels, self._shrink))
        outline = grid[[0, 0, -1, -1], [0, -1, -1, 0]] / self._shrink - 0.5
        outline += 0.03 * (outline - outline.mean(axis=0))
        cv2.fillConvexPoly(self._scan, np.rint(outline).astype(np.int32), (0,))
        issued = _strokes(shrunk(record.picture, _COARSE))
        self._side = side = _TILE if min(issued.shape) > 9 * _TILE else _CARD_TILE
        ys, xs = (
            np.linspace(_INSET, length - side - _INSET, round(length / side) * (length >= side + 2 * _INSET), dtype=int)
            for length in issued.shape
        )
        printed = np.array([[issued[y : y + side, x : x + side].max() > 25 for x in xs] for y in ys], np.uint8)
        if printed.size:  # in the midst of dense text, every other tile is enough
            printed[(np.indices(printed.shape).sum(axis=0) % 2 == 1) & (cv2.erode(printed, np.ones((3, 3))) > 0)] = 0
        self._patches, middles, tensors = [], [], []
        for row, column in np.argwhere(printed):
            x, y = xs[column], ys[row]
            patch = issued[y : y + side, x : x + side]
            slopes = np.stack([cv2.Sobel(patch, cv2.CV_32F, n, 1 - n, scale=1 / 8).ravel() for n in (1, 0)])
            if np.trace(tensor := slopes @ slopes.T) > _LEAST_DETAIL / 4:
                self._patches.append(patch)
                middles.append((x + side / 2, y + side / 2))
                tensors.append(tensor * [[0, 0], [0, 1]] if _repeats(issued[y : y + side], x, side) else tensor)
        self._tiles = np.reshape(middles, (-1, 2)) * _COARSE - 0.5
        # A rule, or a row of dots, says nothing of where it is along its own length.
        strengths, axes = np.linalg.eigh(np.reshape(tensors, (-1, 2, 2)))
        sure = np.clip((strengths - 0.02 * strengths[:, 1:]) / _LEAST_DETAIL, 0, 1)
        self._information = (axes * sure[:, None]) @ axes.transpose(0, 2, 1) / (_ERROR_MM * self._unit) ** 2

    def grow(self, grid: np.ndarray, seal_error_mm: float) -> Alignment:
        rows, columns = np.meshgrid(*(np.linspace(3, side - 4, 6).astype(int) for side in grid.shape[:2]))
        cells, seal = np.column_stack([columns.ravel(), rows.ravel()]) + 0.5, self._record.seal
        on_page = (seal[:2] + cells / grid.shape[1::-1] * seal[2:]) * self._unit - 0.5
        warp = Warp(
            on_page, grid[rows, columns].reshape(-1, 2) - np.float64(0.5), self._record.picture.shape, self._unit
        )
        count = len(self._tiles)
        basis = warp.basis(np.vstack([self._tiles, on_page]))
        bends = np.vstack([np.zeros((count, 2)), warp.seal_bend])
        anchor = np.eye(2) / (seal_error_mm * self._unit) ** 2
        information = np.concatenate([self._information, np.broadcast_to(anchor, (len(on_page), 2, 2))])
        likeness, trust = np.zeros(count), np.append(np.zeros(count), np.ones(len(on_page)))

        def refit() -> None:
            warp.fit(basis, bends, information * trust[:, None, None])

        def seek(chosen: np.ndarray, doubt: np.ndarray) -> None:
            likeness[chosen], shifts = self._match(warp, chosen, doubt[chosen])
            bends[chosen] = warp.bend(basis[chosen]) + shifts
            trust[chosen] = likeness[chosen] > 0
            for _ in range(3 if likeness[chosen].any() else 0):  # a tile that the others contradict loses its say
                refit()
                miss, before = (bends - warp.bend(basis))[:count], trust.copy()
                trust[:count] = (likeness > 0) / (1 + np.einsum("ni,nij,nj->n", miss, self._information, miss) / 4)
                if np.abs(trust - before).max() < 0.4:
                    break

        refit()
        waiting = np.ones(count, bool)
        while waiting.any():
            doubt = warp.doubt(basis[:count])
            widest = doubt.max(axis=1)
            chosen = np.flatnonzero(waiting & (widest <= max(_STRIDE_MM * self._unit, 1.4 * widest[waiting].min())))
            seek(chosen, doubt)
            waiting[chosen] = False
        if likeness.any() and len(again := np.flatnonzero(trust[:count] < 0.3)):
            seek(again, warp.doubt(basis[:count]) + 0.3 * self._unit)
        return Alignment(self._record, warp, self._tiles, likeness)

    def _match(self, warp: Warp, chosen: np.ndarray, doubt: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How like the scan each tile is at its best place nearby, and how far that is from where it was expected."""
        points = self._tiles[chosen, None] + _COARSE * np.array([[0, 0], [1, 0], [0, 1]])
        seen = (warp.to_scan(points.reshape(-1, 2)).reshape(-1, 3, 2) + 0.5) / self._shrink - 0.5
        reaches = np.ceil(np.minimum(3 * doubt + self._unit, _WIDEST_SEARCH_MM * self._unit) / _COARSE).astype(int)
        likeness, shifts = np.zeros(len(chosen)), np.zeros((len(chosen), 2))
        for number, (tile, (middle, *ends), reach) in enumerate(zip(chosen, seen, reaches, strict=True)):
            size, axes = self._side + 2 * reach, np.transpose(ends - middle)
            move = np.column_stack([axes, middle - axes @ (size - 1) / 2])
            window = cv2.warpAffine(self._scan, move, size.tolist(), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
            scores = cv2.matchTemplate(window, self._patches[tile], cv2.TM_CCOEFF_NORMED)
            across, down = (np.arange(-most, most + 1) ** 2 * (0.12 / most**2) for most in reach)
            x, y = cv2.minMaxLoc(scores - across - down[:, None])[3]  # of equals, the nearest
            if scores[y, x] > _LIKENESS and 0 < x < 2 * reach[0] and 0 < y < 2 * reach[1]:
                likeness[number] = scores[y, x]
                shifts[number] = x + _summit(scores[y, x - 1 : x + 2]), y + _summit(scores[y - 1 : y + 2, x])
        return likeness, (shifts - reaches) * _COARSE


def _repeats(strip: np.ndarray, x: int, side: int) -> bool:
    """Whether the tile at `x` has its like a little to one side, as dot leaders and dashed lines do."""
    left = max(0, x - _PERIODS[1])
    scores = cv2.matchTemplate(strip[:, left : x + side + _PERIODS[1]], strip[:, x : x + side], cv2.TM_CCOEFF_NORMED)[0]
    return bool(scores[np.abs(np.arange(left, left + len(scores)) - x) >= _PERIODS[0]].max() > _REPEATED)


def _summit(three: np.ndarray) -> float:
    before, middle, after = three.tolist()
    return max(-0.6, min(0.6, (after - before) / max(2 * (2 * middle - before - after), 1e-3)))


def shrunk(picture: np.ndarray, factor: int) -> np.ndarray:
    """The means of whole squares of pixels."""
    height, width = (max(1, side // factor) for side in picture.shape[:2])
    whole = picture[: height * factor, : width * factor]
    if factor % 2 == 0 and factor > 2:  # OpenCV halves much faster than it does anything else
        return shrunk(shrunk(whole, 2), factor // 2)
    return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA) if factor > 1 else picture
