"""The QR code and address that go beside a seal on the user's own PDF."""

import io
from typing import NamedTuple

import pikepdf
from reportlab.lib.units import mm

from printsafe.errors import InputError
from printsafe.frame.layout import Box
from printsafe.typesetting.bitmap import PageGrid, operands
from printsafe.typesetting.card import HouseStyle
from printsafe.typesetting.columns import Compositor
from printsafe.typesetting.fonts import BUNDLED
from printsafe.typesetting.geometry import Area, in_mm
from printsafe.typesetting.paper import POINTS_PER_INCH, to_dots
from printsafe.typesetting.placeholders import CHECK_URL
from printsafe.typesetting.template import Column, Part
from printsafe.typesetting.typeset import REPORTLAB, Page

_WIDTH_MM, _HEIGHT_MM = 46, 22
_GAP_MM = 4  # from the seal
_EDGE_MM = 5  # from the page's edge
_PARTS = (
    Part(picture="qr", fit=(12, 12)),
    Part(text=f"Check this document at\n{{{CHECK_URL}}}", size=6.5, lines=1, colour="#222222", space=2),
)


class CheckNote(NamedTuple):
    """`box` is in dots from the page's top left."""

    house: HouseStyle
    box: Box
    is_on_left: bool

    def draw(self, pdf: pikepdf.Pdf, page: pikepdf.Page, grid: PageGrid) -> None:
        size = in_mm(self.box, grid.dpi)
        area, drawn = Area(0, 0, size.width, size.height), io.BytesIO()
        values = {CHECK_URL: self.house.check_url or ""}
        compositor = Compositor(values, (), None, BUNDLED.__getitem__, self.house.fonts, grid.dpi)
        items = compositor.lay_out(Column((0, 0, 0, 0), _PARTS, "right" if self.is_on_left else "left", "bottom"), area)
        if items is None:
            raise InputError("--check-url: too long to print beside the seal; give a shorter address")
        with REPORTLAB:
            canvas = Page(drawn, pagesize=(area.width * mm, area.height * mm), pageCompression=False)
            compositor.draw(canvas, area, items)
            canvas.save()
        with pikepdf.open(drawn) as note:
            canvas.typecase.embed(note)
            form = pdf.make_stream(note.pages[0].Contents.read_bytes(), Type=pikepdf.Name.XObject)
            form.Resources = pdf.copy_foreign(note.make_indirect(note.pages[0].Resources))
        form.Subtype, form.BBox = pikepdf.Name.Form, [-9, -area.height * mm - 9, area.width * mm + 9, 9]
        name = page.add_resource(form, pikepdf.Name.XObject, pikepdf.Name(f"/CheckNote{len(page.Resources.XObject)}"))
        dot = POINTS_PER_INCH / grid.dpi
        moves = f"{operands(*grid.matrix)} cm {operands(1, 0, 0, 1, self.box.x * dot, -self.box.y * dot)} cm"
        page.contents_add(pdf.make_stream(f"\n/Artifact BMC q {moves} {name} Do Q EMC\n".encode()))


def plan_note(house: HouseStyle, seal: Box, page: tuple[int, int], dpi: int) -> CheckNote | None:
    """The note at the foot of the seal: on its left, or on its right if there is no room."""
    if not house.check_url:
        return None
    width, height, gap, edge = (to_dots(length, dpi) for length in (_WIDTH_MM, _HEIGHT_MM, _GAP_MM, _EDGE_MM))
    is_on_left = seal.x - gap - width >= edge
    left = seal.x - gap - width if is_on_left else seal.x + seal.width + gap
    if left + width > page[0] - edge:
        raise InputError(f"--check-url: it needs {_GAP_MM + _WIDTH_MM} mm beside the seal; move the seal with --at")
    return CheckNote(house, Box(left, max(0, seal.y + seal.height - height), width, height), is_on_left)
