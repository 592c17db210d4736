"""A seal on the user's own PDF."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.pdf.pages import page_facts, page_text, render_page
from printsafe.frame.layout import Box, Layout
from printsafe.typesetting.bitmap import PageGrid, place_dots, printable_bytes
from printsafe.typesetting.card import HouseStyle
from printsafe.typesetting.check_note import plan_note
from printsafe.typesetting.design import Imprint, Place, Window, quiet_dots, seal_size
from printsafe.typesetting.fields_in_text import found_in
from printsafe.typesetting.geometry import in_mm
from printsafe.typesetting.own_pdf import (
    Rectangle,
    drawing_nesting,
    opened,
    printed_annotations,
    rectangle,
    refuse_unstampable,
)
from printsafe.typesetting.paper import POINTS_PER_INCH, to_dots

_CORNER_MARGIN_MM = 15  # from the page's edges, when no place is given
_PHOTO_MM, _ROSETTE_MM = (36, 46), (40, 40)  # a compact seal's picture, as on the certificate
_UNPRINTABLE_MM = 5
_LARGEST_PAGE_POINTS = 14_400  # PDF's own limit
_SURVEY_DPI = 40
_BLANK = 235  # lighter than this is paper, or a tint

# For each /Rotate: where right and up on the shown page point, and which of a box's numbers are its top left.
_TURNS = {
    0: ((1, 0, 0, 1), (0, 3)),
    90: ((0, 1, -1, 0), (0, 1)),
    180: ((-1, 0, 0, -1), (2, 1)),
    270: ((0, -1, 1, 0), (2, 3)),
}


@dataclass(frozen=True)
class Stamp:
    """One page of a PDF, and the place on it of the seal's top left corner, in dots; None is the bottom right."""

    path: Path
    page: int
    at: tuple[int, int] | None
    grid: PageGrid
    size: tuple[int, int]
    nesting: tuple[int, int]  # the `q` to add before the page's own drawing, and the `Q` after it
    house: HouseStyle

    seals_per_page = 1
    usual_cells = 256

    @property
    def name(self) -> str:
        return f"page {self.page} of {self.path}" + (" at that place" if self.at else "")

    @property
    def room(self) -> tuple[int, int]:
        x, y = self.at or (2 * to_dots(_CORNER_MARGIN_MM, self.grid.dpi),) * 2
        return max(0, self.size[0] - x), max(0, self.size[1] - y)

    @property
    def window(self) -> Window:
        return Window(_PHOTO_MM, _ROSETTE_MM, self.room)

    def for_seal(self, layout: Layout, cell_dots: float) -> "Stamp":
        return self

    def require_columns(self, names: Iterable[str], source: str) -> None:
        """A stamp prints no fields."""

    def check_fields(self, fields: Mapping[str, str], headings: Mapping[str, str] | None = None) -> None:
        """A stamp prints no fields."""

    def printed_fields(self, fields: Mapping[str, str], headings: Mapping[str, str]) -> dict[str, str]:
        return found_in(page_text(self.path, self.page), fields, headings)

    def warnings(self, layout: Layout, cell_dots: float) -> list[str]:
        box, found = self._box(layout, cell_dots), []
        margins = (box.x, box.y, self.size[0] - box.x - box.width, self.size[1] - box.y - box.height)
        if min(margins) < to_dots(_UNPRINTABLE_MM, self.grid.dpi):
            found.append(f"lies within {_UNPRINTABLE_MM} mm of the edge, where most printers cannot print")
        survey = render_page(self.path, _SURVEY_DPI, page=self.page)

        def hides(part: Box) -> bool:
            return bool((survey[Box(*(round(n * _SURVEY_DPI / self.grid.dpi) for n in part)).slices] < _BLANK).any())

        if hides(box):
            found.append("hides something on the page")
        if (check := plan_note(self.house, box, self.size, self.grid.dpi)) and hides(check.box):
            found.append("has the address of --check-url beside it, over something on the page")
        with opened(self.path) as pdf:
            if any(self._overlaps(box, note) for note in printed_annotations(pdf.pages[self.page - 1])):
                found.append("lies under a form field or comment, which will print over it")
        return [f"{self.path}, page {self.page}: the seal {what}; move it with --at" for what in found]

    def places(self, imprints: Sequence[Imprint]) -> list[Place]:
        page, dpi = Box(0, 0, *self.size), self.grid.dpi
        boxes = (self._box(imprint.header.layout, imprint.cell_dots) for imprint in imprints)
        return [Place(self.page, in_mm(page, dpi), in_mm(box, dpi)) for box in boxes]

    def render(self, imprints: Sequence[Imprint]) -> bytes:
        (imprint,) = imprints
        box = self._box(imprint.header.layout, imprint.cell_dots)
        with opened(self.path) as pdf:
            page = pdf.pages[self.page - 1]
            page.obj.MediaBox = self._on_whole_dots(rectangle(page.mediabox))
            if "/CropBox" in page.obj:
                page.obj.CropBox = self._on_whole_dots(rectangle(page.cropbox))
            page.contents_add(pdf.make_stream(b"q\n" * self.nesting[0]), prepend=True)
            page.contents_add(pdf.make_stream(b"\nQ" * self.nesting[1]))
            place_dots(pdf, page, self.grid, imprint.dots(), (box.x, box.y), margin=imprint.quiet_dots)
            if check := plan_note(self.house, box, self.size, self.grid.dpi):
                check.draw(pdf, page, self.grid)
            return printable_bytes(pdf)

    def _box(self, layout: Layout, cell_dots: float) -> Box:
        width, height = seal_size(layout, cell_dots)
        margin = to_dots(_CORNER_MARGIN_MM, self.grid.dpi) + quiet_dots(layout, cell_dots)
        x, y = self.at or (self.size[0] - margin - width, self.size[1] - margin - height)
        return Box(x, y, width, height)

    def _on_whole_dots(self, box: Rectangle) -> list[float]:
        """`box`, grown by less than a dot. Renderers stretch or shift a page that is not a whole number of dots."""
        dot = POINTS_PER_INCH / self.grid.dpi

        def snap(edge: float, origin: float) -> float:
            dots = abs(edge - origin) / dot
            if abs(dots - round(dots)) < 1e-6:
                return edge
            # A hair short, or rounding in the renderer would add a row.
            return round(origin + math.copysign(max(0, _whole(dots) - 0.002) * dot, edge - origin), 6)

        return list(map(snap, box, self.grid.matrix[4:] * 2))

    def _overlaps(self, box: Box, other: Rectangle) -> bool:
        matrix = np.reshape(self.grid.matrix, (3, 2))
        corners = (np.reshape(other, (2, 2)) - matrix[2]) @ matrix[:2].T * (1, -1) * self.grid.dpi / POINTS_PER_INCH
        beyond = (box.x + box.width, box.y + box.height)
        return bool((corners.max(axis=0) > box[:2]).all() and (corners.min(axis=0) < beyond).all())


def open_stamp(
    path: StrPath, number: int, at_mm: tuple[float, float] | None, dpi: int, house: HouseStyle | None = None
) -> Stamp:
    """Check a PDF, and measure its page `number` (from 1) as a viewer shows it."""
    path, count = Path(path), len(page_facts(path))
    if type(number) is not int or not 1 <= number <= count:
        raise InputError(f"{path}: there is no page {number}; give --page from 1 to {count}")
    if at_mm is not None and not (len(at_mm) == 2 and all(0 <= length <= 10_000 for length in at_mm)):
        raise InputError("--at: not a place on a page; give millimetres from its left and top, such as 120,200")
    with opened(path) as pdf:
        page = pdf.pages[number - 1]
        refuse_unstampable(path, pdf, page)
        media, crop = rectangle(page.mediabox), rectangle(page.cropbox)
        shown = (*map(max, media[:2], crop[:2]), *map(min, media[2:], crop[2:]))
        rotation = int(page.obj.get("/Rotate", 0)) % 360
        nesting = drawing_nesting(page)
    lengths = (shown[2] - shown[0], shown[3] - shown[1])
    if rotation not in _TURNS or not all(0 < length <= _LARGEST_PAGE_POINTS for length in lengths):
        raise InputError(f"{path}: page {number} has an impossible size or rotation; export the PDF again")
    axes, (x, y) = _TURNS[rotation]
    width, height = (_whole(length * dpi / POINTS_PER_INCH) for length in lengths)
    at = None if at_mm is None else (to_dots(at_mm[0], dpi), to_dots(at_mm[1], dpi))
    size = (height, width) if rotation % 180 else (width, height)
    return Stamp(path, number, at, PageGrid(dpi, (*axes, shown[x], shown[y])), size, nesting, house or HouseStyle())


def _whole(dots: float) -> int:
    return math.ceil(dots - 0.01)
