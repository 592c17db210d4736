"""Issue a class's Spanish diplomas on a PDF design, and check each from simulated phone photos.

Usage: python scripts/benchmarks/diplomas.py [--design FILE] [--photos 3] [--manual]. The design needs no placeholders
but {Nombre}, {Apellidos}, {Curso}, {Fecha}, {Folio} and {seal}. --manual draws the manual's example and its pictures.
"""

import argparse
import math
import tempfile
from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

import pypdfium2
from PIL import Image
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

import printsafe
from printsafe.assets import SAMPLE_PHOTO
from printsafe.typesetting.fonts import BUNDLED

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLE = DOCS / "examples" / "diploma.pdf"
NAVY, GOLD, DESK = "#17294d", "#a07c2c", "#dfe2e6"
DAY = date(2026, 3, 14)
CLASS = [
    {"Nombre": first, "Apellidos": last, "Curso": course, "Fecha": DAY, "Folio": f"{number:04}", "Foto": SAMPLE_PHOTO}
    for number, (first, last, course) in enumerate(
        [
            ("María José", "Ejemplo Núñez", "Técnico en Enfermería"),
            ("Íñigo", "Muestra Ibáñez", "Contabilidad"),
            ("Luz", "Prueba", "Soldadura"),
            ("María de los Ángeles", "Ejemplo de Córdoba y Muestra", "Administración y Gestión de Empresas"),
        ],
        41,
    )
]
ABROAD = {
    "fr": {"Nom": "Chloé Exemple", "Date": DAY},
    "ar": {"الاسم": "اسم الطالب الأول", "التاريخ": DAY},
    "hi": {"नाम": "उदाहरण नाम", "दिनांक": DAY},
    "zh": {"姓名": "王示例", "日期": DAY},
}


def write(canvas: Canvas, x: float, y: float, text: str, font: str, size: float, colour: str, space: float = 0) -> None:
    pdfmetrics.registerFont(TTFont(font, BUNDLED[font]))
    canvas.setFont(font, size)
    canvas.setFillColor(colour)
    canvas.drawCentredString(x, y, text, charSpace=space)


def draw_design(path: Path) -> None:
    canvas = Canvas(str(path), pagesize=(842, 595), invariant=True)
    canvas.setTitle("Diploma")
    for inset, line, colour in ((24, 5, NAVY), (32, 0.8, GOLD)):
        canvas.setLineWidth(line)
        canvas.setStrokeColor(colour)
        canvas.setFillColor("#fdf9ef")
        canvas.rect(inset, inset, 842 - 2 * inset, 595 - 2 * inset, fill=1)
    canvas.setLineWidth(0.5)
    for phase in range(4):
        wave = [(271 + x, 437 + 5 * math.sin(math.pi * x / 300) * math.sin(x / 9 + phase * 1.57)) for x in range(301)]
        canvas.lines([(*start, *end) for start, end in pairwise(wave)])
    canvas.setStrokeColor(NAVY)
    for x, role in ((190, "La Dirección"), (652, "La Secretaría")):
        canvas.line(x - 85, 115, x + 85, 115)
        write(canvas, x, 98, role, "garamond", 13, NAVY)
    write(canvas, 421, 518, "INSTITUTO DE EJEMPLO", "garamond", 16, GOLD, 3)
    write(canvas, 421, 460, "Diploma", "garamond", 54, NAVY)
    write(canvas, 421, 398, "Se otorga a", "garamond-italic", 17, "#444444")
    write(canvas, 421, 348, "{Nombre} {Apellidos}", "garamond-italic", 42, NAVY)
    write(canvas, 421, 304, "por haber completado el curso de {Curso}", "garamond", 18, "#222222")
    write(canvas, 421, 276, "Sevilla, {Fecha}", "garamond", 15, "#222222")
    write(canvas, 421, 155, "{seal}", "garamond", 15, "#222222")
    write(canvas, 421, 52, "Folio {Folio}", "inter", 9, "#444444")
    canvas.save()


def draw_merge(path: Path) -> None:
    canvas = Canvas(str(path), pagesize=(420, 595))
    for row in CLASS[:2]:
        for page in (1, 2):
            write(canvas, 210, 535, f"{row['Nombre']} {row['Apellidos']}", "inter-bold", 26, NAVY)
            write(canvas, 210, 500, f"Transcript, page {page} of 2", "inter", 18, "#444444")
            canvas.setStrokeColor("#bbbbbb")
            canvas.lines([(45, y, 375, y) for y in range(460, 220, -30)])
            canvas.showPage()
    canvas.save()


def lay_out(pdfs: Sequence[Path], name: str, width: int) -> None:
    """All the pages in a row, with a wider gap between files."""
    placed, left = [], 12
    for pdf in pdfs:
        with pypdfium2.PdfDocument(pdf) as document:
            for page in document:
                picture = page.render(scale=600 / 72 - 1e-5).to_pil()
                picture.thumbnail((width, 2 * width), Image.Resampling.LANCZOS)
                placed.append((picture, (left, 12)))
                left += width + 3
        left += 21
    desk = Image.new("RGB", (left - 12, placed[0][0].height + 24), DESK)
    for picture, corner in placed:
        desk.paste(picture, corner)
    desk.quantize(96, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(DOCS / "images" / name, optimize=True)


def issued(rows: Sequence[dict], folder: Path, **options: Any) -> list[Path]:
    batch = printsafe.issue(rows, folder / "office.db", folder, **options)
    return [folder / row.document for row in batch.rows if row.document]


def draw_pictures(folder: Path, diploma: Path) -> None:
    lay_out([EXAMPLE, diploma], "design.png", 680)
    draw_merge(merged := folder / "merged.pdf")
    rows = [row | {"Foto": ""} for row in CLASS[:2]]
    lay_out(issued(rows, folder, stamp=merged, pages_each=2), "mail-merge.png", 240)
    lay_out([issued([row], folder, language=tag)[0] for tag, row in ABROAD.items()], "languages.png", 300)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--design", type=Path, default=EXAMPLE)
    parser.add_argument("--photos", type=int, default=3, help="of each diploma")
    parser.add_argument("--manual", action="store_true")
    args = parser.parse_args()
    if args.manual:
        draw_design(EXAMPLE)
    with tempfile.TemporaryDirectory() as name:
        folder, outcomes = Path(name), Counter[str]()
        diplomas = issued(CLASS, folder, template=args.design, language="es")
        if args.manual:
            draw_pictures(folder, diplomas[0])
        for seed, diploma in enumerate(diplomas * args.photos):
            printsafe.simulate(diploma, folder / "photo.jpg", profile="phone", seed=seed)
            [result] = printsafe.verify(folder / "photo.jpg", register=folder / "office.db")
            outcomes[f"{result.verdict}, page {result.page_check}, {', '.join(result.caveats) or 'no caveat'}"] += 1
    for outcome, count in outcomes.most_common():
        print(f"{count} of {outcomes.total()}: {outcome}")


if __name__ == "__main__":
    main()
