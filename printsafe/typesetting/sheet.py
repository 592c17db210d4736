"""PDFs from a template."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pikepdf
from reportlab.lib.units import mm

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.frame.layout import Box, Layout
from printsafe.typesetting import artwork
from printsafe.typesetting.bitmap import PageGrid, place_dots, printable_bytes
from printsafe.typesetting.card import Card, background_of
from printsafe.typesetting.design import WIDEST_SEAL, Imprint, Place, Window, fits, footprint
from printsafe.typesetting.fonts import fonts_in
from printsafe.typesetting.geometry import MARK_REACH_MM, Area, cards, check_boxes, in_mm, resolve
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.paper import PAPERS, POINTS_PER_INCH, page_dots, to_dots, to_mm
from printsafe.typesetting.placeholders import BUILT_IN, CHECK_URL, SIGNED
from printsafe.typesetting.template import Template, key_error, larger_template, load_template
from printsafe.typesetting.translation import translated
from printsafe.typesetting.typeset import REPORTLAB, Page


@dataclass(frozen=True)
class Sheet:
    """A template on one paper at one printer resolution. `larger` takes over when a seal does not fit its box."""

    template: Template
    path: Path
    page: Area
    dpi: int
    house: HouseStyle
    larger: "Sheet | None" = None

    portrait_dots = None

    @property
    def name(self) -> str:
        return f"the template {self.path.stem}"

    @property
    def kind(self) -> str:
        return self.path.stem

    @property
    def named(self) -> dict[str, str | None]:
        return dict(self.template.placeholders)

    @property
    def room(self) -> tuple[int, int]:
        return (self.larger or self)._own_room

    @property
    def seals_per_page(self) -> int:
        return len(self._cards)

    @property
    def usual_cells(self) -> int | None:
        return (self.larger or self).template.seal_place.cells

    @property
    def window(self) -> Window | None:
        seal = self.template.seal_place
        return seal.photo and Window(
            seal.photo, (seal.rosette, seal.rosette) if seal.rosette else seal.photo, self._own_room
        )

    @property
    def names_the_share(self) -> bool:
        """Whether the page says which share it holds, and so can serve for both."""
        return any(name == "seal.share" for name, _ in self.template.placeholders)

    @property
    def card(self) -> Card:
        return Card(self.template, self.path, self._cards[0], self.dpi, self.house)

    def for_seal(self, layout: Layout, cell_dots: float) -> "Sheet":
        return self if self.larger is None or fits(layout, cell_dots, self._own_room) else self.larger

    def require_columns(self, names: Iterable[str], source: str) -> None:
        known = {*names, *BUILT_IN}
        for name, default in self.template.placeholders:
            if default is None and name not in known:
                raise InputError(f"{source}: {self.name} prints the field `{name}`, which is missing; add it")

    def check_fields(self, fields: Mapping[str, str], headings: Mapping[str, str] | None = None) -> None:
        with REPORTLAB:
            self.card.set(fields, headings or {}, WIDEST_SEAL)

    def printed_fields(self, fields: Mapping[str, str], headings: Mapping[str, str]) -> dict[str, str]:
        with REPORTLAB:
            return self.card.printed(fields, self.card.set(fields, headings, WIDEST_SEAL | {SIGNED: "signed"}))

    def fullness(self, fields: Mapping[str, str]) -> float:
        return sum(map(len, fields.values()))

    def warnings(self, layout: Layout, cell_dots: float) -> list[str]:
        return []

    def places(self, imprints: Sequence[Imprint]) -> list[Place]:
        sheet, places = self._for_all(imprints), []
        for number, filled in enumerate(sheet._pages(imprints), 1):
            for card, imprint in filled:
                left = sheet.page.width - card.right if sheet.template.mirror else card.left
                places.append(Place(number, card._replace(left=left), in_mm(sheet._seal_dots(card, imprint), self.dpi)))
        return places

    def render(self, imprints: Sequence[Imprint]) -> bytes:
        sheet = self._for_all(imprints)
        return sheet._render(sheet._pages(imprints), title=f"Seal {imprints[0].header.id}")

    @property
    def _cards(self) -> list[Area]:
        return cards(self.template, self.page)

    @property
    def _own_room(self) -> tuple[int, int]:
        return self._seal_box(self._cards[0])[2:]

    def _for_all(self, imprints: Sequence[Imprint]) -> "Sheet":
        sheets = (self.for_seal(imprint.header.layout, imprint.cell_dots) for imprint in imprints)
        return next((sheet for sheet in sheets if sheet is not self), self)

    def _pages(self, imprints: Sequence[Imprint]) -> list[list[tuple[Area, Imprint]]]:
        places = self._cards
        return [list(zip(places, imprints[first:], strict=False)) for first in range(0, len(imprints), len(places))]

    def _seal_box(self, card: Area) -> Box:
        area = resolve(self.template.seal_place.box, card)
        reach = MARK_REACH_MM if self.template.seal_place.marks else 0
        lengths = (area.left, area.top + reach, area.width, max(0, area.height - 2 * reach))
        return Box(*(to_dots(length, self.dpi) for length in lengths))

    def _footprint_box(self, card: Area, imprint: Imprint) -> Box:
        box = self._seal_box(card)
        width, height = footprint(imprint.header.layout, imprint.cell_dots)
        if width > box.width or height > box.height:
            raise InputError(f"{self.path}: seal {imprint.header.id} does not fit at key `seal.box`; enlarge that box")
        return Box(box.x + (box.width - width) // 2, box.y + (box.height - height) // 2, width, height)

    def _seal_dots(self, card: Area, imprint: Imprint) -> Box:
        """The seal's place on the page as it is printed, mirrored or not."""
        box, quiet = self._footprint_box(card, imprint), imprint.quiet_dots
        x = to_dots(self.page.width, self.dpi) - box.x - box.width if self.template.mirror else box.x
        return Box(x + quiet, box.y + quiet, box.width - 2 * quiet, box.height - 2 * quiet)

    def _render(self, pages: list[list[tuple[Area, Imprint]]], title: str) -> bytes:
        drawn = io.BytesIO()
        size = [to_dots(length, self.dpi) * POINTS_PER_INCH / self.dpi for length in self.page[2:]]
        with REPORTLAB:
            canvas = Page(drawn, pagesize=size, pageCompression=False)
            canvas.setTitle(title)
            canvas.setCreator("printsafe")
            for filled in pages:
                with artwork.from_top_left(canvas, self.page, mirror=self.template.mirror):
                    for card, imprint in filled:
                        self._draw_card(canvas, card, imprint)
                canvas.showPage()
            canvas.save()
        grid = PageGrid(self.dpi, (1, 0, 0, 1, 0, self.page.height * mm))
        with pikepdf.open(drawn) as pdf:
            canvas.embed(pdf)
            for page, filled in zip(pdf.pages, pages, strict=True):
                for card, imprint in filled:
                    dots = imprint.dots()[:, :: -1 if self.template.mirror else 1]
                    place_dots(pdf, page, grid, dots, self._seal_dots(card, imprint)[:2], margin=imprint.quiet_dots)
            return printable_bytes(pdf)

    def _draw_card(self, canvas: Page, card: Area, imprint: Imprint) -> None:
        self.card.draw(canvas, card, self.card.set(imprint.fields, imprint.headings, imprint.seal_values(self.dpi)))
        if self.template.seal_place.marks:
            artwork.draw_marks(canvas, in_mm(self._footprint_box(card, imprint), self.dpi))


def open_sheet(name: StrPath, paper: str, dpi: int, house: HouseStyle | None = None) -> Sheet:
    """Load a template and check it, with every file that it names, on this paper."""
    sheet = _open_one(name, paper, dpi, house or HouseStyle())
    template = sheet.template
    if sheet.house.check_url and not template.shows("qr") and CHECK_URL not in dict(template.placeholders):
        raise InputError(f"--check-url: {sheet.name} has no place for it; add {{{CHECK_URL}}} to one of its texts")
    if (larger := larger_template(template, sheet.path)) is None:
        return sheet
    return replace(sheet, larger=_open_one(larger, paper, dpi, sheet.house))


def _open_one(name: StrPath, paper: str, dpi: int, house: HouseStyle) -> Sheet:
    template, path = load_template(name)
    if house.language:
        template = translated(template, house.gettext)
    page = _page(template, path, paper, dpi)
    check_boxes(template, page, path)
    sheet = Sheet(template, path, page, dpi, house)
    try:
        for name, item in template.lettered:
            key = f"{name}.font"
            fonts_in(sheet.card.font_file(item.font))
        for index, picture in enumerate(template.picture):
            key = f"picture[{index}].file"
            sheet.card.picture(picture)
    except (InputError, OSError) as error:
        raise key_error(path, key, str(error).rsplit("; ", 1)[0]) from error
    return sheet


def _page(template: Template, path: Path, paper: str, dpi: int) -> Area:
    """Unless the template gives a size, a PDF background does, and a picture says which way the paper lies."""
    try:
        background = background_of(template, path)
    except (InputError, OSError) as error:
        raise key_error(path, "background", str(error).rsplit("; ", 1)[0]) from error
    size, is_turned = template.page or PAPERS[paper], template.landscape
    if background and not (template.page or template.grid):
        is_turned = not background.is_drawing and (is_turned or background.width > background.height)
        size = (background.width / mm, background.height / mm) if background.is_drawing else size
    width, height = (to_mm(dots, dpi) for dots in page_dots(size, dpi))
    return Area(0, 0, height, width) if is_turned else Area(0, 0, width, height)
