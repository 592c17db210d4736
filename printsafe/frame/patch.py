"""The copy detection pattern: keyed random specks that lose detail each time they are printed."""

import hashlib
from typing import Annotated

import msgspec
import numpy as np

from printsafe.frame.dots import dot_box
from printsafe.frame.layout import Layout


class PatchStyle(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The side of one element in printer dots, and the share of elements that are inked."""

    element_dots: Annotated[int, msgspec.Meta(ge=1, le=16)]
    ink: Annotated[float, msgspec.Meta(gt=0, lt=1)]


def patch_style(printer_dpi: int) -> PatchStyle:
    """The style for new seals: elements of about 42 µm. docs/copy-check.md has the measurements behind it."""
    return PatchStyle(element_dots=max(1, round(printer_dpi / 600)), ink=0.2)


def patch_dots(key: bytes, style: PatchStyle, layout: Layout, cell_dots: float) -> np.ndarray:
    """The patch that fills the layout's place for it, at one pixel a dot."""
    if layout.patch_box is None:
        raise ValueError("this layout has no place for a patch")
    box = dot_box(layout, layout.patch_box, cell_dots)
    rows, columns = -(-box.height // style.element_dots), -(-box.width // style.element_dots)
    draws = np.frombuffer(hashlib.shake_256(b"printsafe patch" + key).digest(rows * columns), np.uint8)
    elements = np.where(draws < round(256 * style.ink), np.uint8(0), np.uint8(255)).reshape(rows, columns)
    return elements.repeat(style.element_dots, 0).repeat(style.element_dots, 1)[: box.height, : box.width]
