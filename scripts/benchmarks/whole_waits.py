"""How long `verify` takes on PDFs: a pile of issued files, and one long document. Run it on an idle Linux or macOS."""

import argparse
import io
import os
import random
import tempfile
from pathlib import Path

from reportlab.pdfgen.canvas import Canvas
from trials import print_table
from waits import ROOT, Cost, race, run
from whole.editor import Editor
from whole.papers import Paper, font

import printsafe
from printsafe.assets import SAMPLE_PHOTO

DRAW = """import pathlib, pypdfium2, sys
for file in sorted(pathlib.Path(sys.argv[1]).glob("*.pdf")): pypdfium2.PdfDocument(file)[0].render(scale=300 / 72)"""
SCAN = "gs -q -sDEVICE=pdfimage8 -r600 -dDownScaleFactor=2 -o OUT IN"
VERIFY = (ROOT, "-m", "printsafe", "verify", "--register", "office.db", "--no-caveats")


def row(title: str, cost: Cost) -> list[str]:
    assert b"MATCH" in cost.printed and b"page-missing" not in cost.printed, cost.printed
    return [title, f"{cost.seconds:.2f}", f"{cost.processor:.2f}", f"{cost.megabytes:.0f}"]


def pile(count: int) -> list[list[str]]:
    rows = [{"name": f"Holder {number}", "course": f"Course {count}"} for number in range(count)]
    printsafe.issue(rows, "office.db", folder := f"pile-{count}", cover=SAMPLE_PHOTO)
    floor, cost = race([(ROOT, "-c", DRAW, folder), (*VERIFY, folder)], 3 if count < 100 else 1)
    ratios = f"{cost.seconds / floor.seconds:.1f}×", f"{cost.processor / floor.processor:.1f}×", ""
    return [row(f"{count} issued PDFs", cost), ["The same, against drawing them at 300 dpi", *ratios]]


def long_document(pages: int) -> list[list[str]]:
    canvas = Canvas(file := io.BytesIO())
    for page in range(pages):
        canvas.setFont(font("garamond"), 11)
        for line in range(30):
            clause = f"{page + 1}.{line + 1} The holder pays {(page * 31 + line * 17) % 997} on the day"
            canvas.drawString(70, 770 - 17 * line, clause + " that is agreed" * ((page + line * line) % 4))
        canvas.showPage()
    canvas.save()
    Path(source := f"long-{pages}.pdf").write_bytes(file.getvalue())
    printsafe.issue([{"name": f"Holder of {pages}"}], "office.db", folder := f"long-{pages}", stamp=source)
    paper = Paper("long", *[next(Path(folder).glob("*.pdf")).read_bytes()] * 2)
    order = random.Random(pages).sample(range(pages), pages)
    forms = {
        "as issued": paper.pdf,
        "saved again": Editor(paper).saved(),
        "as pictures": Editor(paper).through(SCAN),
        "as pictures, shuffled": Editor(paper).pages(*order).through(SCAN),
    }
    rows = []
    for form, pdf in forms.items():
        Path("given.pdf").write_bytes(pdf)
        rows.append(row(f"{pages} pages, {form}", run(*VERIFY, "given.pdf")))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, nargs="*", default=[24, 240], help="the sizes of the piles")
    parser.add_argument("--pages", type=int, nargs="*", default=[10, 100], help="the lengths of the document")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        rows = [one for some in (*map(pile, args.files), *map(long_document, args.pages)) for one in some]
        os.chdir(ROOT)
    print_table(["`verify`", "Seconds", "Processor seconds", "MB in the largest process"], rows)


if __name__ == "__main__":
    main()
