"""Default seals in pictures of a whole A4 page that have few pixels: screenshots, and photos sent by a messenger."""

import argparse
import subprocess
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np
import pypdfium2 as pdfium
from compact import PRINTER_DPI, capture, compact_seal
from trials import print_table, sheet

from printsafe.files.images import Page
from printsafe.issuing.seal.sealing import imprint
from printsafe.reader.sheets import read_sheet
from printsafe.records.issued import Issued
from printsafe.typesetting.card import HouseStyle
from printsafe.typesetting.sheet import open_sheet
from printsafe.verifying.seal.verdict import judge

SIDES = (2048, 1600, 1280, 800)
PHOTO_SIDE = 4000  # of the simulated phone's picture
MESSENGER_QUALITY = 75


def screenshot(pdf: bytes, viewer: str, height: int) -> np.ndarray:
    if viewer == "pdfium":
        with pdfium.PdfDocument(pdf) as opened:
            return opened[0].render(scale=height / opened[0].get_height(), grayscale=True).to_numpy().squeeze().copy()
    drawn = subprocess.run(f"pdftoppm -gray -scale-to {height} -".split(), input=pdf, capture_output=True, check=True)
    return _decoded(np.frombuffer(drawn.stdout, np.uint8))


def sent(pixels: np.ndarray, scale: float = 1) -> np.ndarray:
    smaller = cv2.resize(pixels, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    return _decoded(cv2.imencode(".jpg", smaller, [cv2.IMWRITE_JPEG_QUALITY, MESSENGER_QUALITY])[1])


def _decoded(data: np.ndarray) -> np.ndarray:
    return np.asarray(cv2.imdecode(data, cv2.IMREAD_GRAYSCALE))


def pictures(printed: Issued, seed: int, sides: list[int]) -> Iterator[tuple[str, int, np.ndarray]]:
    pdf = open_sheet("certificate", "a4", PRINTER_DPI, HouseStyle()).render([imprint(printed, 1)])
    photo = capture(sheet(printed), "whole-page photo", seed)
    for side in sides:
        height = side - seed % 16  # no two windows are alike
        chrome = screenshot(pdf, "pdfium", height)
        yield "Screenshot, pdfium", side, chrome
        yield "Screenshot, Poppler", side, screenshot(pdf, "poppler", height)
        yield "Screenshot, sent as JPEG", side, sent(chrome)
        yield "Photo, sent as JPEG", side, sent(photo, side / PHOTO_SIDE)


def outcome(pixels: np.ndarray, issued: Issued) -> str:
    """The verdict, or for an unreadable picture the code of its reason."""
    found = read_sheet(Page(pixels, 1, None))
    for seal in found.seals:
        judged = judge(seal, issued)
        return judged.reason.code if judged.verdict == "unreadable" else judged.verdict
    return found.absent.code


def with_another_middle(issued: Issued, seed: int) -> Issued:
    """The middle quarter of each side comes from another seal."""
    cells, other = issued.share1.copy(), compact_seal(seed + 3).share1
    middle = tuple(slice(3 * side // 8, 5 * side // 8) for side in np.minimum(cells.shape, other.shape))
    cells[middle] = 255 - other[middle] if np.mean(cells[middle] != other[middle]) < 0.1 else other[middle]
    return replace(issued, share1=cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seals", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--sides", type=int, nargs="+", default=SIDES, help="the pictures' long sides, in pixels")
    parser.add_argument("--forged", action="store_true", help="replace a sixteenth of each seal's picture")
    args = parser.parse_args()
    counts: dict[tuple[str, int], Counter[str]] = {}
    for seed in range(args.first_seed, args.first_seed + args.seals):
        issued = compact_seal(seed)
        printed = with_another_middle(issued, seed) if args.forged else issued
        for kind, side, pixels in pictures(printed, seed, args.sides):
            counts.setdefault((kind, side), Counter())[outcome(pixels, issued)] += 1
    rows = [(*key, ", ".join(f"{n} {name}" for name, n in count.most_common())) for key, count in counts.items()]
    print_table(("Picture", "Long side", "Results"), sorted(rows, key=lambda row: row[0]))


if __name__ == "__main__":
    main()
