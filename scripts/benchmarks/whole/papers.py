"""Documents issued as an office would issue them: letters of its own with a seal stamped on, and templates."""

import io
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

import printsafe
from printsafe.assets import SAMPLE_PHOTO
from printsafe.typesetting.fonts import BUNDLED

HOLDERS = ("Maria Keller", "Jonas Brandt")
SEAL_AT, SIGNING_AT = (150, 226), (25, 238)  # mm; a signature goes above the line that starts at the second
_MARKS = (("Accounting", 58, "C"), ("Statistics", 71, "B"), ("Contract law", 43, "F"), ("Economics", 66, "B"))
_BODY = """We confirm that {name} has worked here as Assistant Manager since 14 March 2023.
The yearly salary is $ {salary},500 and is paid into account 4417 2093 5568.
The holder is not entitled to sign contracts for the firm.
The holder is bound by the terms of the staff agreement.

On 30 June the balance of the staff loan was -1250.75 and no interest was due.
Notice of three months must be given by either side, in writing, to the address above.
This letter is valid for one year from the day of issue."""
_TERMS = """Terms of the staff agreement
1. Working hours are 38 a week, from Monday to Friday, with a break of 45 minutes each day.
2. Paid leave is 26 days a year. Leave that is not taken by the end of March is lost.
3. Travel is paid at 0.30 a kilometre, on a claim that is made within 60 days.
4. Either side may refer a dispute to the board, whose decision binds both.
5. The firm keeps the records of {name} for six years after the employment ends."""


class Style(NamedTuple):
    """A letter's font file and size. With two pages, the seal is on the second."""

    font: str
    points: float
    pages: int


LETTERS = {
    "statement": Style("LiberationSans-Regular.ttf", 9.5, 1),
    "reference": Style("Caladea-Regular.ttf", 11, 1),
    "contract": Style("Carlito-Regular.ttf", 11, 2),
}
TEMPLATES = ("certificate", "card", "badge")


@dataclass(frozen=True)
class Paper:
    """An issued PDF, and the same kind of document for another holder."""

    kind: str
    pdf: bytes
    other: bytes


def issue_papers(folder: Path, styles: dict[str, Style], templates: tuple[str, ...]) -> dict[str, Paper]:
    """Issue each into `folder`, whose register is office.db. Those that it has already are kept."""
    papers = {}
    for kind in (*styles, *templates):
        if not (out := folder / kind).exists():
            _issue(folder, kind, styles.get(kind))
        files = [next(out.glob(f"*{name.split()[1].lower()}*.pdf"), None) for name in HOLDERS]
        first, second = (file or next(out.glob("*.pdf")) for file in files)  # badges share a sheet
        papers[kind] = Paper(kind, first.read_bytes(), second.read_bytes())
    return papers


def _issue(folder: Path, kind: str, style: Style | None) -> None:
    rows = [{"name": name, "no": f"{kind[:2].upper()}-{3806 + 17 * n}"} for n, name in enumerate(HOLDERS)]
    register, out = folder / "office.db", folder / kind
    if style is None:
        rest = {"course": "Welding Level 1", "grade": "Pass", "date": "14 March 2023"}
        rows = [row | (rest if kind == "certificate" else {}) for row in rows]
        printsafe.issue(rows, register, out, template=kind, cover=SAMPLE_PHOTO, fields={"issuer": "Harbour College"})
        return
    (merged := folder / f"{kind}.pdf").write_bytes(_letters(style))
    printsafe.issue(
        rows, register, out, stamp=merged, pages_each=style.pages, page=style.pages, at=SEAL_AT, cover=SAMPLE_PHOTO
    )


@cache
def font(file: str) -> str:
    """Register a font that printsafe bundles or the system has."""
    registerFont(TTFont(file, BUNDLED.get(file) or next(Path("/usr/share/fonts").rglob(file))))
    return file


def logo(letters: str) -> ImageReader:
    picture = cv2.circle(np.full((240, 240, 3), 255, np.uint8), (120, 120), 116, (25, 60, 130), -1, cv2.LINE_AA)
    cv2.putText(picture, letters, (45, 155), cv2.FONT_HERSHEY_DUPLEX, 3.4, (255, 255, 255), 11, cv2.LINE_AA)
    return ImageReader(Image.fromarray(picture))


def _letters(style: Style) -> bytes:
    canvas = Canvas(file := io.BytesIO(), invariant=True)

    def text(x: float, y: float, lines: str, points: float = style.points) -> None:
        canvas.setFont(font(style.font), points)
        for number, line in enumerate(lines.splitlines()):
            canvas.drawString(x * mm, (297 - y) * mm - number * points * 1.45, line)

    for number, name in enumerate(HOLDERS):
        canvas.drawImage(logo("HT"), 25 * mm, 266 * mm, 18 * mm, 18 * mm)
        text(48, 24, "Harbour Trading Company", 18)
        text(25, 46, f"{name}\n18 Orchard Road\nEastwick")
        text(145, 46, f"Our reference 2026/{305 + number}\n9 February 2026")
        text(25, 72, _BODY.format(name=name, salary=38 + 23 * number))
        canvas.setFillColorRGB(0.1, 0.24, 0.5)
        canvas.rect(25 * mm, 161 * mm, 160 * mm, 8 * mm, stroke=False, fill=True)
        canvas.setFillGray(1)
        for x, heading in (28, "Internal examinations"), (120, "Mark"), (155, "Grade"):
            text(x, 133.5, heading)
        canvas.setFillGray(0)
        canvas.setLineWidth(0.4)
        for row, cells in enumerate(_MARKS):
            canvas.line(25 * mm, (153 - 8 * row) * mm, 185 * mm, (153 - 8 * row) * mm)
            for x, cell in zip((28, 120, 155), cells, strict=True):
                text(x, 141.5 + 8 * row, str(cell))
        for x, label in (25, "Temporary"), (70, "Permanent"):
            canvas.rect(x * mm, 113 * mm, 4 * mm, 4 * mm)
            text(x + 6, 183.5, label)
        text(25.8, 183.4, "X")
        text(25, 200, "Given without liability. Claims above 5,000 need the consent of the board.", 8)
        if style.pages == 2:
            canvas.showPage()
            text(25, 35, _TERMS.format(name=name))
        x, y = SIGNING_AT
        canvas.line(x * mm, (297 - y) * mm, (x + 65) * mm, (297 - y) * mm)
        text(x, y + 6, "Head of Personnel")
        canvas.showPage()
    canvas.save()
    return file.getvalue()
