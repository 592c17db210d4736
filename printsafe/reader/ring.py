"""Pin the grid to the frame's ring of known cells, which follows faster wobble than the band's long windows."""

import numpy as np

from printsafe.frame.layout import RING, Box, Layout
from printsafe.reader.grid import blend_inward

_WINDOW = 12  # cells along the ring
_STEP = 4
_REACH = 2  # cells
_LEAST_SCORE = 0.5


def ring_offsets(straight: np.ndarray, frame: np.ndarray, layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    """How far, across and down, each cell lies from where `straight` has it, judged from the ring alone."""
    per_cell = len(straight) // len(frame)
    edge = layout.band_cells
    rows, columns = layout.shape
    boxes = [Box(x, y, _WINDOW, RING) for y in (edge, rows - edge - RING) for x in _starts(edge, columns)]
    boxes += [Box(x, y, RING, _WINDOW) for x in (edge, columns - edge - RING) for y in _starts(edge, rows)]
    found = np.array([_match(straight, frame, box, per_cell) for box in boxes])
    centres = np.array([(box.x + box.width / 2, box.y + box.height / 2) for box in boxes])
    good = found[:, 2] > _LEAST_SCORE
    if good.sum() < 8:
        return np.zeros(layout.shape, np.float32), np.zeros(layout.shape, np.float32)
    # A median of three drops a window that matched by luck.
    offsets = np.median([np.roll(found[good, :2], step, axis=0) for step in (-1, 0, 1)], axis=0)
    inward = blend_inward(centres[good], offsets, layout.shape, edge + RING / 2)
    return inward[..., 0].copy(), inward[..., 1].copy()


def _starts(edge: int, length: int) -> range:
    return range(edge, length - edge - _WINDOW + 1, _STEP)


def _match(straight: np.ndarray, frame: np.ndarray, box: Box, per_cell: int) -> tuple[float, float, float]:
    """The offset at which a window of the ring correlates best, and that correlation."""
    wide = Box(box.x - _REACH, box.y - _REACH, box.width + 2 * _REACH, box.height + 2 * _REACH)
    around = straight[Box(*(per_cell * part for part in wide)).slices][per_cell // 2 :, per_cell // 2 :]
    size = [(side - 1) * per_cell + 1 for side in (box.height, box.width)]
    shifts = 2 * _REACH * per_cell + 1
    seen = np.lib.stride_tricks.sliding_window_view(around, size)[:shifts, :shifts, ::per_cell, ::per_cell]
    seen = seen - seen.mean(axis=(2, 3), keepdims=True)
    wanted = frame[box.slices] - frame[box.slices].mean()
    scores = np.tensordot(seen, wanted) / (np.linalg.norm(seen, axis=(2, 3)) * np.linalg.norm(wanted) + 1e-6)
    row, column = divmod(int(scores.argmax()), shifts)
    return column / per_cell - _REACH, row / per_cell - _REACH, float(scores.max())
