"""An office's own designs, drawn as a word processor would save them, and what is on a page made from one."""

import pypdfium2
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from printsafe.typesetting.fonts import BUNDLED

WIDTH, HEIGHT = 420, 400


def design(path, *lines, before=lambda canvas: None, seal=(210, 90)):
    """Each line is its text, where its left, middle or right is, and any more as a dictionary."""
    canvas = Canvas(str(path), pagesize=(WIDTH, HEIGHT))
    before(canvas)
    for text, align, x, y, *more in [*lines, *([("{seal}", "centre", *seal)] if seal else [])]:
        style = {"font": "serif", "size": 14, "colour": "black"} | (more[0] if more else {})
        if style["font"] in BUNDLED:
            pdfmetrics.registerFont(TTFont(style["font"], BUNDLED[style["font"]]))
        canvas.setFont(style["font"], style["size"])
        canvas.setFillColor(style["colour"])
        draw = {"left": canvas.drawString, "centre": canvas.drawCentredString, "right": canvas.drawRightString}[align]
        draw(x, y, text, mode=style.get("mode"))
    canvas.showPage()
    canvas.save()
    return path


def ink_box(pdf, words, page=1):
    """The left, bottom, right and top of these words, in points."""
    with pypdfium2.PdfDocument(pdf) as document:
        text = document[page - 1].get_textpage()
        first = text.get_text_range().index(words)
        boxes = [text.get_charbox(first + n) for n, letter in enumerate(words) if letter != " "]
    left, bottom, right, top = zip(*boxes, strict=True)
    return min(left), min(bottom), max(right), max(top)


def in_colour(pdf, page=1):
    """A page at one pixel a point."""
    with pypdfium2.PdfDocument(pdf) as document:
        return document[page - 1].render(rev_byteorder=True).to_numpy()[..., :3].astype(int)
