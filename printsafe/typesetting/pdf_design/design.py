"""A PDF design, filled in for one document."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pikepdf

from printsafe.errors import InputError
from printsafe.files.memory import MemoryFile
from printsafe.frame.layout import Box, Layout
from printsafe.typesetting.bitmap import operands, place_dots, printable_bytes
from printsafe.typesetting.check_note import CheckNote, plan_note
from printsafe.typesetting.design import WIDEST_SEAL, Imprint, Place, Window, footprint, seal_size
from printsafe.typesetting.geometry import in_mm, overlap
from printsafe.typesetting.han import letter_forms
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.own_pdf import PHOTO_MM, ROSETTE_MM, UNPRINTABLE_MM, OwnPage, opened
from printsafe.typesetting.paper import POINTS_PER_INCH, to_dots
from printsafe.typesetting.pdf_design.setting import OpenLine, SetLine
from printsafe.typesetting.pdf_text import Typecase
from printsafe.typesetting.pictures import jpeg_image
from printsafe.typesetting.placeholders import BUILT_IN, CHECK_URL, placeholders


@dataclass(frozen=True, eq=False)
class PdfDesign:
    """`bare` is the PDF without the lines that have placeholders. It is plain data, so it is read once for a batch.

    Boxes are in dots from the top left of a page as shown, and `pages` are by their number.
    """

    path: Path
    bare: bytes = field(repr=False)
    pages: Mapping[int, OwnPage]
    lines: Sequence[OpenLine]
    seal_page: int
    seal_centre: tuple[int, int]
    photos: Sequence[tuple[int, Box]]
    texts: Sequence[Box]  # the print on the seal's page
    house: HouseStyle
    notes: Sequence[str]

    seals_per_page = 1
    usual_cells = 256

    @property
    def name(self) -> str:
        return f"the design {self.path.name}"

    @property
    def kind(self) -> str:
        return self.path.stem

    @property
    def named(self) -> dict[str, str | None]:
        return dict(found for line in self.lines for blank in line.blanks for found in placeholders(blank.text))

    @property
    def room(self) -> tuple[int, int]:
        page = self.pages[self.seal_page]
        edge = to_dots(UNPRINTABLE_MM, page.grid.dpi)
        across, down = (2 * (min(at, side - at) - edge) for at, side in zip(self.seal_centre, page.size, strict=True))
        return max(0, across), max(0, down)

    @property
    def window(self) -> Window:
        return Window(PHOTO_MM, ROSETTE_MM, self.room)

    @property
    def portrait_dots(self) -> tuple[int, int] | None:
        return max((box[2:] for _, box in self.photos), default=None)

    def for_seal(self, layout: Layout, cell_dots: float) -> "PdfDesign":
        """The design, with its lines kept clear of a seal of this size."""
        note = self._note(layout, cell_dots)
        taken = [self._centred(footprint(layout, cell_dots)), *([note.box] if note else [])]
        lines = self.lines
        for page, box in [*((self.seal_page, box) for box in taken), *self.photos]:
            lines = [line.clear_of(self._in_points(box)) if line.page == page else line for line in lines]
        return replace(self, lines=lines)

    def require_columns(self, names: Iterable[str], source: str) -> None:
        given = list(names)
        if missing := [
            name for name, default in self.named.items() if default is None and name not in {*given, *BUILT_IN}
        ]:
            raise InputError(
                f"{source}: {self.name} has {', '.join(f'{{{name}}}' for name in missing)}, and no column has that "
                f"heading; add the column, give --column '{missing[0]}=HEADING' or --field '{missing[0]}=VALUE', "
                f"or change the placeholder{f' to one of: {listed}' if (listed := ', '.join(given)[:200]) else ''}"
            )

    def check_fields(self, fields: Mapping[str, str], headings: Mapping[str, str] | None = None) -> None:
        self._set(fields, WIDEST_SEAL)

    def printed_fields(self, fields: Mapping[str, str], headings: Mapping[str, str]) -> dict[str, str]:
        self.check_fields(fields)
        named = self.named
        return {name: text for name, text in fields.items() if text and name in named}

    def fullness(self, fields: Mapping[str, str]) -> float:
        return max((line.fullness for line in self._set(fields, WIDEST_SEAL)), default=0.0)

    def warnings(self, layout: Layout, cell_dots: float) -> list[str]:
        found, note = [], self._note(layout, cell_dots)
        others = [*self.texts, *(box for page, box in self.photos if page == self.seal_page)]
        if any(overlap(self._centred(footprint(layout, cell_dots)), box) for box in others):
            width, height = in_mm(Box(0, 0, *footprint(layout, cell_dots)), self._dpi)[2:]
            found.append(f"the seal hides other print; leave {width:.0f} × {height:.0f} mm clear round {{seal}}")
        if note and any(overlap(note.box, box) for box in others):
            found.append("the address of --check-url lies over other print; type {seal.url} where it should go")
        return [*self.notes, *(f"{self.path}: {what}" for what in found)]

    def places(self, imprints: Sequence[Imprint]) -> list[Place]:
        page = in_mm(Box(0, 0, *self.pages[self.seal_page].size), self._dpi)
        boxes = (self._centred(seal_size(imprint.header.layout, imprint.cell_dots)) for imprint in imprints)
        return [Place(self.seal_page, page, in_mm(box, self._dpi)) for box in boxes]

    def render(self, imprints: Sequence[Imprint]) -> bytes:
        (imprint,) = imprints
        layout, typecase = imprint.header.layout, Typecase("Value")
        lines = self.for_seal(layout, imprint.cell_dots)._set(imprint.fields, imprint.seal_values(self._dpi))
        with opened(MemoryFile(str(self.path), self.bare)) as pdf:
            photo = jpeg_image(pdf, imprint.portrait) if imprint.portrait else None
            for number, own in self.pages.items():
                page = pdf.pages[number - 1]
                boxes = (box for at, box in self.photos if at == number)
                drawing = [] if photo is None else [self._photo(page, photo, box) for box in boxes]
                drawing += [line.operators(typecase) for line in lines if line.line.page == number]
                page.contents_add(
                    pdf.make_stream("\n".join([f"\nq {operands(*own.grid.matrix)} cm", *drawing, "Q\n"]).encode())
                )
            typecase.embed(pdf, [pdf.pages[number - 1] for number in self.pages])
            page, grid = pdf.pages[self.seal_page - 1], self.pages[self.seal_page].grid
            at = self._centred(seal_size(layout, imprint.cell_dots))[:2]
            place_dots(pdf, page, grid, imprint.dots(), at, margin=imprint.quiet_dots)
            if note := self._note(layout, imprint.cell_dots):
                note.draw(pdf, page, grid)
            return printable_bytes(pdf)

    @property
    def _dpi(self) -> int:
        return self.pages[self.seal_page].grid.dpi

    def _set(self, fields: Mapping[str, str], seal: Mapping[str, str]) -> list[SetLine]:
        values = {**fields, **seal, CHECK_URL: self.house.check_url or ""}
        forms = letter_forms(" ".join([*fields, *fields.values()]), self.house.tag)
        return [line.set(values, forms) for line in self.lines]

    def _centred(self, size: tuple[int, int]) -> Box:
        return Box(self.seal_centre[0] - size[0] // 2, self.seal_centre[1] - size[1] // 2, *size)

    def _in_points(self, box: Box) -> pikepdf.Rectangle:
        dot = POINTS_PER_INCH / self._dpi
        return pikepdf.Rectangle(box.x * dot, -(box.y + box.height) * dot, (box.x + box.width) * dot, -box.y * dot)

    def _note(self, layout: Layout, cell_dots: float) -> CheckNote | None:
        if CHECK_URL in self.named:
            return None
        seal, page = self._centred(seal_size(layout, cell_dots)), self.pages[self.seal_page].size
        return plan_note(self.house, seal, page, self._dpi, avoiding=self.texts)

    def _photo(self, page: pikepdf.Page, image: pikepdf.Object, box: Box) -> str:
        """The photo, filling its box. It has the shape of the largest, so in any other it is cut."""
        name, area = page.add_resource(image, pikepdf.Name.XObject, pikepdf.Name.Portrait), self._in_points(box)
        scale = max(area.width / int(image.Width), area.height / int(image.Height))
        width, height = scale * int(image.Width), scale * int(image.Height)
        place = operands(
            width, 0, 0, height, area.llx + (area.width - width) / 2, area.lly + (area.height - height) / 2
        )
        return f"q {operands(area.llx, area.lly, area.width, area.height)} re W n {place} cm {name} Do Q"
