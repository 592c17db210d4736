"""Draw the shipped templates at one scale, for the manual."""

import argparse
import tempfile
from pathlib import Path

import pypdfium2
from PIL import Image, ImageDraw, ImageFont

import printsafe
from printsafe.assets import SAMPLE_PHOTO
from printsafe.typesetting.fonts import BUNDLED
from printsafe.typesetting.geometry import Area, cards
from printsafe.typesetting.sheet import open_sheet

DPI = 600
PIXELS_A_MM = 3.8
DESK = "#dfe2e6"
HOUSE = {"issuer": "Example Training Institute"}
PASS = HOUSE | {"name": "Sample Holder", "No": "0041", "Expires": "14 March 2029"}
COURSE = {"course": "Welding and Fabrication", "date": "14 March 2026", "CPD hours": "32"}
# The template, its fields, whether it has the photo and the logo, and its place in millimetres.
SAMPLES = [
    ("certificate", PASS | COURSE | {"title": "Certificate of Completion"}, False, True, (8, 8)),
    ("badge", PASS | {"title": "Instructor"}, True, True, (226, 8)),
    ("badge", {"name": "Sample Holder", "title": "Visitor"}, False, False, (322, 8)),
    ("card", PASS | {"title": "Operator card"}, True, True, (226, 154)),
    ("card", HOUSE | {"name": "Sample Holder", "title": "Member"}, False, False, (322, 154)),
    ("labels", HOUSE | {"name": "Torque wrench", "title": "Calibrated", "Due": "March 2027"}, False, True, (226, 229)),
]


def draw_logo(path: Path) -> None:
    logo = Image.new("RGBA", (600, 600))
    pen = ImageDraw.Draw(logo)
    pen.regular_polygon((300, 300, 298), 6, rotation=30, fill="#1b2a47")
    pen.text((300, 300), "E", font=ImageFont.truetype(BUNDLED["inter-bold"], 380), fill="white", anchor="mm")
    logo.save(path)


def card_picture(pdf: Path, card: Area) -> Image.Image:
    with pypdfium2.PdfDocument(pdf) as document:
        page = document[0].render(scale=DPI / 72 - 1e-5).to_pil()
    left, top, right, bottom = (edge * DPI / 25.4 for edge in (card.left, card.top, card.right, card.bottom))
    size = round(card.width * PIXELS_A_MM), round(card.height * PIXELS_A_MM)
    return page.resize(size, Image.Resampling.LANCZOS, (left, top, min(right, page.width), min(bottom, page.height)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the PNG file to write")
    output = parser.parse_args().output
    desk = Image.new("RGB", (round(418 * PIXELS_A_MM), round(313 * PIXELS_A_MM)), DESK)
    pen, font = ImageDraw.Draw(desk), ImageFont.truetype(BUNDLED["inter"], 15)
    with tempfile.TemporaryDirectory() as name:
        logo, photo, job = (Path(name, file) for file in ("logo.png", "photo.png", "job"))
        draw_logo(logo)
        Image.open(SAMPLE_PHOTO).crop((135, 15, 315, 245)).save(photo)
        for seed, (template, fields, has_photo, has_logo, (x, y)) in enumerate(SAMPLES):
            printsafe.create(
                photo if has_photo else None, job, text="VALID", template=template, fields=fields, compact=True,
                logo=logo if has_logo else None, check_url="https://example.org/check" if has_logo else None,
                seed=seed, force=True,
            )  # fmt: skip
            sheet = open_sheet(template, "a4", DPI)
            picture = card_picture(job / "share1.pdf", cards(sheet.template, sheet.page)[0])
            outline, radius = Image.new("L", picture.size), 3.5 * PIXELS_A_MM * (template != "certificate")
            ImageDraw.Draw(outline).rounded_rectangle((0, 0, picture.width - 1, picture.height - 1), radius, 255)
            left, top = round(x * PIXELS_A_MM), round(y * PIXELS_A_MM)
            desk.paste(picture, (left, top), outline)
            pen.text((left, top + picture.height + 6), template, font=font, fill="#444444")
    desk.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(output, optimize=True)


if __name__ == "__main__":
    main()
