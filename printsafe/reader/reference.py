"""Read a print that has no frame. The reference guides geometry and training, and never decides a cell."""

import cv2
import numpy as np

from printsafe.errors import UnreadableError
from printsafe.frame.layout import Box
from printsafe.reader.dense import read_cells
from printsafe.reader.diagnosis import cut_edge, measure_quality, poor_reading
from printsafe.reader.fields import blur, bridged_ratio, pool, spread
from printsafe.reader.grid import Region, cell_pixels, displace, on_page, project
from printsafe.reader.pyramid import shift
from printsafe.reader.seals import Seal
from printsafe.reader.search import candidate_views

MARGIN = 6  # cells read round the bitmap, so that its outermost cells have neighbours
LEAST_SIDE = 24
_TILE = 24
_LEAST_LOCKED = 0.3  # of the tiles that have any grain


def read_frameless(pixels: np.ndarray, bitmap: np.ndarray) -> Seal:
    """The print of `bitmap` on a page, as a seal with no header. Raises UnreadableError if it is not there."""
    guide = np.pad(bitmap, MARGIN, constant_values=255)
    box = Box(MARGIN, MARGIN, bitmap.shape[1], bitmap.shape[0])
    inside = np.zeros(guide.shape, bool)
    inside[box.slices] = True
    region, grid = _register(pixels, bitmap, guide)
    corners = grid[box.slices][[0, 0, -1, -1], [0, -1, -1, 0]]
    if problem := cut_edge(corners, pixels.shape):
        return Seal(problem, corners=corners)
    brightest = cv2.dilate(pool(region.sample(grid, 1), 2), np.ones((31, 31)))
    white = spread(blur(np.maximum(brightest, 0.6 * brightest.max()), 12), guide.shape)
    usable = inside & on_page(grid, pixels.shape)
    reading = read_cells(region, [grid], white, usable=usable, guide=guide, guided=inside, guided_rounds=4)
    quality = measure_quality(reading, box, None)
    return Seal(poor_reading(quality), None, corners, reading, quality, box)


def _register(pixels: np.ndarray, bitmap: np.ndarray, guide: np.ndarray) -> tuple[Region, np.ndarray]:
    wanted = _grain(cv2.resize(guide, None, fx=2, fy=2, interpolation=cv2.INTER_NEAREST).astype(np.float32), 0.8)
    for view in candidate_views(pixels, bitmap):
        grid = project(view @ shift(-MARGIN, -MARGIN), guide.shape)
        if not np.isfinite(grid).all() or on_page(grid, pixels.shape).mean() < 0.4 or min(cell_pixels(grid)) < 0.5:
            continue
        region = Region(pixels, grid)
        for reach, sigma in ((10, 1.5), (4, 1.0), (2, 0.7)):
            across, down, locked = _tile_offsets(_grain(region.sample(grid, 2), 0.4), wanted, reach, sigma)
            if locked < _LEAST_LOCKED / 2:
                break
            grid = displace(grid, spread(across, guide.shape), spread(down, guide.shape))
        if locked >= _LEAST_LOCKED:
            return region, grid
    raise UnreadableError("the reference is not on this page, or is too blurred; check the file, and scan at 600 dpi")


def _grain(straight: np.ndarray, sigma: float) -> np.ndarray:
    """The picture without its tones, which a print changes and which any halftone of the same photo shares."""
    return cv2.GaussianBlur(straight, (0, 0), sigma) - cv2.GaussianBlur(straight, (0, 0), 3)


def _tile_offsets(
    seen: np.ndarray, wanted: np.ndarray, reach: int, sigma: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """Smooth offsets in cells, across and down, from matching tiles; and the share of tiles that matched."""
    ys, xs = (np.linspace(0, side, max(2, round(side / 2 / _TILE)) + 1).astype(int) for side in wanted.shape)
    padded = np.pad(seen, 2 * reach)
    found = np.zeros((len(ys) - 1, len(xs) - 1, 4), np.float32)
    for row, column in np.ndindex(found.shape[:2]):
        tile = wanted[ys[row] : ys[row + 1], xs[column] : xs[column + 1]]
        if tile.std() > 8:
            around = padded[ys[row] : ys[row + 1] + 4 * reach, xs[column] : xs[column + 1] + 4 * reach]
            _, score, _, best = cv2.minMaxLoc(cv2.matchTemplate(around, tile, cv2.TM_CCOEFF_NORMED))
            found[row, column] = best[0] / 2 - reach, best[1] / 2 - reach, score > 0.4, 1
    across, down, matched, tried = (plane.copy() for plane in np.moveaxis(found, -1, 0))
    weight = matched
    # Regular patterns match in many places, so keep the tiles that agree with those around them.
    for tolerance in (4, 2, 1.2):
        smooth = [bridged_ratio(plane * weight, weight, sigma, 0.05) for plane in (across, down)]
        weight = matched * (np.hypot(across - smooth[0], down - smooth[1]) < tolerance)
    across, down = (bridged_ratio(plane * weight, weight, sigma, 0.05) for plane in (across, down))
    return across, down, float(weight.sum() / max(1, tried.sum()))
