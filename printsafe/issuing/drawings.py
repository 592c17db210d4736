"""From the options for a page to the files that a register keeps, and back."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import msgspec
import numpy as np
import tomli_w

from printsafe.files.atomic import StrPath, write_bytes
from printsafe.files.images import load_picture
from printsafe.files.memory import MemoryFile
from printsafe.files.versioned import read_bytes
from printsafe.issuing.recipe import Recipe
from printsafe.issuing.seal.sizing import choose_design
from printsafe.issuing.version1 import USUAL_TEMPLATE
from printsafe.languages.language import Language
from printsafe.records.history import Earlier, History
from printsafe.records.origin import Drawing, stored_name
from printsafe.typesetting.design import Design
from printsafe.typesetting.fonts import BUNDLED
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.sheet import Sheet
from printsafe.typesetting.translation import DRAWN_WORDS

Files = dict[str, bytes]

_DESCREEN_CELLS = 1.2  # σ of the blur that turns cells back into tones; less keeps their grain, and more loses the face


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
    """All that a design, or else the PDF in `options`, is drawn from, but for bundled and installed fonts."""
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

    words = {english: text for english in DRAWN_WORDS if (text := house.gettext(english)) != english}
    common: dict[str, Any] = {"check_url": house.check_url, "language": house.tag or None, "words": words}
    if design is None or not design.kind:
        at = options.at and (float(options.at[0]), float(options.at[1]))
        pdf = keep(read_bytes(options.stamp or ""), ".pdf")
        return Drawing("", pdf, page=options.page or 1, at=at, **common), files
    if not isinstance(design, Sheet):
        pdf = keep(read_bytes(options.template or ""), ".pdf")
        return Drawing(design.kind, pdf, fonts=tuple(map(keep_file, house.fonts)), **common), files
    template = keep_template(design, keep_template(design.larger, None) if design.larger else None)
    parts = tuple(name for name in files if name != template)
    logo = keep_file(house.logo) if house.logo and design.template.shows("logo") else None
    fonts = tuple(map(keep_file, house.fonts))
    return Drawing(design.kind, template, parts, options.paper, fonts=fonts, logo=logo, **common), files


def restore(drawing: Drawing, stored: Callable[[str], bytes], folder: Path) -> tuple[PageOptions, HouseStyle]:
    """Put a drawing's files in `folder`, and give the options and the house style that draw it."""
    for name in filter(None, (drawing.file, *drawing.parts, *drawing.fonts, drawing.logo)):
        if not (folder / name).is_file():
            write_bytes(folder / name, stored(name), private=True)
    logo = folder / drawing.logo if drawing.logo else None
    language = Language(drawing.language, drawing.words) if drawing.language else None
    house = HouseStyle(tuple(folder / name for name in drawing.fonts), logo, drawing.check_url, language)
    if drawing.name:
        return PageOptions(drawing.paper, template=folder / drawing.file), house
    return PageOptions(stamp=folder / drawing.file, page=drawing.page, at=drawing.at), house


def issued_cover(register: History, seal: Earlier) -> np.ndarray:
    """A seal's picture at one pixel a cell. A version 1 register kept none, so there it is made from the dots."""
    if seal.origin and seal.origin.cover:
        return load_picture(MemoryFile("cover.png", register.stored(seal.origin.cover)))
    issued = register.find(seal.id)
    assert issued is not None
    return cv2.GaussianBlur(issued.share1, (0, 0), _DESCREEN_CELLS)


def _with_files(value: Any, rename: Callable[[str], str], key: str = "") -> Any:
    """A template's table, with each file that it names renamed."""
    if isinstance(value, dict):
        return {key: _with_files(item, rename, key) for key, item in sorted(value.items())}
    if isinstance(value, list | tuple):
        return [_with_files(item, rename, key) for item in value]
    return rename(value) if key in ("file", "background") or (key == "font" and value not in BUNDLED) else value
