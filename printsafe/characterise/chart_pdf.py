"""The calibration chart as a page to print."""

import io

import pikepdf
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from printsafe.characterise.chart import SIZE_MM, Chart
from printsafe.typesetting.bitmap import PageGrid, place_dots, printable_bytes
from printsafe.typesetting.fonts import BUNDLED
from printsafe.typesetting.paper import PAPERS, POINTS_PER_INCH, page_dots
from printsafe.typesetting.typeset import draw_line, face_for


def chart_pdf(chart: Chart) -> bytes:
    dots, (width, height) = chart.draw(), page_dots(PAPERS[chart.paper], chart.printer_dpi)
    corner = (width - dots.shape[1]) // 2, (height - dots.shape[0]) // 2 + chart.to_dots(5)
    dot = POINTS_PER_INCH / chart.printer_dpi
    with pikepdf.open(_captions(chart, (width * dot, height * dot), (corner[0] * dot, corner[1] * dot))) as pdf:
        page = pdf.pages[0]
        place_dots(pdf, page, PageGrid(chart.printer_dpi, (1, 0, 0, 1, 0, height * dot)), dots, corner)
        page.Contents = pikepdf.Array(list(page.Contents.as_list())[::-1])  # the captions go over the image
        return printable_bytes(pdf)


def _captions(chart: Chart, page: tuple[float, float], corner: tuple[float, float]) -> io.BytesIO:
    middle = SIZE_MM[0] / 2
    lines = [
        (middle - 11j, "sans-bold", 13, f"printsafe calibration chart for {chart.printer_dpi} dpi"),
        (
            middle - 6.5j,
            "sans",
            8,
            "Print at 100% (actual size), never “fit to page”. The outer crosses are 180 mm apart.",
        ),
        (middle - 2.8j, "sans", 8, "Scan the whole page in grey, with sharpening and automatic contrast off."),
        *((place, "sans", 7, words) for place, words in chart.labels),
    ]
    output = io.BytesIO()
    canvas = Canvas(output, pagesize=page, invariant=True, initialFontName=face_for("", BUNDLED["sans"]).name)
    canvas.setTitle("Calibration chart")
    canvas.setCreator("printsafe")
    for place, font, size, words in lines:
        face = face_for(words, BUNDLED[font])
        x, y = corner[0] + place.real * mm - face.width(words, size) / 2, page[1] - corner[1] - place.imag * mm
        draw_line(canvas, face, size, x, y, words, "#000000")
    canvas.showPage()
    canvas.save()
    return output
