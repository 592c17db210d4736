"""Draws what surrounds a seal: rectangles, pictures, rulers, marks and text."""

from collections.abc import Iterator
from contextlib import contextmanager

from PIL import Image
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from printsafe.typesetting.bitmap import operands
from printsafe.typesetting.fonts import BUNDLED, fonts_in
from printsafe.typesetting.geometry import MARK_REACH_MM, Area
from printsafe.typesetting.pictures import Artwork
from printsafe.typesetting.shaping import Style
from printsafe.typesetting.template import Rectangle, Text
from printsafe.typesetting.typeset import ASCENT, LEADING, Block, Face, Page, draw_line

_RULER_MM = 100
_CROSS_ARM_MM = 2.5
SLACK_BEFORE = {"left": 0.0, "top": 0.0, "centre": 0.5, "middle": 0.5, "right": 1.0, "bottom": 1.0}


@contextmanager
def from_top_left(canvas: Canvas, page: Area, *, mirror: bool) -> Iterator[None]:
    """Move the origin to the page's top left, which every function here draws from."""
    canvas.saveState()
    canvas.translate(page.width * mm if mirror else 0, page.height * mm)
    canvas.scale(-1 if mirror else 1, 1)
    yield
    canvas.restoreState()


def _points(area: Area) -> tuple[float, float, float, float]:
    return area.left * mm, -area.bottom * mm, area.width * mm, area.height * mm


def _line(canvas: Canvas, x1: float, y1: float, x2: float, y2: float) -> None:
    canvas.line(x1 * mm, -y1 * mm, x2 * mm, -y2 * mm)


def _pen(canvas: Canvas, width: float, colour: str = "#000000") -> None:
    canvas.setLineWidth(width)
    canvas.setStrokeColor(colour)


def draw_rectangle(canvas: Canvas, area: Area, item: Rectangle) -> None:
    _pen(canvas, item.line, item.colour)
    if item.fill:
        canvas.setFillColor(item.fill)
    paint = {"stroke": int(item.line > 0), "fill": int(item.fill is not None)}
    radius = min(item.radius, area.width / 2, area.height / 2)
    if radius:
        canvas.roundRect(*_points(area), radius * mm, **paint)
    else:
        canvas.rect(*_points(area), **paint)


def draw_outline(canvas: Canvas, card: Area, radius: float) -> None:
    """A hairline to cut along."""
    draw_rectangle(canvas, card, Rectangle((0, 0, 0, 0), line=0.25, colour="#b4b4b4", radius=radius))


def draw_picture(canvas: Canvas, area: Area, picture: Image.Image) -> None:
    canvas.drawImage(ImageReader(picture), *_points(area), mask="auto", preserveAspectRatio=True)


def draw_artwork(canvas: Page, area: Area, artwork: Artwork, *, fills: bool = False) -> None:
    """In the middle of `area`: whole, or if it `fills` that, cut to it."""
    x, y, width, height = _points(area)
    scale = (max if fills else min)(width / artwork.width, height / artwork.height)
    place = operands(
        scale, 0, 0, scale, x + (width - scale * artwork.width) / 2, y + (height - scale * artwork.height) / 2
    )
    name = canvas.artworks.setdefault(artwork, f"/Artwork{len(canvas.artworks)}")
    canvas.addLiteral(f"q {operands(x, y, width, height)} re W n 0 g 0 G 1 w {place} cm {name} Do Q")


def draw_ruler(canvas: Page, area: Area) -> None:
    """A scale of 100 mm, or of as many whole centimetres as fit, in the middle of `area`."""
    length = min(_RULER_MM, int(area.width // 10) * 10)
    left = area.left + (area.width - length) / 2
    face = Face(Style(fonts_in(BUNDLED["sans"])))
    _pen(canvas, 0.36)
    _line(canvas, left, area.top, left + length, area.top)
    for tick in range(length + 1):
        _line(canvas, left + tick, area.top, left + tick, area.top + (1.5 if tick % 5 else 2.5 if tick % 10 else 3.5))
        if tick % 10 == 0:
            x = (left + tick) * mm - face.width(str(tick), 6) / 2
            draw_line(canvas, face, 6, x, -(area.top + 6.2) * mm, str(tick), "#000000")


def draw_marks(canvas: Canvas, seal: Area) -> None:
    """A ringed cross above and below each corner of a seal, for laying one sheet on another."""
    _pen(canvas, 0.36)
    distance = MARK_REACH_MM - _CROSS_ARM_MM
    for x in (seal.left + _CROSS_ARM_MM, seal.right - _CROSS_ARM_MM):
        for y in (seal.top - distance, seal.bottom + distance):
            _line(canvas, x - _CROSS_ARM_MM, y, x + _CROSS_ARM_MM, y)
            _line(canvas, x, y - _CROSS_ARM_MM, x, y + _CROSS_ARM_MM)
            canvas.circle(x * mm, -y * mm, 0.6 * _CROSS_ARM_MM * mm)


def draw_text(canvas: Canvas, area: Area, item: Text, block: Block) -> None:
    slack = area.height * mm - len(block.lines) * block.size * LEADING
    y = -area.top * mm - slack * SLACK_BEFORE[item.valign] - block.size * ASCENT
    for face, line in block.lines:
        x = area.left * mm + (area.width * mm - face.width(line, block.size)) * SLACK_BEFORE[item.align]
        draw_line(canvas, face, block.size, x, y, line, item.colour)
        y -= block.size * LEADING
