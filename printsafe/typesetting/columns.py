"""Fills a template's column with one document's fields."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from PIL import Image
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader

from printsafe.files.tables.spreadsheets import field_name
from printsafe.typesetting import text_blocks
from printsafe.typesetting.artwork import SLACK_BEFORE
from printsafe.typesetting.fonts import fonts_in, with_fallbacks
from printsafe.typesetting.geometry import Area
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.placeholders import CHECK_URL, fill
from printsafe.typesetting.qr import draw_qr, qr_side
from printsafe.typesetting.shaping import Style
from printsafe.typesetting.template import Column, Part
from printsafe.typesetting.text_blocks import Figure, Pen, Slab, Words
from printsafe.typesetting.typeset import LEAST_POINTS, Face, Page, draw_line

_SCALES = [0.95**step for step in range(16)]
_RULE_POINTS = 0.7
_WIDEST_BESIDE_TEXT = 0.42  # of the column, for a logo


@dataclass(frozen=True, eq=False)
class Compositor:
    """What the columns of one card draw on. `others` are the fields that the template does not name, with headings."""

    values: Mapping[str, str]
    others: Sequence[tuple[str, str]]
    logo: Image.Image | None
    font_file: Callable[[str], Path]
    house: HouseStyle
    dpi: int
    letter_forms: str = ""

    def lay_out(self, column: Column, area: Area) -> list[Words | Figure] | None:
        """Everything in the column, in points from the top left of `area`; None if it cannot fit."""
        width, height, align = area.width * mm, area.height * mm, SLACK_BEFORE[column.align]
        shown = self.shown(column)
        for scale, run_in in [*((scale, False) for scale in _SCALES), *((scale, True) for scale in _SCALES[3::4])]:
            laid = [(part, slab) for part in shown if (slab := self._slab(part, scale, width, align, run_in))]
            spaces = [part.space * mm * scale for part, _ in laid]
            tight = text_blocks.stack(zip(spaces, (slab for _, slab in laid), strict=True), align)
            if tight.height <= height and tight.width <= width + 0.01:
                break
        else:
            return None
        spare, stretch = height - tight.height, sum(part.stretch for part, _ in laid)
        if stretch:
            laid = [(part, slab._replace(height=slab.height + spare * part.stretch / stretch)) for part, slab in laid]
        whole = text_blocks.stack(zip(spaces, (slab for _, slab in laid), strict=True), align)
        items = whole.at((width - whole.width) * align, (height - whole.height) * SLACK_BEFORE[column.valign])
        return [_mirrored(item, width) for item in items] if self.house.is_right_to_left else items

    def shown(self, column: Column) -> list[Part]:
        return [part for part in column.parts if (not part.when or self._has(part.when)) and not self._has(part.unless)]

    def draw(self, canvas: Page, area: Area, items: Sequence[Words | Figure]) -> None:
        for item in items:
            x, y = area.left * mm + item.x, area.top * mm + item.y
            if isinstance(item, Words):
                draw_line(canvas, item.face, item.size, x, -y, item.text, item.colour)
            elif item.kind == "qr":
                draw_qr(canvas, self.values[CHECK_URL], x, y, item.width, self.dpi)
            elif item.kind == "logo":
                canvas.drawImage(ImageReader(self.logo), x, -y - item.height, item.width, item.height, mask="auto")
            else:
                canvas.setFillColor(item.colour)
                canvas.rect(x, -y - item.height, item.width, item.height, stroke=0, fill=1)

    def _has(self, field: str | None) -> bool:
        return bool(field and self.values.get(field_name(field)))

    def _slab(self, part: Part, scale: float, width: float, align: float, run_in: bool) -> Slab | None:
        pen = Pen(self._face(part.font, part.tracking, part.small_caps), _scaled(part.size, scale), part.colour)
        if part.fields and self.others:
            label = Pen(self._face("inter", 0.02, False), _scaled(part.label_size, scale), part.label_colour)
            if run_in:
                return text_blocks.field_run(self.others, pen, width, align)
            if part.fields == "table":
                return text_blocks.field_table(self.others, label, pen, width)
            return text_blocks.field_rows(self.others, label, pen, width, align)
        if part.rule:
            return _figure(min(part.rule * mm, width), _RULE_POINTS, "rule", part.colour)
        text = "\n".join(filter(str.strip, fill(part.text, self.values).split("\n"))).strip()
        picture = self._picture(part, scale, width * (_WIDEST_BESIDE_TEXT if text else 1))
        if picture and text:
            gap = 0.75 * pen.size + 0.08 * picture.height
            return text_blocks.beside(
                picture, text_blocks.set_text(text, pen, width - picture.width - gap, 0, part.lines), gap
            )
        if text:
            return text_blocks.set_text(text, pen, width, align, part.lines)
        return picture or (Slab(0, 0) if part.stretch else None)

    def _picture(self, part: Part, scale: float, width: float) -> Slab | None:
        if part.picture == "qr" and (url := self.values.get(CHECK_URL)):
            side = qr_side(url, min(part.fit) * mm, self.dpi)
            return _figure(side, side, "qr")._replace(overhang=0.1 * side)
        if part.picture == "logo" and self.logo:
            across, down = self.logo.size
            size = min(min(part.fit[0] * mm * scale, width) / across, part.fit[1] * mm * scale / down)
            return _figure(across * size, down * size, "logo")
        return None

    def _face(self, font: str, tracking: float, small_caps: bool) -> Face:
        fonts = with_fallbacks(fonts_in(self.font_file(font)), self.house.fonts)
        return Face(Style(fonts, tracking, small_caps, self.letter_forms))


def _mirrored(item: Words | Figure, width: float) -> Words | Figure:
    own = item.face.width(item.text, item.size) if isinstance(item, Words) else item.width
    return item._replace(x=width - item.x - own)


def _scaled(size: float, scale: float) -> float:
    return max(min(size, LEAST_POINTS), size * scale)


def _figure(width: float, height: float, kind: str, colour: str = "#000000") -> Slab:
    return Slab(width, height, [Figure(0, 0, width, height, kind, colour)])
