"""The template format. Lengths are in millimetres, and type sizes and line widths in points."""

from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.records import load_record, shipped_or_own
from printsafe.limits import MAX_CELLS, MAX_TEXT
from printsafe.page.placeholders import Placeholder, placeholders

VERSION = 1

Offset = Annotated[float, Meta(ge=-1000, le=1000)]
Length = Annotated[float, Meta(ge=0, le=1000)]
Colour = Annotated[str, Meta(pattern=r"^#[0-9a-fA-F]{6}\Z")]
FileName = Annotated[str, Meta(pattern=r"^[^\x00]{1,1000}\Z")]
# Left, top, right and bottom. A negative value counts from the far edge, and so does a right or bottom of 0.
Edges = tuple[Offset, Offset, Offset, Offset]


class _Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Grid(_Table, frozen=True):
    """Equal cards in the middle of the page, each with its own seal. Boxes are then relative to a card."""

    size: tuple[Length, Length]
    columns: Annotated[int, Meta(ge=1, le=20)] = 1
    rows: Annotated[int, Meta(ge=1, le=20)] = 1
    gap: tuple[Length, Length] = (0, 0)


class SealPlace(_Table, frozen=True):
    box: Edges
    cells: Annotated[int, Meta(ge=1, le=MAX_CELLS)] | None = None
    marks: bool = False


class Text(_Table, frozen=True):
    box: Edges
    text: Annotated[str, Meta(max_length=MAX_TEXT)]
    size: Annotated[float, Meta(ge=4, le=200)] = 10
    font: FileName = "sans"
    colour: Colour = "#000000"
    align: Literal["left", "centre", "right"] = "left"
    valign: Literal["top", "middle", "bottom"] = "top"
    when: str | None = None


class Rectangle(_Table, frozen=True):
    box: Edges
    line: Annotated[float, Meta(ge=0, le=100)] = 0.5
    colour: Colour = "#000000"
    fill: Colour | None = None
    radius: Length = 0


class Picture(_Table, frozen=True):
    box: Edges
    file: FileName


class Ruler(_Table, frozen=True):
    box: Edges


class Template(_Table, frozen=True):
    version: int
    seal: SealPlace
    landscape: bool = False
    mirror: bool = False
    grid: Grid | None = None
    text: tuple[Text, ...] = ()
    rectangle: tuple[Rectangle, ...] = ()
    picture: tuple[Picture, ...] = ()
    ruler: tuple[Ruler, ...] = ()

    @property
    def placeholders(self) -> list[Placeholder]:
        return [placeholder for item in self.text for placeholder in placeholders(item.text)]


def key_error(path: Path, key: str, cause: object) -> InputError:
    """The one-line error for a mistake in a template."""
    return InputError(f"{path}: bad template: {cause} at key `{key}`; correct that key")


def load_template(name: StrPath) -> tuple[Template, Path]:
    """A shipped template, or the user's own file, and where it lies."""
    path = shipped_or_own(name, "printsafe._templates", kind="template")
    template = load_record(path, Template, kind="template", version=VERSION)
    for index, item in enumerate(template.text):
        try:
            placeholders(item.text)
        except ValueError as error:
            raise key_error(path, f"text[{index}].text", error) from error
    return template, path
