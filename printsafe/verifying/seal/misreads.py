"""Before accusing a seal, see whether the issued cells explain its scan after all.

A reader can be sure of itself and wrong: where the picture is blurred, or where it lost count of the cells across a
bend. This look can only withdraw an accusation. It never makes a match.
"""

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.reader.filters import PER_CELL
from printsafe.reader.seals import Seal
from printsafe.reader.smoothing import spread
from printsafe.verifying.seal.thresholds import MISREAD_FIT, MISREAD_FIT_AT_SEAM

_TILE = 16
_REACH = 4  # cells
_MOST_TILES = 40
_BLURS = (0.4, 0.8, 1.3)  # cells
_UNSURE = 1e-3  # losing count in a grainy area leaves a seam, or unsure cells
_SPARSE = 0.2  # chance disagreement under which it leaves neither


class MisreadCheck:
    """Compares the scan's grain with that of the issued cells, blurred and moved, and with that of the cells read."""

    def __init__(self, seal: Seal, read: np.ndarray, issued: np.ndarray, chance: np.ndarray) -> None:
        assert seal.reading and seal.box
        straight = seal.reading.straight[Box(*(PER_CELL * part for part in seal.box)).slices]
        self._seen = np.pad(_grain(straight, 0.2), PER_CELL * _REACH)
        self._issued, self._read = (
            [_grain(cells.repeat(PER_CELL, 0).repeat(PER_CELL, 1), sigma) for sigma in _BLURS]
            for cells in (issued, read)
        )
        seams = cv2.dilate(seal.reading.seams.astype(np.float32), np.ones((3, 3)))
        self._seams = seal.share(spread(seams, seal.reading.margin.shape)) > 0.5
        self._wrong, self._chance, self._doubt = read != issued, chance, seal.share(seal.reading.doubt)

    def excuses(self, box: Box) -> bool:
        """Whether most of the wrong cells in a box are the reader's fault."""
        rows, columns = self._wrong.shape
        # A feeder's jolt spoils a thin line, which needs a thin tile.
        height, width = (min(max(side, 3), _TILE) for side in (box.height, box.width))
        height, width = min(rows, height * max(1, _TILE // width)), min(columns, width * max(1, _TILE // height))
        around = Box(max(0, box.x - 4), max(0, box.y - 4), box.width + 8, box.height + 8).slices
        points = np.argwhere(self._wrong[box.slices]) + np.array([box.y - height // 2, box.x - width // 2])
        corners = points[:: -(-len(points) // _MOST_TILES)].clip(0, (rows - height, columns - width))
        unsure = self._seams[around].any() or self._doubt[around].mean() > _UNSURE
        jolted = (box.width > 0.8 * columns) != (box.height > 0.8 * rows)  # a band right across the seal
        may_slip = unsure or jolted or self._chance[around].mean() < _SPARSE
        return 2 * sum(self._explained(Box(x, y, width, height), bool(may_slip)) for y, x in corners) > len(corners)

    def _explained(self, tile: Box, may_slip: bool) -> bool:
        x, y, width, height = (PER_CELL * part for part in tile)
        reach = PER_CELL * _REACH
        around = self._seen[Box(x, y, width + 2 * reach, height + 2 * reach).slices]

        def fits(versions: list[np.ndarray]) -> np.ndarray:
            tiles = (version[Box(x, y, width, height).slices] for version in versions)
            return np.max([cv2.matchTemplate(around, t, cv2.TM_CCOEFF_NORMED) * (t.std() > 2) for t in tiles], axis=0)

        issued, rival = fits(self._issued), fits(self._read)[reach, reach]
        in_place = issued[reach, reach]
        if in_place > max(MISREAD_FIT, rival):
            return True
        if self._seams[tile.slices].any() and issued.max() > MISREAD_FIT_AT_SEAM:
            return True
        return may_slip and issued.max() > max(MISREAD_FIT, rival - 0.15, in_place + 0.1)


def _grain(picture: np.ndarray, sigma: float) -> np.ndarray:
    picture = picture.astype(np.float32)
    return cv2.GaussianBlur(picture, (0, 0), PER_CELL * sigma) - cv2.GaussianBlur(picture, (0, 0), PER_CELL * 2.5)
