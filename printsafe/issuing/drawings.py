"""From the options for a page to the files that a register keeps, and back."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec
import tomli_w

from printsafe.files.atomic import StrPath, write_bytes
from printsafe.files.versioned import read_bytes
from printsafe.issuing.recipe import Recipe
from printsafe.issuing.seal.sizing import choose_design
from printsafe.issuing.version1 import USUAL_TEMPLATE
from printsafe.records.origin import Drawing, stored_name
from printsafe.typesetting.card import HouseStyle
from printsafe.typesetting.design import Design
from printsafe.typesetting.fonts import BUNDLED
from printsafe.typesetting.sheet import Sheet

Files = dict[str, bytes]


@dataclass(frozen=True)
class PageOptions:
    """The options that choose the page, as they were given."""

    paper: str = "a4"
    template: StrPath | None = None
    stamp: StrPath | None = None
    page: int | None = None
    at: tuple[float, float] | None = None

    def open(self, recipe: Recipe) -> Design:
        return choose_design(recipe, usual_template=USUAL_TEMPLATE, **vars(self))


def describe(design: Design | None, options: PageOptions, house: HouseStyle) -> tuple[Drawing, Files]:
    """All that a template, or else the PDF in `options`, is drawn from, but for bundled and installed fonts."""
    files: Files = {}

    def keep(content: bytes, suffix: str) -> str:
        files[name := stored_name(content, suffix)] = content
        return name

    def keep_file(path: Path) -> str:
        return keep(read_bytes(path), path.suffix)

    def keep_template(sheet: Sheet, larger: str | None) -> str:
        # With what it extends written in, so that a later release's templates do not change a reprint.
        table = msgspec.to_builtins(msgspec.structs.replace(sheet.template, extends=None, larger=larger))
        return keep(
            tomli_w.dumps(_with_files(table, lambda name: keep_file(sheet.path.parent / name))).encode(), ".toml"
        )

    if not isinstance(design, Sheet):
        at = options.at and (float(options.at[0]), float(options.at[1]))
        pdf = keep(read_bytes(options.stamp or ""), ".pdf")
        return Drawing("", pdf, page=options.page or 1, at=at, check_url=house.check_url), files
    template = keep_template(design, keep_template(design.larger, None) if design.larger else None)
    parts = tuple(name for name in files if name != template)
    logo = keep_file(house.logo) if house.logo and design.template.shows("logo") else None
    fonts = tuple(map(keep_file, house.fonts))
    return Drawing(
        design.path.stem, template, parts, options.paper, fonts=fonts, logo=logo, check_url=house.check_url
    ), files


def restore(drawing: Drawing, stored: Callable[[str], bytes], folder: Path) -> tuple[PageOptions, HouseStyle]:
    """Put a drawing's files in `folder`, and give the options and the house style that draw it."""
    for name in filter(None, (drawing.file, *drawing.parts, *drawing.fonts, drawing.logo)):
        if not (folder / name).is_file():
            write_bytes(folder / name, stored(name), private=True)
    logo = folder / drawing.logo if drawing.logo else None
    house = HouseStyle(tuple(folder / name for name in drawing.fonts), logo, drawing.check_url)
    if drawing.name:
        return PageOptions(drawing.paper, template=folder / drawing.file), house
    return PageOptions(stamp=folder / drawing.file, page=drawing.page, at=drawing.at), house


def _with_files(value: Any, rename: Callable[[str], str], key: str = "") -> Any:
    """A template's table, with each file that it names renamed."""
    if isinstance(value, dict):
        return {key: _with_files(item, rename, key) for key, item in sorted(value.items())}
    if isinstance(value, list | tuple):
        return [_with_files(item, rename, key) for item in value]
    return rename(value) if key == "file" or (key == "font" and value not in BUNDLED) else value
