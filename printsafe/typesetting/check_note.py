"""The QR code and address that go beside a seal on the user's own PDF."""

import io
from collections.abc import Sequence
from typing import Any, NamedTuple

import pikepdf
from reportlab.lib.units import mm

from printsafe.errors import InputError
from printsafe.frame.layout import Box
from printsafe.typesetting.bitmap import PageGrid, operands
from printsafe.typesetting.columns import Compositor
from printsafe.typesetting.fonts import BUNDLED
from printsafe.typesetting.geometry import Area, in_mm, overlap
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.paper import POINTS_PER_INCH, to_dots
from printsafe.typesetting.placeholders import CHECK_URL
from printsafe.typesetting.template import Column, Part
from printsafe.typesetting.translation import CHECK_NOTE
from printsafe.typesetting.typeset import REPORTLAB, Page

_WIDTH_MM, _HEIGHT_MM = 46, 22
_GAP_MM = 4  # from the seal
_EDGE_MM = 5  # from the page's edge


class CheckNote(NamedTuple):
    """`box` is in dots from the page's top left."""

    house: HouseStyle
    box: Box
    is_on_left: bool

    def draw(self, pdf: pikepdf.Pdf, page: pikepdf.Page, grid: PageGrid) -> None:
        size = in_mm(self.box, grid.dpi)
        area, drawn = Area(0, 0, size.width, size.height), io.BytesIO()
        values = {CHECK_URL: self.house.check_url or "", "words": self.house.gettext(CHECK_NOTE)}
        compositor = Compositor(values, (), None, BUNDLED.__getitem__, self.house._replace(language=None), grid.dpi)
        text = Part(text=f"{{words}}\n{{{CHECK_URL}}}", size=6.5, lines=1, colour="#222222", space=2)
        parts = Part(picture="qr", fit=(12, 12)), text
        items = compositor.lay_out(Column((0, 0, 0, 0), parts, "right" if self.is_on_left else "left", "bottom"), area)
        if items is None:
            raise InputError("--check-url: too long to print beside the seal; give a shorter address")
        with REPORTLAB:
            canvas = Page(drawn, pagesize=(area.width * mm, area.height * mm), pageCompression=False)
            compositor.draw(canvas, area, items)
            canvas.save()
        with pikepdf.open(drawn) as note:
            form = pdf.make_stream(_in_grey(note.pages[0]), Type=pikepdf.Name.XObject)
        form.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(canvas.typecase.fonts(pdf)))
        form.Subtype, form.BBox = pikepdf.Name.Form, [-9, -area.height * mm - 9, area.width * mm + 9, 9]
        name = page.add_resource(form, pikepdf.Name.XObject, pikepdf.Name(f"/CheckNote{len(page.Resources.XObject)}"))
        dot = POINTS_PER_INCH / grid.dpi
        moves = f"{operands(*grid.matrix)} cm {operands(1, 0, 0, 1, self.box.x * dot, -self.box.y * dot)} cm"
        page.contents_add(pdf.make_stream(f"\n/Artifact BMC q {moves} {name} Do Q EMC\n".encode()))


def _in_grey(page: pikepdf.Page) -> bytes:
    """The page's drawing with no RGB, which PDF/A forbids under a CMYK intent, and without the canvas's own font."""
    instructions: list[Any] = []
    for one in pikepdf.parse_content_stream(page):
        if str(one.operator) == "rg":
            instructions.append(([one.operands[0]], pikepdf.Operator("g")))
        elif str(one.operator) != "Tf" or str(one.operands[0]).startswith("/Shaped"):
            instructions.append(one)
    return pikepdf.unparse_content_stream(instructions)


def plan_note(
    house: HouseStyle, seal: Box, page: tuple[int, int], dpi: int, avoiding: Sequence[Box] = ()
) -> CheckNote | None:
    """The note at the foot of the seal: on its left, or on its right if there is no room."""
    if not house.check_url:
        return None
    width, height, gap, edge = (to_dots(length, dpi) for length in (_WIDTH_MM, _HEIGHT_MM, _GAP_MM, _EDGE_MM))
    top = max(0, seal.y + seal.height - height)
    sides = (Box(left, top, width, height) for left in (seal.x - gap - width, seal.x + seal.width + gap))
    boxes = [box for box in sides if edge <= box.x <= page[0] - edge - width]
    if not boxes:
        raise InputError(f"--check-url: it needs {_GAP_MM + _WIDTH_MM} mm beside the seal; move the seal with --at")
    box = min(boxes, key=lambda box: any(overlap(box, other) for other in avoiding))
    return CheckNote(house, box, is_on_left=box.x < seal.x)
