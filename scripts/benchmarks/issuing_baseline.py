"""What `issue` is timed against: a PDF for each row, with its photo, a QR code and its name, drawn by ReportLab.

Usage: python scripts/benchmarks/issuing_baseline.py TABLE.csv FOLDER
"""

import csv
import sys
from pathlib import Path

from reportlab import rl_config
from reportlab.graphics.barcode import createBarcodeDrawing
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas


def main(table: Path, folder: Path) -> None:
    rl_config.useA85 = 0  # by default it spells each photo out in ASCII, which takes as long as all the rest
    folder.mkdir(exist_ok=True)
    with table.open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            canvas = Canvas(str(folder / f"{row['serial']}.pdf"))
            canvas.setFont("Times-Roman", 36)
            canvas.drawCentredString(105 * mm, 180 * mm, row["name"])
            canvas.drawImage(str(table.parent / row["photo"]), 87 * mm, 35 * mm, 36 * mm, 46 * mm)
            code = createBarcodeDrawing("QR", value=f"https://example.org/check/{row['serial']}")
            code.drawOn(canvas, 160 * mm, 15 * mm)
            canvas.save()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
