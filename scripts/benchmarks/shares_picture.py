"""Draw docs/images/shares.png: two shares, and the mark that they reveal."""

import argparse
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

import printsafe
from printsafe.assets import SAMPLE_PHOTO
from printsafe.files.images import load_picture

CELLS, GAP, CAPTION = 256, 48, 36  # pixels; a cell is one, so that the picture fits a README without being shrunk
ZOOM = 2  # for screens with fine pixels
CAPTIONS = ("Share 1, on the document", "Share 2, kept by the issuer", "Black where they differ")


def mark() -> np.ndarray:
    picture = Image.new("L", (CELLS, CELLS), 255)
    font = ImageFont.load_default(CELLS * 0.27)
    ImageDraw.Draw(picture).multiline_text(
        (CELLS / 2, CELLS / 2), "VALID\n2031", 0, font, "mm", spacing=CELLS // 12, align="center", stroke_width=3
    )
    return np.asarray(picture) > 127


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("docs/images/shares.png"))
    output = parser.parse_args().output
    portrait = cv2.resize(load_picture(SAMPLE_PHOTO)[10:300, 80:370], (CELLS, CELLS), interpolation=cv2.INTER_AREA)
    cover = cv2.convertScaleAbs(portrait, alpha=0.72, beta=36)  # nothing can be hidden in pure black or white
    pair = printsafe.embed(cover, cover, mark(), key=b"shares")
    panels = pair.share1, pair.share2, printsafe.decode(pair.share1, pair.share2)
    page = Image.new("L", (ZOOM * (3 * CELLS + 2 * GAP), ZOOM * (CELLS + CAPTION)), 255)
    draw, side = ImageDraw.Draw(page), ZOOM * CELLS
    for number, (cells, caption, sign) in enumerate(zip(panels, CAPTIONS, "+= ", strict=True)):
        left = number * ZOOM * (CELLS + GAP)
        page.paste(Image.fromarray(cells.repeat(ZOOM, 0).repeat(ZOOM, 1)), (left, 0))
        draw.rectangle((left, 0, left + side - 1, side - 1), outline=0)
        draw.text((left + side / 2, side + ZOOM * CAPTION / 2), caption, 0, ImageFont.load_default(ZOOM * 17), "mm")
        draw.text((left + side + ZOOM * GAP / 2, side / 2), sign, 0, ImageFont.load_default(ZOOM * 40), "mm")
    page.save(output, optimize=True)


if __name__ == "__main__":
    main()
