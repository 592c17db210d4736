"""What a PDF editor can do to a file. Places are in millimetres from the top left of a page."""

import io
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pikepdf
import pypdfium2 as pdfium
from pikepdf import Array, Dictionary, Name
from PIL import Image
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from printsafe.files.pdf.layers import find_layers
from whole.papers import Paper

SCREEN_ONLY, PRINTS, HIDDEN, PRINT_ONLY = 0, 4, 2, 4 | 32  # an annotation's flags


class Spot(NamedTuple):
    """A rectangle in PDF points, on the page with this index."""

    page: int
    left: float
    bottom: float
    width: float
    height: float

    def grown(self, points: float) -> "Spot":
        page, left, bottom, width, height = self
        return Spot(page, left - points, bottom - points, width + 2 * points, height + 2 * points)

    @property
    def edges(self) -> list[float]:
        return [self.left, self.bottom, self.left + self.width, self.bottom + self.height]


Drawing = Callable[[Canvas], object]


class Editor:
    """An open copy of an issued PDF. Each method changes it, and returns the editor."""

    def __init__(self, paper: Paper) -> None:
        self.paper, self.pdf = paper, pikepdf.open(io.BytesIO(paper.pdf))
        self.other = pikepdf.open(io.BytesIO(paper.other))

    def saved(self, **options: Any) -> bytes:
        self.pdf.save(file := io.BytesIO(), deterministic_id="encryption" not in options, **options)
        return file.getvalue()

    def find(self, words: str, within: str = "") -> Spot:
        """The first place that has these words, inside the longer text `within` if that is given."""
        with closing(pdfium.PdfDocument(self.paper.pdf)) as pdf:
            for index, page in enumerate(pdf):
                text = page.get_textpage()
                if hit := text.search(within or words, match_case=True).get_next():
                    first = hit[0] + (within or words).index(words)
                    boxes = np.array([text.get_charbox(first + n) for n, one in enumerate(words) if one != " "])
                    (left, bottom), (right, top) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
                    return Spot(index, *map(float, (left, bottom, right - left, top - bottom)))
        raise LookupError(words)

    def at(self, x: float, y: float, width: float = 0, height: float = 0, page: int = 0) -> Spot:
        return Spot(page, x * mm, self._size(page)[1] - (y + height) * mm, width * mm, height * mm)

    @property
    def seal(self) -> Spot:
        with closing(pdfium.PdfDocument(self.paper.pdf)) as pdf:
            index, layer = next((n, one) for n, page in enumerate(pdf) for one in find_layers(page) if one.is_bilevel)
            left, bottom, right, top = layer.image.get_bounds()
        return Spot(index, left, bottom, right - left, top - bottom)

    def retype(self, old: str, new: str) -> "Editor":
        """Change the text itself, in its own font. The rest of the line moves along."""
        for page in self.pdf.pages:
            owners: list[pikepdf.Page | pikepdf.Object] = [page, *page.form_xobjects.values()]
            for owner in owners:
                steps = pikepdf.parse_content_stream(owner)
                for index, step in enumerate(steps):
                    if str(step.operator) == "Tj" and old.encode() in (text := bytes(step.operands[0])):
                        changed = pikepdf.String(text.replace(old.encode(), new.encode(), 1))
                        steps[index] = pikepdf.ContentStreamInstruction([changed], step.operator)
                        content = pikepdf.unparse_content_stream(steps)
                        if isinstance(owner, pikepdf.Page):
                            owner.Contents = self.pdf.make_stream(content)
                        else:
                            owner.write(content)
                        return self
        raise LookupError(old)

    def draw(self, page: int, drawing: Drawing, layer: dict[str, str] | None = None) -> "Editor":
        """Draw over a page. A `layer` says whether that is `ON` or `OFF` for `View` and for `Print`."""
        form, target = self._form(page, drawing), self.pdf.pages[page]
        if layer:
            usage = {f"/{use}": Dictionary({f"/{use}State": Name(f"/{state}")}) for use, state in layer.items()}
            form.OC = group = self.pdf.make_indirect(Dictionary(Type=Name.OCG, Name="Notes", Usage=Dictionary(usage)))
            events = [Dictionary(Event=Name(use), Category=[Name(use)], OCGs=[group]) for use in usage]
            default = Dictionary(AS=events, OFF=[group] * (layer["View"] == "OFF"))
            self.pdf.Root.OCProperties = Dictionary(OCGs=[group], D=default)
        target.contents_add(b"q\n", prepend=True)
        target.contents_add(b"\nQ %b Do\n" % target.add_resource(form, Name.XObject, self._new_name(target)).unparse())
        return self

    def paint(self, spot: Spot, *drawings: Callable[[Spot], Drawing], **options: Any) -> "Editor":
        return self.draw(spot.page, lambda canvas: [one(spot)(canvas) for one in drawings], **options)

    def annotate(
        self, spot: Spot, kind: str, *drawings: Callable[[Spot], Drawing], flags: int = PRINTS, **keys: Any
    ) -> "Editor":
        """Add a comment or field. With no `drawings`, each viewer draws it in its own way."""
        note = Dictionary(Type=Name.Annot, Subtype=Name(f"/{kind}"), Rect=spot.grown(2).edges, F=flags, **keys)
        if drawings:
            form = self._form(spot.page, lambda canvas: [one(spot)(canvas) for one in drawings])
            form.BBox, note.AP = note.Rect, Dictionary(N=form)
        note, page = self.pdf.make_indirect(note), self.pdf.pages[spot.page]
        page.Annots = Array([*page.get("/Annots", Array()), note])
        if kind == "Widget":
            fonts = Dictionary(Helv=Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica))
            self.pdf.Root.AcroForm = Dictionary(Fields=[note], DR=Dictionary(Font=fonts), NeedAppearances=not drawings)
        return self

    def field(self, spot: Spot, value: str, *drawings: Callable[[Spot], Drawing], **keys: Any) -> "Editor":
        style: dict[str, Any] = {"DA": "/Helv 9 Tf 0 g", "MK": Dictionary(BG=[1])}
        return self.annotate(spot, "Widget", *drawings, FT=Name.Tx, T="field", V=value, **style, **keys)

    def flatten(self, page: int, dpi: int = 300) -> "Editor":
        """Turn a page into a picture of itself."""
        with closing(pdfium.PdfDocument(self.saved())) as pdf:
            shown = pdf[page].render(scale=600 / 72, grayscale=True).to_pil().reduce(600 // dpi)
        self.pdf.pages[page].Contents, self.pdf.pages[page].Resources = self.pdf.make_stream(b""), Dictionary()
        return self.paint(Spot(page, 0, 0, *self._size(page)), picture(shown))

    def paste(self, source: Spot, to: Spot, *, from_other: bool = False) -> "Editor":
        """Copy part of a page, as a snapshot tool does."""
        with closing(pdfium.PdfDocument(self.paper.other if from_other else self.paper.pdf)) as pdf:
            (width, height), (left, bottom, right, top) = self._size(source.page), source.edges
            part = pdf[source.page].render(scale=600 / 72 - 1e-5, crop=(left, bottom, width - right, height - top))
            size = {"width": part.width * 72 / 600, "height": part.height * 72 / 600}
            return self.paint(to._replace(**size), picture(part.to_pil()))

    def pages(self, *order: int | pikepdf.Page) -> "Editor":
        """Keep these pages: indices of its own, or pages of other files."""
        own = len(self.pdf.pages)
        self.pdf.pages.extend([self.pdf.pages[one] if isinstance(one, int) else one for one in order])
        del self.pdf.pages[:own]
        return self

    def set(self, target: Any, **keys: Any) -> "Editor":
        for key, value in keys.items():
            setattr(target, key, value)
        return self

    def attach(self, name: str, content: bytes) -> "Editor":
        self.pdf.attachments[name] = content
        return self

    def through(self, command: str) -> bytes:
        """The file as a program writes it. The command names the files IN, OTHER and OUT."""
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "IN").write_bytes(self.saved())
            Path(folder, "OTHER").write_bytes(self.paper.other)
            subprocess.run(command.split(), cwd=folder, capture_output=True, check=True)
            return Path(folder, "OUT").read_bytes()

    def _size(self, page: int) -> tuple[float, float]:
        width, height = (float(side) for side in self.pdf.pages[page].mediabox.as_list()[2:])
        return width, height

    def _form(self, page: int, drawing: Drawing) -> pikepdf.Object:
        canvas = Canvas(file := io.BytesIO(), pagesize=self._size(page), invariant=True)
        drawing(canvas)
        canvas.showPage()
        canvas.save()
        with pikepdf.open(file) as drawn:
            form = drawn.pages[0].as_form_xobject()
            form.write(form.read_bytes())
            form.BBox = [-1000, -1000, 2000, 2000]
            copied = self.pdf.copy_foreign(form)
            self.pdf.save(io.BytesIO())  # which reads the copied streams while their file is open
            return copied

    @staticmethod
    def _new_name(page: pikepdf.Page) -> Name:
        return Name(f"/Edit{len(page.resources.get('/XObject', Dictionary()).keys())}")


def box(grey: float = 1, spare: float = 1) -> Callable[[Spot], Drawing]:
    return lambda spot: (
        lambda canvas: (
            canvas.setFillGray(grey),
            canvas.rect(*spot.grown(spare)[1:], stroke=False, fill=True),
        )
    )


def words(
    text: str, points: float = 10, *, font: str = "Helvetica", colour: tuple[float, ...] = (0, 0, 0), mode: int = 0
) -> Callable[[Spot], Drawing]:
    """`colour` is red, green, blue and any opacity. Mode 3 leaves no ink."""
    return lambda spot: (
        lambda canvas: (
            canvas.setFillColorRGB(*colour),
            canvas.setFont(font, points),
            canvas.drawString(spot.left, spot.bottom, text, mode),
        )
    )


def picture(image: Image.Image | ImageReader, opacity: float = 1) -> Callable[[Spot], Drawing]:
    reader = image if isinstance(image, ImageReader) else ImageReader(image)
    return lambda spot: lambda canvas: (canvas.setFillAlpha(opacity), canvas.drawImage(reader, *spot[1:]))


def line(*points: tuple[float, float], width: float = 0.8) -> Callable[[Spot], Drawing]:
    """The points are shares of the spot, from its bottom left."""

    def draw(spot: Spot, canvas: Canvas) -> None:
        places = [(spot.left + x * spot.width, spot.bottom + y * spot.height) for x, y in points]
        canvas.setLineWidth(width)
        canvas.lines([(*start, *end) for start, end in pairwise(places)])

    return lambda spot: lambda canvas: draw(spot, canvas)
