"""Where everything lies in a seal. docs/frame.md is the specification."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from printsafe.signing.ring import LONGEST_MESSAGE, longest_message, message_cells

# In modules, the squares that the border is drawn in.
FINDER = 7
BAND = 8
QUIET_ZONE = 2
LONG_SIDE = 80  # two corners and one whole header
SHORT_SIDE = 24
PATCH_MODULES = 8

RING = 4  # the least width of the known cells around the share, in cells
MAX_SIGNED_CELLS = 2047  # one side of a signed share

_BEST_MODULE_MM = 0.48
_LEAST_MODULE_MM = 0.25
_MESSAGE_CELLS = 3800  # with the parity, what a compact seal's frame holds within 5.5 mm a side
_CELLS_A_PARITY = 8
_LEAST_PARITY = 1500  # long fields borrow from the parity, so a small share would otherwise hold too few


class Box(NamedTuple):
    """A rectangle on a grid, from its top left."""

    x: int
    y: int
    width: int
    height: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.y, self.y + self.height), slice(self.x, self.x + self.width)


@dataclass(frozen=True)
class Layout:
    """The geometry of a seal around a share of `width` × `height` cells.

    A `ring` that is wider than `RING` has data cells, and makes it a signed seal.
    """

    width: int
    height: int
    module_cells: int
    patch_modules: int = 0
    ring: int = RING

    @property
    def is_signed(self) -> bool:
        return self.ring > RING

    @property
    def known_ring(self) -> int:
        """The width of known cells beside the band. A band of single cells trains the reader too, so fewer do."""
        return RING // 2 if self.is_signed and self.module_cells == 1 else RING

    @property
    def data_cells(self) -> int:
        rows, columns = (side - 2 * (self.band_cells + self.known_ring) for side in self.shape)
        held = self.width * (self.height + self.patch_modules * self.module_cells)
        return rows * columns - held if self.is_signed else 0

    @property
    def _contents_height(self) -> int:
        return self.height + (RING + self.patch_modules * self.module_cells if self.patch_modules else 0)

    @property
    def _tight_modules(self) -> tuple[int, int]:
        rows, columns = (
            math.ceil((cells + 2 * self.ring) / self.module_cells) + 2 * BAND
            for cells in (self._contents_height, self.width)
        )
        return rows, columns

    @property
    def modules(self) -> tuple[int, int]:
        """Rows and columns of modules in the whole seal."""
        rows, columns = self._tight_modules
        padding = max(0, LONG_SIDE - max(rows, columns))
        return max(rows + padding, SHORT_SIDE), max(columns + padding, SHORT_SIDE)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns of cells in the whole seal."""
        rows, columns = self.modules
        return rows * self.module_cells, columns * self.module_cells

    @property
    def band_cells(self) -> int:
        return BAND * self.module_cells

    @property
    def share_box(self) -> Box:
        rows, columns = self.shape
        return Box((columns - self.width) // 2, (rows - self._contents_height) // 2, self.width, self.height)

    @property
    def patch_box(self) -> Box | None:
        """The place of the copy patch, under the share, in cells."""
        if not self.patch_modules:
            return None
        share = self.share_box
        return Box(share.x, share.y + share.height + RING, share.width, self.patch_modules * self.module_cells)


def with_signed_ring(layout: Layout, message_bytes: int = 0) -> Layout:
    """The same share in the narrowest ring that holds a message and the share's parity.

    The usual ring serves any message that fits it, so that a batch's seals look alike. A longer message widens it.
    """
    share = layout.width * layout.height
    parity = max(share // _CELLS_A_PARITY, _LEAST_PARITY)
    usual = _widened(layout, _MESSAGE_CELLS + parity)
    if message_bytes <= longest_message(usual.data_cells, share):
        return usual
    return _widened(usual, message_cells(min(message_bytes, LONGEST_MESSAGE)) + parity)


def _widened(layout: Layout, data_cells: int) -> Layout:
    while layout.data_cells < data_cells:
        layout = replace(layout, ring=layout.ring + 1)
    return layout


def plan_layout(width: int, height: int, cell_mm: float, *, patch: bool = False, thin: bool = False) -> Layout:
    """Choose the module size: about half a millimetre, or less where a small share would need padding.

    A `thin` frame has modules of about a quarter of a millimetre, and more of them in the patch to keep its area.
    """
    if thin:
        module_cells = max(1, math.floor(_LEAST_MODULE_MM / cell_mm + 0.6))
        patch_modules = math.ceil(PATCH_MODULES * _BEST_MODULE_MM / (module_cells * cell_mm))
        return Layout(width, height, module_cells, patch_modules if patch else 0)
    least, best = (min(63, math.ceil(size / cell_mm)) for size in (_LEAST_MODULE_MM, _BEST_MODULE_MM))
    for module_cells in range(best, least - 1, -1):
        layout = Layout(width, height, module_cells, PATCH_MODULES if patch else 0)
        if max(layout._tight_modules) >= LONG_SIDE:
            break
    return layout
