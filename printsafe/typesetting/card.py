"""All that a template prints round one seal."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from PIL import Image
from reportlab.lib.units import mm

from printsafe.errors import InputError
from printsafe.files.tables.spreadsheets import field_name
from printsafe.typesetting import artwork
from printsafe.typesetting.columns import Compositor
from printsafe.typesetting.fonts import BUNDLED, quoted
from printsafe.typesetting.geometry import Area, resolve
from printsafe.typesetting.han import letter_forms
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.pictures import Artwork, is_pdf, modified, open_artwork, open_picture
from printsafe.typesetting.placeholders import CHECK_URL, OTHER_FIELDS, fill, placeholders
from printsafe.typesetting.template import Column, Picture, Template, Text
from printsafe.typesetting.text_blocks import Figure, Words
from printsafe.typesetting.translation import FIELD_HEADINGS
from printsafe.typesetting.typeset import Block, Page, face_for, fit_text


class Setting(NamedTuple):
    """One document's text, fitted to the template's boxes."""

    texts: list[tuple[Text, Block]]
    columns: list[tuple[Column, list[Words | Figure]]]
    compositor: Compositor


@dataclass(frozen=True)
class Card:
    """A template's artwork and text. `size` is any one of its cards."""

    template: Template
    path: Path
    size: Area
    dpi: int
    house: HouseStyle

    def font_file(self, name: str) -> Path:
        return BUNDLED.get(name) or self.path.parent / name

    def picture(self, item: Picture) -> Image.Image | Artwork:
        path = self.path.parent / item.file
        return open_artwork(path, modified(path)) if is_pdf(path) else open_picture(path, modified(path))

    def background(self) -> Artwork | None:
        return background_of(self.template, self.path)

    def set(self, fields: Mapping[str, str], headings: Mapping[str, str], seal: Mapping[str, str]) -> Setting:
        """Fit the fields, and the values of the `seal.` placeholders. Raises InputError if they cannot be printed."""
        named, places = dict(self.template.placeholders), self._places(fields)
        others = [
            (headings.get(name) or self.house.gettext(_label(name)), text)
            for name, text in fields.items()
            if text and places[name] not in named
        ]
        listed = "\n".join(f"{heading}: {text}" for heading, text in others)
        values = {places[name]: text for name, text in fields.items()}
        values |= {**seal, OTHER_FIELDS: listed, CHECK_URL: self.house.check_url or ""}
        forms = letter_forms(" ".join([*fields, *fields.values()]), self.house.tag)
        compositor = Compositor(values, others, self.house.open_logo(), self.font_file, self.house, self.dpi, forms)
        return Setting(list(self._texts(values, forms)), list(self._columns(compositor)), compositor)

    def printed(self, fields: Mapping[str, str], setting: Setting) -> dict[str, str]:
        """Those fields that a setting shows."""
        parts = [part for column, _ in setting.columns for part in setting.compositor.shown(column)]
        texts = [item.text for item, _ in setting.texts] + [part.text for part in parts]
        shown = {name for text in texts for name, _ in placeholders(text)}
        places = self._places(fields)
        if OTHER_FIELDS in shown or any(part.fields for part in parts):
            shown |= places.values() - dict(self.template.placeholders).keys()
        return {name: text for name, text in fields.items() if text and places[name] in shown}

    def draw(self, canvas: Page, card: Area, setting: Setting) -> None:
        template = self.template
        if background := self.background():
            artwork.draw_artwork(canvas, card, background, fills=True)
        for rectangle in template.rectangle:
            artwork.draw_rectangle(canvas, resolve(rectangle.box, card), rectangle)
        if template.grid and template.grid.outline is not None and not template.page:
            artwork.draw_outline(canvas, card, template.grid.outline)
        for picture in template.picture:
            if isinstance(opened := self.picture(picture), Artwork):
                artwork.draw_artwork(canvas, resolve(picture.box, card), opened)
            else:
                artwork.draw_picture(canvas, resolve(picture.box, card), opened)
        for ruler in template.ruler:
            artwork.draw_ruler(canvas, resolve(ruler.box, card))
        for item, block in setting.texts:
            artwork.draw_text(canvas, resolve(item.box, card), item, block)
        for column, items in setting.columns:
            setting.compositor.draw(canvas, resolve(column.box, card), items)

    def _places(self, fields: Mapping[str, str]) -> dict[str, str]:
        """The placeholder that each field fills: its own, or in Spanish, say, {course} for `curso`."""
        named = dict(self.template.placeholders)
        english = {field_name(self.house.gettext(heading)): heading.lower() for heading in FIELD_HEADINGS}
        free = {name: place for name, place in english.items() if place in named and place not in fields}
        return {name: name if name in named else free.get(name, name) for name in fields}

    def _texts(self, values: Mapping[str, str], forms: str) -> Iterator[tuple[Text, Block]]:
        for index, item in enumerate(self.template.text):
            text = fill(item.text, values).strip()
            if not text or (item.when and not values.get(field_name(item.when))):
                continue
            face = face_for(text, self.font_file(item.font), BUNDLED["sans"], *self.house.fonts, letter_forms=forms)
            area = resolve(item.box, self.size)
            block = fit_text(text, face, item.size, area.width * mm, area.height * mm)
            if block is None:
                raise self._too_long(text, f"text[{index}]", "shorten it, or use a larger box")
            yield item, block

    def _columns(self, compositor: Compositor) -> Iterator[tuple[Column, list[Words | Figure]]]:
        for index, column in enumerate(self.template.column):
            items = compositor.lay_out(column, resolve(column.box, self.size))
            if items is None:
                texts = [fill(part.text, compositor.values) for part in column.parts]
                texts += [text for _, text in compositor.others if any(part.fields for part in column.parts)]
                remedy = "shorten it, print fewer fields, or use a larger template"
                raise self._too_long(max(texts, key=len, default=""), f"column[{index}]", remedy)
            yield column, items

    def _too_long(self, text: str, key: str, remedy: str) -> InputError:
        return InputError(f"{quoted(text)} is too long for key `{key}.box` of the template {self.path.stem}; {remedy}")


def background_of(template: Template, path: Path) -> Artwork | None:
    file = path.parent / template.background if template.background else None
    return open_artwork(file, modified(file)) if file else None


def _label(name: str) -> str:
    return "ID" if name == "id" else name[0].upper() + name[1:]
