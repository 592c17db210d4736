"""What templates, PDF designs and stamped PDFs have in common: room for a seal, and a way to print one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from printsafe.files.atomic import StrPath
from printsafe.frame.dots import dot_edges, seal_dots
from printsafe.frame.header import Header
from printsafe.frame.layout import QUIET_ZONE, Layout
from printsafe.typesetting.geometry import Area
from printsafe.typesetting.placeholders import SIGNED

# What is checked before a seal exists has to stand for any seal: no hex digit is wider than these.
WIDEST_SEAL = {
    "seal.id": "d" * 12, "seal.share": "1", "seal.cells": "8192 × 8192", "seal.dots": "12.25", "seal.dpi": "1200",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Imprint:
    """One seal to print, with the fields that go beside it. `portrait` is a JPEG, for a design with a {photo}."""

    header: Header
    share: np.ndarray
    cell_dots: float
    patch: np.ndarray | None
    fields: Mapping[str, str]
    headings: Mapping[str, str] = field(default_factory=dict)
    message: bytes | None = None
    portrait: bytes | None = None

    def seal_values(self, dpi: int) -> dict[str, str]:
        """What the `seal.` placeholders print."""
        header = self.header
        return {
            "seal.id": header.id,
            "seal.share": str(header.share),
            "seal.cells": f"{header.layout.width} × {header.layout.height}",
            "seal.dots": f"{self.cell_dots:.4g}",
            "seal.dpi": str(dpi),
            SIGNED: "signed" if self.message else "",
        }

    def dots(self) -> np.ndarray:
        return seal_dots(self.header, self.share, self.cell_dots, self.patch, self.message)

    @property
    def quiet_dots(self) -> int:
        return quiet_dots(self.header.layout, self.cell_dots)


class Window(NamedTuple):
    """The width and height of a compact seal's picture in millimetres, and the `room` for the seal in dots."""

    photo: tuple[float, float]
    rosette: tuple[float, float]
    room: tuple[int, int]


class Place(NamedTuple):
    """Where an imprint lies: its page, from 1, and rectangles in millimetres from the top left of that page as shown.

    `card` is the whole page unless several share it. `seal` is the frame's outline, without the quiet zone.
    """

    page: int
    card: Area
    seal: Area


class Design(Protocol):
    """A way to put seals on paper, for one printer resolution."""

    @property
    def name(self) -> str:
        """The design, as a message names it: "the template sheet"."""

    @property
    def path(self) -> StrPath: ...

    @property
    def kind(self) -> str:
        """The name under which a register knows its documents, or "" for a PDF that is only stamped."""

    @property
    def named(self) -> Mapping[str, str | None]:
        """The fields that have a place of their own, each with the words that stand in for it, if any do."""

    @property
    def portrait_dots(self) -> tuple[int, int] | None:
        """The width and height of an ordinary photo, if the design has a place for one."""

    @property
    def room(self) -> tuple[int, int]:
        """The width and height, in dots, for a seal and its quiet zone."""

    @property
    def seals_per_page(self) -> int: ...

    @property
    def usual_cells(self) -> int | None:
        """The share's width when the user gives none, if the design has a preference."""

    @property
    def window(self) -> Window | None:
        """The size of a compact seal, if the design is made for one."""

    def for_seal(self, layout: Layout, cell_dots: float) -> "Design":
        """This design, or the roomier one that takes its place for a seal so large."""

    def require_columns(self, names: Iterable[str], source: str) -> None:
        """Refuse a set of fields that lacks one which must be printed."""

    def check_fields(self, fields: Mapping[str, str], headings: Mapping[str, str] | None = None) -> None:
        """Refuse fields that cannot be printed."""

    def printed_fields(self, fields: Mapping[str, str], headings: Mapping[str, str]) -> dict[str, str]:
        """Those fields that the page of a signed seal shows. Refuses them if they cannot be printed."""

    def fullness(self, fields: Mapping[str, str]) -> float:
        """A measure by which the row that is hardest to fit comes highest."""

    def warnings(self, layout: Layout, cell_dots: float) -> list[str]:
        """What a user should know about a seal of this size in this design."""

    def places(self, imprints: Sequence[Imprint]) -> list[Place]:
        """Where `render` puts each of these."""

    def render(self, imprints: Sequence[Imprint]) -> bytes:
        """The PDF."""


def quiet_dots(layout: Layout, cell_dots: float) -> int:
    """The width of the white that must surround a seal."""
    return int(np.ceil(QUIET_ZONE * layout.module_cells * cell_dots))


def seal_size(layout: Layout, cell_dots: float) -> tuple[int, int]:
    """A seal's width and height in dots."""
    ys, xs = dot_edges(layout, cell_dots)
    return int(xs[-1]), int(ys[-1])


def footprint(layout: Layout, cell_dots: float) -> tuple[int, int]:
    """A seal's width and height in dots, with its quiet zone."""
    width, height = seal_size(layout, cell_dots)
    quiet = quiet_dots(layout, cell_dots)
    return width + 2 * quiet, height + 2 * quiet


def fits(layout: Layout, cell_dots: float, room: tuple[int, int]) -> bool:
    """Whether a seal and its quiet zone fit a width and height in dots."""
    width, height = footprint(layout, cell_dots)
    return width <= room[0] and height <= room[1]
