"""A small statement for the page check's tests: issued, edited in its PDF, and printed and scanned in simulation."""

import io
from functools import cache
from types import SimpleNamespace

import cv2
import numpy as np
import pypdfium2
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from printsafe.assets import SAMPLE_PHOTO
from printsafe.channel import captures
from printsafe.channel.ink import SOLID, Sheet
from printsafe.channel.profile import load_profile, vary
from printsafe.channel.sensor import scan_sheet
from printsafe.channel.view import plan_view
from printsafe.frame.layout import Box
from printsafe.reader.seals import Seal
from printsafe.records.page_drawing import record_page
from printsafe.verifying.page.check import check_page

DPI, WIDTH, HEIGHT, SEAL, CELLS = 300, 105, 120, (68, 84, 30, 30), 118
LINES = {
    "name": (14, 18, 18, "Amara Okafor"),
    "first": (14, 30, 10, "has completed each course of study set out below,"),
    "second": (14, 35, 10, "and owes no fee to this office. Issued in March 2026."),
    "maths": (14, 48, 10, "Mathematics"),
    "mark": (70, 48, 10, "63"),
    "grade": (84, 48, 10, "B"),
    "history": (14, 54, 10, "History of the Americas"),
    "other mark": (70, 54, 10, "81"),
    "paid": (14, 66, 10, "Paid in full: 125.50"),
    "last": (14, 78, 10, "Signed for the Board of Examiners"),
}
TEXT = Box(200, 330, 700, 120)  # the two long lines, in a scan

registerFont(TTFont("Vera", "Vera.ttf"))
registerFont(TTFont("Garamond", SAMPLE_PHOTO.with_name("EBGaramond-Regular.ttf")))


def pdf(font="Vera", lines=LINES, **edits):
    """An edit is a line's new words, or a whole new line."""
    file = io.BytesIO()
    canvas = Canvas(file, (WIDTH * mm, HEIGHT * mm))
    for name, line in (lines | edits).items():
        x, y, size, words = (*lines[name][:3], line) if isinstance(line, str) else line
        canvas.setFont(font, 0.9 * size)
        canvas.drawString(x * mm, (HEIGHT - y) * mm, words)
    canvas.line(14 * mm, 80 * mm, 95 * mm, 80 * mm)
    canvas.save()
    return file.getvalue()


RECORD = record_page(pdf(), 1, None, SEAL)


def printed(document, device="feeder", seed=1, seal_at=SEAL[:2], **geometry):
    """The scan, and a seal that knows its place in it."""
    with pypdfium2.PdfDocument(document) as opened:
        grey = opened[0].render(scale=DPI / 72, grayscale=True).to_numpy().squeeze().copy()
    x, y = (round(length * DPI / 25.4) for length in seal_at or (0, 0))
    cells = np.random.default_rng(0).integers(2, size=(CELLS, CELLS)) * 255
    if seal_at:
        grey[y : y + 3 * CELLS, x : x + 3 * CELLS] = cells.repeat(3, 0).repeat(3, 1)
    profile = vary(load_profile(device), geometry=geometry)
    view = plan_view(np.zeros_like(grey), DPI, profile, seed)
    scan = scan_sheet(Sheet(((255 - grey) * (SOLID / 255)).astype(np.int16), DPI), view, profile, seed)
    steps = (np.linspace(0, CELLS, 17)[1::2]) * 3
    points = view.to_scan((x + steps + 1j * (y + steps[:, None])) * 25.4 / DPI).ravel() + (0.5 + 0.5j)
    known = np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2), np.column_stack([points.real, points.imag])
    centres = np.dstack(np.meshgrid(*[np.arange(CELLS, dtype=np.float32) * 3 + 1.5] * 2))
    return scan, seal_on(cv2.perspectiveTransform(centres, cv2.findHomography(*known)[0]))


def seal_on(grid):
    return Seal(None, reading=SimpleNamespace(grid=np.float32(grid)))


@cache
def genuine():
    return printed(pdf(), skew_deg=0)


def checked(scan, seal, records=(RECORD,)):
    return check_page(captures.grey(scan), seal, records)


def covers(places, x, y):
    return any(
        left - 1 <= x <= left + width + 1 and top - 1 <= y <= top + height + 1 for left, top, width, height in places
    )


def drawn(points_mm, colour, width=3):
    """The genuine scan with a pen's line through points of the page."""
    scan, seal = genuine()
    near = seal.reading.grid[::9, ::9].reshape(-1, 2)
    place = SEAL[:2] + (np.dstack(np.meshgrid(*[np.arange(0, CELLS, 9)] * 2)).reshape(-1, 2) + 0.5) * 0.254
    points = np.column_stack([points_mm, np.ones(len(points_mm))]) @ cv2.estimateAffine2D(place, near)[0].T
    cover = cv2.polylines(np.zeros_like(scan), [np.int32(points)], False, 255, width, cv2.LINE_AA)
    return np.uint8(scan[..., None] * (1 - cover[..., None] / 255 * (1 - np.array(colour)))), seal
