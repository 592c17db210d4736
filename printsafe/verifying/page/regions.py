"""Neighbouring blocks of the page to which the model gave the same answer."""

from typing import NamedTuple

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.page.model import BLOCK

_STRONGEST = 4  # blocks, a square millimetre, over which a region's chance is taken
_NEAR = 8  # blocks: 4 mm


class Region(NamedTuple):
    """`mask` covers its blocks and their gaps, within `part` of the page. `box` is in the record's pixels."""

    part: tuple[slice, slice]
    mask: np.ndarray
    box: Box

    def size(self, chance: np.ndarray) -> float:
        return float(chance[self.part][self.mask].sum())

    def strength(self, chance: np.ndarray, blocks: int = _STRONGEST) -> float:
        return float(np.sort(chance[self.part][self.mask])[-blocks:].mean())

    def nearby(self, chance: np.ndarray) -> float:
        """The size of what lies near it, and not in it."""
        near = chance[tuple(slice(max(0, one.start - _NEAR), one.stop + _NEAR) for one in self.part)]
        return max(0, float(near.sum()) - self.size(chance))


def regions(blocks: np.ndarray, gaps: tuple[int, int], least: int = 1) -> list[Region]:
    """The groups of at least so many blocks that are no more than `gaps` apart, down and across."""
    if not blocks.any():
        return []
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(blocks.view(np.uint8), np.ones(gaps, np.uint8)))
    found = []
    for label, (left, top, width, height, _) in enumerate(boxes[1:].tolist(), 1):
        part = np.s_[top : top + height, left : left + width]
        if np.count_nonzero(own := (mask := labels[part] == label) & blocks[part]) >= least:
            x, y, across, down = cv2.boundingRect(own.view(np.uint8))
            found.append(Region(part, mask, Box(*(BLOCK * one for one in (left + x, top + y, across, down)))))
    return found
