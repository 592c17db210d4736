"""The template format. Lengths are in millimetres, and type sizes and line widths in points."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.versioned import load_record, shipped_names, shipped_or_own
from printsafe.limits import MAX_CELLS, MAX_TEXT
from printsafe.typesetting.placeholders import Placeholder, placeholders

VERSION = 2
_PACKAGE = "printsafe._templates"

Offset = Annotated[float, Meta(ge=-1000, le=1000)]
Length = Annotated[float, Meta(ge=0, le=1000)]
Colour = Annotated[str, Meta(pattern=r"^#[0-9a-fA-F]{6}\Z")]
FileName = Annotated[str, Meta(pattern=r"^[^\x00]{1,1000}\Z")]
Side = Annotated[float, Meta(ge=5, le=1000)]
TypeSize = Annotated[float, Meta(ge=4, le=200)]
Words = Annotated[str, Meta(max_length=MAX_TEXT)]
# Left, top, right and bottom. A negative value counts from the far edge, and so does a right or bottom of 0.
Edges = tuple[Offset, Offset, Offset, Offset]


class _Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    pass


class Grid(_Table, frozen=True):
    """Equal cards in the middle of the page, each with its own seal. Boxes are then relative to a card."""

    size: tuple[Length, Length]
    columns: Annotated[int, Meta(ge=1, le=20)] = 1
    rows: Annotated[int, Meta(ge=1, le=20)] = 1
    gap: tuple[Length, Length] = (0, 0)
    outline: Length | None = None  # the corner radius of a hairline to cut along


class SealPlace(_Table, frozen=True):
    """`photo` is the size of a compact seal's picture. With no photo it is a square of side `rosette`, if given."""

    box: Edges
    cells: Annotated[int, Meta(ge=1, le=MAX_CELLS)] | None = None
    marks: bool = False
    photo: tuple[Side, Side] | None = None
    rosette: Side | None = None


class Text(_Table, frozen=True):
    box: Edges
    text: Words
    size: TypeSize = 10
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


class Part(_Table, frozen=True):
    """One thing in a column: text, a picture with any text beside it, the other fields, a rule, or only room."""

    text: Words = ""
    picture: Literal["logo", "qr"] | None = None
    fields: Literal["row", "table"] | None = None
    rule: Length = 0  # its length
    stretch: Length = 0  # its share of the column's spare height
    space: Length = 0  # above it
    fit: tuple[Side, Side] = (15, 15)  # the most that the picture takes
    font: FileName = "inter"
    size: TypeSize = 10
    colour: Colour = "#000000"
    tracking: Annotated[float, Meta(ge=-0.1, le=1)] = 0
    small_caps: bool = False
    lines: Annotated[int, Meta(ge=1, le=100)] = 2  # the text shrinks before it takes more
    label_size: TypeSize = 7
    label_colour: Colour = "#555555"
    when: str | None = None
    unless: str | None = None


class Column(_Table, frozen=True):
    """Parts set one under another. Those with nothing to show take no room, and the rest shrink together to fit."""

    box: Edges
    parts: Annotated[tuple[Part, ...], Meta(max_length=100)]
    align: Literal["left", "centre", "right"] = "left"
    valign: Literal["top", "middle", "bottom"] = "top"


class Template(_Table, frozen=True):
    """`page` is a page of its own size, in place of the paper and the grid. `larger` takes a seal that is too large."""

    version: int
    seal: SealPlace | None = None
    extends: str | None = None
    larger: FileName | None = None
    page: tuple[Side, Side] | None = None
    background: FileName | None = None
    landscape: bool = False
    mirror: bool = False
    grid: Grid | None = None
    text: tuple[Text, ...] = ()
    column: tuple[Column, ...] = ()
    rectangle: tuple[Rectangle, ...] = ()
    picture: tuple[Picture, ...] = ()
    ruler: tuple[Ruler, ...] = ()

    @property
    def seal_place(self) -> SealPlace:
        assert self.seal, "load_template refuses a template with no seal"
        return self.seal

    @property
    def lettered(self) -> Iterator[tuple[str, Text | Part]]:
        """Everything that has a text and a font, under its key."""
        yield from ((f"text[{index}]", item) for index, item in enumerate(self.text))
        for number, column in enumerate(self.column):
            yield from ((f"column[{number}].parts[{index}]", part) for index, part in enumerate(column.parts))

    @property
    def placeholders(self) -> list[Placeholder]:
        return [placeholder for _, item in self.lettered for placeholder in placeholders(item.text)]

    def shows(self, picture: str) -> bool:
        return any(part.picture == picture for column in self.column for part in column.parts)


def key_error(path: Path, key: str, cause: object) -> InputError:
    """The one-line error for a mistake in a template."""
    return InputError(f"{path}: bad template: {cause} at key `{key}`; correct that key")


def load_template(name: StrPath) -> tuple[Template, Path]:
    """A shipped template, or the user's own file, and where it lies."""
    path = shipped_or_own(name, _PACKAGE, kind="template")
    template = load_record(path, Template, kind="template", version=VERSION)
    if template.version == 1 and (key := _newer_key(template)):
        raise key_error(path, key, "it needs `version = 2`")
    if template.extends is not None:
        if template.extends not in shipped_names(_PACKAGE):
            raise key_error(path, "extends", f"it is none of {', '.join(shipped_names(_PACKAGE))}")
        base, _ = load_template(template.extends)
        given = {key: value for key, value in msgspec.structs.asdict(template).items() if value}
        # The base's template for larger seals would lose these changes.
        template = msgspec.structs.replace(base, **{"larger": None, **given})
    if template.seal is None:
        raise key_error(path, "seal", "the table is missing")
    for key, item in template.lettered:
        try:
            placeholders(item.text)
        except ValueError as error:
            raise key_error(path, f"{key}.text", error) from error
    return template, path


def larger_template(template: Template, path: Path) -> StrPath | None:
    """What to load for `larger`: a shipped name, or a file beside this template."""
    name = template.larger
    return name if name is None or name in shipped_names(_PACKAGE) else path.parent / name


def _newer_key(template: Template) -> str | None:
    values = {key: getattr(template, key) or None for key in ("extends", "larger", "page", "background", "column")}
    values |= {f"seal.{key}": getattr(template.seal, key, None) for key in ("photo", "rosette")}
    values["grid.outline"] = getattr(template.grid, "outline", None)
    return next((key for key, value in values.items() if value is not None), None)
