"""Follow the frame's band from a corner: first to read the header, then all the way round."""

from collections.abc import Iterator
from itertools import count

import cv2
import numpy as np

from printsafe.frame.header import HEADER_BITS, Header, decode_header
from printsafe.frame.layout import BAND, FINDER, Box
from printsafe.frame.pattern import DATA_BITS_PER_COLUMN, DATA_ROWS, bare_side, border_modules, whitening
from printsafe.reader.module_fit import Fit, Template
from printsafe.reader.pyramid import cut_patch, shift

_WINDOW = 14  # modules along the band; longer is steadier, shorter follows wobble better
_STEP = 8
_HEADER_COLUMNS = HEADER_BITS // DATA_BITS_PER_COLUMN
_COPIES = 3  # of the header tried along one side
_LEAST_SCORE = 0.6
_LONGEST_GAP = 16  # windows


def _bare_template() -> Template:
    ink = bare_side(_COPIES * _HEADER_COLUMNS + 4 * BAND)
    known = np.ones(ink.shape, bool)
    known[DATA_ROWS, BAND:] = False
    return Template(np.pad(ink, ((0, 1), (0, 0))), np.pad(known, ((0, 1), (0, 0))))


_BARE = _bare_template()


def sides_from(image: np.ndarray, finder: np.ndarray) -> Iterator[Fit]:
    """The ways in which a band seems to leave a finder, each with x along the band and y inward."""
    centre = shift(FINDER / 2, FINDER / 2)
    first = Box(0, -1, FINDER + _WINDOW, BAND + 1)
    for turns in range(4):
        for flip in (1, -1):
            view = np.linalg.matrix_power(np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]]), turns) @ np.diag([1, flip, 1])
            pose = finder @ centre @ view @ np.linalg.inv(centre)
            if _BARE.score(image, pose, Box(FINDER, -1, 6, BAND + 1)) > 0.35:
                fit = _BARE.fit(image, pose, first, reach=0, stiffness=0.2)
                if _BARE.score(image, fit.pose, Box(FINDER, -1, _WINDOW, BAND + 1)) > 0.5:
                    yield fit


def read_header(image: np.ndarray, start: Fit) -> tuple[tuple[Header, int] | None, int]:
    """The header and side number along a band, or None; and how many windows of band were seen."""
    pose, misses, seen = start.pose, 0, 0
    columns: list[np.ndarray] = []
    copies: list[np.ndarray] = []
    flips = 1 - 2 * whitening(_COPIES * HEADER_BITS).reshape(_COPIES, HEADER_BITS).astype(int)
    for x in count(BAND, _STEP):
        fit = _BARE.fit(image, pose, Box(x - (_WINDOW - _STEP) // 2, -1, _WINDOW, BAND + 1), reach=1)
        if fit.score > _LEAST_SCORE:
            pose, misses, seen = fit.pose, 0, seen + 1
        elif (misses := misses + 1) > 4:
            break
        columns.append(
            (cut_patch(image, pose @ shift(x, 0), (BAND, _STEP)) - fit.black) / max(fit.white - fit.black, 8)
        )
        if len(columns) * _STEP == _HEADER_COLUMNS:
            copies.append(_soft_bits(np.hstack(columns)) * flips[len(copies)])
            columns = []
            for soft in (*copies[-1], *(sum(copies) if len(copies) > 1 else ())):  # type: ignore[misc]
                if found := decode_header(soft > 0):
                    return found, seen
            if len(copies) == _COPIES:
                break
    return None, seen


def _soft_bits(modules: np.ndarray) -> np.ndarray:
    """A header's bits, positive for ink, at each of three degrees of sharpening."""
    modules = modules.astype(np.float32)
    edges = cv2.Laplacian(modules, -1)
    soft = np.array([(modules - amount * edges)[DATA_ROWS].T.ravel() for amount in (0.1, 0.3, 0.8)])
    low, high = np.percentile(soft, [25, 75], axis=1, keepdims=True)
    return np.clip(((low + high) / 2 - soft) / (high - low + 1e-6), -0.6, 0.6)


def side_to_seal(header: Header, side: int) -> np.ndarray:
    """The map from one side's own modules to the upright seal's."""
    rows, columns = header.layout.modules
    x, y = ((0, 0), (columns, 0), (columns, rows), (0, rows))[side]
    return shift(x, y) @ np.linalg.matrix_power(np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]]), side)


def _windows(header: Header) -> tuple[list[Box], list[int]]:
    """Windows clockwise round the band, and the index at which each side starts."""
    rows, columns = header.layout.modules
    boxes: list[Box] = []
    starts = []
    for side, length in enumerate((columns, rows, columns, rows)):
        starts.append(len(boxes))
        xs = np.linspace(0, length - _WINDOW, round((length - _WINDOW) / _STEP) + 1).round().tolist()
        corners = (side_to_seal(header, side) @ [[[x, x + _WINDOW], [-1, BAND], [1, 1]] for x in xs])[:, :2].round()
        boxes += map(Box._make, np.hstack([corners.min(axis=2), np.ptp(corners, axis=2)]).astype(int).tolist())
    return boxes, starts


def follow_band(image: np.ndarray, header: Header, side: int, pose: np.ndarray) -> tuple[list[Fit], float]:
    """Every window of the band that can be found from the corner where `side` starts, and their share of all."""
    known = np.ones(header.layout.modules, bool)
    known[BAND:-BAND, BAND:-BAND] = False
    template = Template(border_modules(header), known)
    boxes, starts = _windows(header)
    corner = pose @ np.linalg.inv(side_to_seal(header, side))
    fits: dict[int, Fit] = {}
    # Go half way in each direction before going on, so that little hangs on a guess across a gap.
    for longest_gap in (1, _LONGEST_GAP):
        for direction in (1, -1):
            pose, misses = corner, 0
            for step in range(len(boxes)):
                index = (starts[side] + direction * step) % len(boxes)
                fit = fits.get(index) or template.fit(image, pose, boxes[index], reach=min(2 + misses, 8))
                if fit.score > _LEAST_SCORE + 0.1 * bool(misses) or index in fits:
                    fits[index], pose, misses = fit, fit.pose, 0
                elif (misses := misses + 1) > longest_gap:
                    break
    return [fits[index] for index in sorted(fits)], len(fits) / len(boxes)
