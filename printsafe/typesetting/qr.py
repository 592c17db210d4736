"""The address at which a document can be checked, as a QR code."""

from functools import lru_cache
from itertools import groupby
from urllib.parse import quote, urlsplit

from reportlab.pdfgen.canvas import Canvas

from printsafe.errors import InputError
from printsafe.typesetting.paper import POINTS_PER_INCH

_LONGEST_URL = 80  # characters; nobody types more, and the code would outgrow a card
_LEAST_MODULE_POINTS = 0.95  # a third of a millimetre, which a phone reads from a hand's breadth


def checked_url(url: str) -> str:
    """Refuse what a phone would not open."""
    try:
        parts = urlsplit(url)
        is_address = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_address = False
    if not is_address or not url.isprintable() or " " in url:
        raise InputError(f"--check-url {url!r}: not a web address; give one such as https://example.org/check")
    if len(_encoded(url)) > _LONGEST_URL:
        raise InputError(f"--check-url: over {_LONGEST_URL} characters, too long to print; give a shorter address")
    return url


def qr_side(url: str, wanted: float, dpi: int) -> float:
    """The code's side in points: near `wanted`, in modules of whole printer dots that are large enough to read."""
    count, dot = len(qr_modules(url)), POINTS_PER_INCH / dpi
    return count * dot * max(round(wanted / count / dot), -(-_LEAST_MODULE_POINTS // dot))


def draw_qr(canvas: Canvas, url: str, left: float, top: float, side: float, dpi: int) -> None:
    """Draw the code on whole dots, `left` and `top` points from the origin at the page's top left."""
    rows, dot = qr_modules(url), POINTS_PER_INCH / dpi
    left, top, module = round(left / dot) * dot, round(top / dot) * dot, side / len(rows)
    path = canvas.beginPath()
    for y, row in enumerate(rows):
        x = 0
        for is_dark, run in groupby(row):
            length = len(list(run))
            if is_dark:
                path.rect(left + x * module, -top - (y + 1) * module, length * module, module)
            x += length
    canvas.setFillColor("#000000")
    canvas.drawPath(path, stroke=0, fill=1)


def _encoded(url: str) -> str:
    return quote(url, safe="%/:?#[]@!$&'()*+,;=")


@lru_cache(maxsize=4)
def qr_modules(url: str) -> list[list[bool]]:
    """The rows of the code, with True for dark."""
    from reportlab.graphics.barcode import qrencoder  # slow to load, and most pages have no code

    code = qrencoder.QRCode(None, qrencoder.QRErrorCorrectLevel.L)
    code.addData(_encoded(url))
    code.make()
    return code.modules
