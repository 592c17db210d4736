"""Sealed documents for the page check's benchmark, as PDFs and as ink on paper."""

import gzip
import io
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pikepdf
import pypdfium2 as pdfium
from compact import NAMES, compact_seal
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from printsafe.channel.ink import SOLID, lay_ink, screen
from printsafe.channel.profile import Printer
from printsafe.issuing.seal.sealing import imprint
from printsafe.records.page_drawing import record_page
from printsafe.records.page_record import PageRecord
from printsafe.typesetting.card import HouseStyle
from printsafe.typesetting.design import Design, Imprint, Place
from printsafe.typesetting.sheet import open_sheet
from printsafe.typesetting.stamp import open_stamp

TEMPLATES = ("certificate", "badge", "cards", "labels")
RENDERERS = ("pdfium", "poppler", "ghostscript")
PRINTER_DPI, INK_DPI = 600, 300  # ink is laid at the first, and averaged to the second to make trips cheap
MANUALS = (
    "bzip2/manual.pdf.gz", "nettle-dev/nettle.pdf.gz", "valgrind/valgrind_manual.pdf.gz",
    "zlib1g-dev/crc-doc.1.0.pdf.gz", "libtasn1-doc/libtasn1.pdf",
)  # fmt: skip
SIZES = (5, 6, 7, 8, 9, 10)

_WORDS = (
    "the holder has completed each course of study set out below and owes no fee to this office Board Faculty "
    "Register Grade credit hours term annual balance payable before March October under rule section Economics"
)


@dataclass(frozen=True, eq=False)
class Document:
    pdf: bytes
    place: Place
    record: PageRecord


@cache
def _imprint(template: str) -> Imprint:
    return imprint(compact_seal(1, "cards" if template in ("cards", "labels") else "certificate"), 1)


@cache
def _font(family: str) -> str:
    registerFont(TTFont(family, next(Path("/usr/share/fonts").rglob(f"Liberation{family}-Regular.ttf"))))
    return family


def dense_pdf(kind: str, seed: int) -> bytes:
    """A `letter` in 10 points, a ruled `table` in 10 points with shaded rows, or a letter in each of `SIZES`."""
    random, file = np.random.default_rng(seed), io.BytesIO()
    canvas, font = Canvas(file), _font(("Sans", "Serif")[seed % 2])

    def word() -> str:
        return f"{random.uniform(10, 9999):.2f}" if random.random() < 0.25 else str(random.choice(_WORDS.split()))

    for row in range(44 if kind != "table" else 32):
        size = SIZES[row * len(SIZES) // 44] if kind == "sizes" else 10
        y, line = (262 - row * (6 if kind == "table" else 4.4)) * mm, word()
        canvas.setFont(font, size)
        if kind == "table":
            canvas.setLineWidth(0.4)
            canvas.setFillGray(0.9 if row % 4 == 0 else 1)
            for left, width in ((20, 80), (100, 20), (120, 35), (155, 35)):
                canvas.rect(left * mm, y - 1.8 * mm, width * mm, 6 * mm, fill=True)
            canvas.setFillGray(0)
            canvas.drawString(108 * mm, y, str(random.choice(list("ABCDEF"))))
            canvas.drawRightString(152 * mm, y, str(random.integers(30, 100)))
            canvas.drawRightString(187 * mm, y, f"{random.uniform(10, 9999):.2f}")
        while stringWidth(line, font, size) < (45 if kind == "table" else 148) * mm:
            line += " " + word()
        canvas.drawString(22 * mm, y, line)
    canvas.save()
    return file.getvalue()


def manual_pdf(seed: int) -> bytes:
    """A well-filled page of one of the manuals that Debian ships."""
    files = [file for name in MANUALS if (file := Path("/usr/share/doc", name)).exists()]
    file, out = files[seed % len(files)], io.BytesIO()
    data = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
    with pdfium.PdfDocument(data) as whole, pikepdf.open(io.BytesIO(data)) as source, pikepdf.new() as single:
        order = np.random.default_rng(seed).permutation(len(whole)).tolist()
        single.pages.append(source.pages[next(n for n in order if whole[n].get_textpage().count_chars() > 2000)])
        single.save(out)
    return out.getvalue()


def document(kind: str, seed: int, **given: str) -> Document:
    """One of `TEMPLATES`, on a full sheet with any fields `given`, or a stamped PDF of another `kind`."""
    random, one = np.random.default_rng(seed), _imprint(kind)
    with tempfile.TemporaryDirectory() as folder:
        design: Design
        if kind in TEMPLATES:
            design = open_sheet(kind, "a4", PRINTER_DPI, HouseStyle(check_url="https://example.org/check"))
            fields = {
                "name": NAMES[seed % len(NAMES)], "issuer": "Northfield College", "title": "First Aid",
                "course": "Emergency care", "no": "".join(random.permutation(list("0123456789"))),
            }  # fmt: skip
            one = Imprint(one.header, one.share, one.cell_dots, None, fields | given)
        else:
            (own := Path(folder, "own.pdf")).write_bytes(
                manual_pdf(seed) if kind == "manual" else dense_pdf(kind, seed)
            )
            design = open_stamp(own, 1, None, PRINTER_DPI)
        imprints = [one] * design.seals_per_page
        pdf, place = design.render(imprints), design.places(imprints)[seed % len(imprints)]
    return Document(pdf, place, record_page(pdf, 1, place.card, place.seal))


def rendered(pdf: bytes, renderer: str) -> np.ndarray:
    """The first page in grey, at the printer's resolution."""
    if renderer == "pdfium":
        with pdfium.PdfDocument(pdf) as opened:
            return opened[0].render(scale=PRINTER_DPI / 72 - 1e-5, grayscale=True).to_numpy().squeeze().copy()
    command = {
        "poppler": f"pdftoppm -gray -aa no -aaVector no -r {PRINTER_DPI} -",
        "ghostscript": f"gs -q -dBATCH -dNOPAUSE -sDEVICE=pgmraw -r{PRINTER_DPI} -sOutputFile=- -",
    }[renderer]
    output = subprocess.run(command.split(), input=pdf, capture_output=True, check=True).stdout
    return np.asarray(cv2.imdecode(np.frombuffer(output, np.uint8), cv2.IMREAD_GRAYSCALE))


def inked(pdf: bytes, renderer: str, printer: Printer, seed: int) -> np.ndarray:
    """The page at `INK_DPI`, with its greys and colours screened as by a black and white printer."""
    ink = lay_ink(screen(rendered(pdf, renderer)), PRINTER_DPI, printer, seed).ink
    return cv2.resize(ink, None, fx=INK_DPI / PRINTER_DPI, fy=INK_DPI / PRINTER_DPI, interpolation=cv2.INTER_AREA)


def with_show_through(ink: np.ndarray, share: float) -> np.ndarray:
    """The same print on the back, seen mirrored and blurred through the paper."""
    back = cv2.GaussianBlur(np.roll(ink[:, ::-1], 23, axis=0), (0, 0), 0.15 * INK_DPI / 25.4)
    return np.maximum(ink, (back * np.float32(share)).astype(np.int16))


def with_letterhead(ink: np.ndarray) -> np.ndarray:
    """A logo, a name and a rule at the head of the sheet, and small print at its foot."""
    head, unit = np.zeros(ink.shape, np.uint8), round(INK_DPI / 25.4)
    cv2.circle(head, (24 * unit, 11 * unit), 5 * unit, (150,), -1)
    cv2.putText(head, "NORTHFIELD COLLEGE", (34 * unit, 13 * unit), cv2.FONT_HERSHEY_DUPLEX, 2, (255,), 4)
    cv2.line(head, (34 * unit, 15 * unit), (185 * unit, 15 * unit), (255,), 4)
    foot = 20 * unit, len(ink) - 7 * unit
    cv2.putText(head, "12 Mill Lane, Northfield. Charity 204816", foot, cv2.FONT_HERSHEY_SIMPLEX, 1, (255,), 2)
    return np.maximum(ink, head.astype(np.int16) * (SOLID // 255))
