"""A seal on the user's own PDF."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.pdf.pages import page_facts, page_text, render_page
from printsafe.frame.layout import Box, Layout
from printsafe.typesetting.bitmap import place_dots, printable_bytes
from printsafe.typesetting.check_note import plan_note
from printsafe.typesetting.design import Imprint, Place, Window, quiet_dots, seal_size
from printsafe.typesetting.fields_in_text import found_in
from printsafe.typesetting.geometry import in_mm
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.own_pdf import (
    PHOTO_MM,
    ROSETTE_MM,
    UNPRINTABLE_MM,
    OwnPage,
    Rectangle,
    measure_page,
    opened,
    printed_annotations,
    refuse_unstampable,
)
from printsafe.typesetting.paper import POINTS_PER_INCH, to_dots

_CORNER_MARGIN_MM = 15  # from the page's edges, when no place is given
_SURVEY_DPI = 40
_BLANK = 235  # lighter than this is paper, or a tint


@dataclass(frozen=True)
class Stamp:
    """One page of a PDF, and the place on it of the seal's top left corner, in dots; None is the bottom right."""

    path: StrPath
    own: OwnPage
    at: tuple[int, int] | None
    house: HouseStyle

    kind = ""
    seals_per_page = 1
    usual_cells = 256
    portrait_dots = None

    @property
    def name(self) -> str:
        return f"page {self.own.number} of {self.path}" + (" at that place" if self.at else "")

    @property
    def named(self) -> dict[str, str | None]:
        return {}

    @property
    def room(self) -> tuple[int, int]:
        x, y = self.at or (2 * to_dots(_CORNER_MARGIN_MM, self.own.grid.dpi),) * 2
        return max(0, self.own.size[0] - x), max(0, self.own.size[1] - y)

    @property
    def window(self) -> Window:
        return Window(PHOTO_MM, ROSETTE_MM, self.room)

    def for_seal(self, layout: Layout, cell_dots: float) -> "Stamp":
        return self

    def require_columns(self, names: Iterable[str], source: str) -> None:
        """A stamp prints no fields."""

    def check_fields(self, fields: Mapping[str, str], headings: Mapping[str, str] | None = None) -> None:
        """A stamp prints no fields."""

    def printed_fields(self, fields: Mapping[str, str], headings: Mapping[str, str]) -> dict[str, str]:
        return found_in(page_text(self.path, self.own.number), fields, headings)

    def fullness(self, fields: Mapping[str, str]) -> float:
        return 0.0

    def warnings(self, layout: Layout, cell_dots: float) -> list[str]:
        box, found = self._box(layout, cell_dots), []
        margins = (box.x, box.y, self.own.size[0] - box.x - box.width, self.own.size[1] - box.y - box.height)
        if min(margins) < to_dots(UNPRINTABLE_MM, self.own.grid.dpi):
            found.append(f"lies within {UNPRINTABLE_MM} mm of the edge, where most printers cannot print")
        survey = render_page(self.path, _SURVEY_DPI, page=self.own.number)

        def hides(part: Box) -> bool:
            return bool(
                (survey[Box(*(round(n * _SURVEY_DPI / self.own.grid.dpi) for n in part)).slices] < _BLANK).any()
            )

        if hides(box):
            found.append("hides something on the page")
        if (check := plan_note(self.house, box, self.own.size, self.own.grid.dpi)) and hides(check.box):
            found.append("has the address of --check-url beside it, over something on the page")
        with opened(self.path) as pdf:
            if any(self._overlaps(box, note) for note in printed_annotations(pdf.pages[self.own.number - 1])):
                found.append("lies under a form field or comment, which will print over it")
        return [f"{self.path}, page {self.own.number}: the seal {what}; move it with --at" for what in found]

    def places(self, imprints: Sequence[Imprint]) -> list[Place]:
        page, dpi = Box(0, 0, *self.own.size), self.own.grid.dpi
        boxes = (self._box(imprint.header.layout, imprint.cell_dots) for imprint in imprints)
        return [Place(self.own.number, in_mm(page, dpi), in_mm(box, dpi)) for box in boxes]

    def render(self, imprints: Sequence[Imprint]) -> bytes:
        (imprint,) = imprints
        box = self._box(imprint.header.layout, imprint.cell_dots)
        with opened(self.path) as pdf:
            page = pdf.pages[self.own.number - 1]
            self.own.make_ready(pdf, page)
            place_dots(pdf, page, self.own.grid, imprint.dots(), (box.x, box.y), margin=imprint.quiet_dots)
            if check := plan_note(self.house, box, self.own.size, self.own.grid.dpi):
                check.draw(pdf, page, self.own.grid)
            return printable_bytes(pdf)

    def _box(self, layout: Layout, cell_dots: float) -> Box:
        width, height = seal_size(layout, cell_dots)
        margin = to_dots(_CORNER_MARGIN_MM, self.own.grid.dpi) + quiet_dots(layout, cell_dots)
        x, y = self.at or (self.own.size[0] - margin - width, self.own.size[1] - margin - height)
        return Box(x, y, width, height)

    def _overlaps(self, box: Box, other: Rectangle) -> bool:
        matrix = np.reshape(self.own.grid.matrix, (3, 2))
        corners = (np.reshape(other, (2, 2)) - matrix[2]) @ matrix[:2].T * (1, -1) * self.own.grid.dpi / POINTS_PER_INCH
        beyond = (box.x + box.width, box.y + box.height)
        return bool((corners.max(axis=0) > box[:2]).all() and (corners.min(axis=0) < beyond).all())


def open_stamp(
    path: StrPath, number: int, at_mm: tuple[float, float] | None, dpi: int, house: HouseStyle | None = None
) -> Stamp:
    """Check a PDF, and measure its page `number` (from 1) as a viewer shows it."""
    count = len(page_facts(path))
    if type(number) is not int or not 1 <= number <= count:
        raise InputError(f"{path}: there is no page {number}; give --page from 1 to {count}")
    if at_mm is not None and not (len(at_mm) == 2 and all(0 <= length <= 10_000 for length in at_mm)):
        raise InputError("--at: not a place on a page; give millimetres from its left and top, such as 120,200")
    with opened(path) as pdf:
        page = pdf.pages[number - 1]
        refuse_unstampable(path, pdf, page)
        own = measure_page(path, page, number, dpi)
    at = None if at_mm is None else (to_dots(at_mm[0], dpi), to_dots(at_mm[1], dpi))
    return Stamp(path, own, at, house or HouseStyle())
