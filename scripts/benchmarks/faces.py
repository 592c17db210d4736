"""Verdicts on simulated trips of seals whose photo was made to show another face."""

import argparse
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from trials import MARGIN_DOTS, PRINTER_DPI, drifted, issue_seal, print_table, run_all, sheet

from printsafe.assets import SAMPLE_PHOTO
from printsafe.channel.ink import screen
from printsafe.channel.profile import load_profile
from printsafe.channel.trip import trip
from printsafe.files.images import load_picture
from printsafe.frame.layout import Box
from printsafe.halftone.embed import dither
from printsafe.issuing.recipe import plan_recipe
from printsafe.issuing.seal.composing import Subject, compose
from printsafe.issuing.seal.sealing import make_seal, new_secret
from printsafe.reader.seals import read_seals
from printsafe.records.issued import Issued
from printsafe.typesetting.sheet import open_sheet
from printsafe.verifying.seal.verdict import judge

WAYS = ("in dots", "as a veil", "by darkening", "by lightening")
OPACITIES = (0.3, 0.5, 0.7, 0.9)
OUTCOMES = ("accused", "unreadable", "match, with the caveat", "match")
_DEVICES = ("laser", "inkjet", "feeder", "phone", "PDF")


class Trip(NamedTuple):
    issued: Issued
    scan: np.ndarray
    way: str
    opacity: float
    note: str


def portraits(folder: Path | None) -> list[np.ndarray]:
    """Heads and shoulders: those in a folder, or else the bundled one and its mirror image, moved a little."""
    if folder:
        return [load_picture(file) for file in sorted(folder.iterdir())]
    photo = load_picture(SAMPLE_PHOTO)
    return [photo[15:295, 115:335], photo[40:260, 135:305][:, ::-1]]


def portrait_seal(photo: np.ndarray, template: str, seed: int) -> Issued:
    recipe, secret = plan_recipe(compact=True, template=template), new_secret(seed)
    design = open_sheet(template, "a4", PRINTER_DPI, recipe.house)
    pictures, layout, _ = compose(Subject("the photo", np.ascontiguousarray(photo), "Li Na"), recipe, [design], secret)
    return make_seal(pictures, layout, recipe, secret, {})[0]


def with_face(issued: Issued, face: np.ndarray, way: str, opacity: float, *, whole: bool = True) -> np.ndarray:
    """A grey sheet, with `face` over all the seal's picture or over an oval in its middle."""
    page, dots = sheet(issued).astype(np.float32), int(issued.cell_dots)
    x, y, width, height = (dots * length for length in issued.layout.share_box)
    own = page[Box(MARGIN_DOTS + x, MARGIN_DOTS + y, width, height).slices]
    face = cv2.resize(np.ascontiguousarray(face), issued.share1.shape[::-1], interpolation=cv2.INTER_AREA)
    if way == "in dots":
        laid = cv2.resize(dither(face), (width, height), interpolation=cv2.INTER_NEAREST).astype(np.float32)
    else:
        laid = cv2.resize(face, (width, height), interpolation=cv2.INTER_CUBIC).astype(np.float32)
    if way == "by darkening":
        laid = own * laid / 255
    elif way == "by lightening":
        laid = own + (255 - own) * laid / 255
    down, across = np.ogrid[:height, :width]
    oval = np.clip(10 * (1 - np.hypot((across / width - 0.5) / 0.3, (down / height - 0.42) / 0.3)), 0, 1)
    own += opacity * (1 if whole else oval) * (laid - own)
    return page.clip(0, 255).astype(np.uint8)


def make_trip(folder: Path | None, seed: int) -> Trip:
    random, faces = np.random.default_rng([seed, 4]), portraits(folder)
    holder, other = (faces[n] for n in random.permutation(len(faces))[:2])
    size = str(random.choice(["certificate", "cards", "four dots", "six dots"]))
    if size.endswith("dots"):
        cells, cell_dots = (256, 4) if size == "four dots" else (192, 6)
        issued = issue_seal(
            cv2.resize(np.ascontiguousarray(holder), (cells, cells), interpolation=cv2.INTER_AREA), cell_dots, f"{seed}"
        )
    else:
        issued = portrait_seal(holder, size, seed)
    way, opacity = WAYS[seed % len(WAYS)], OPACITIES[seed // len(WAYS) % len(OPACITIES)]
    whole, device, is_screened = random.random() < 0.5, str(random.choice(_DEVICES)), random.random() < 0.5
    page = with_face(issued, other, way, opacity, whole=whole)
    if device == "PDF":
        scan = cv2.resize(page, None, fx=0.7, fy=0.7, interpolation=cv2.INTER_AREA)
    else:  # a laser printer's driver screens grey, and an inkjet's scatters it
        scan = trip(
            screen(page) if is_screened else dither(page), PRINTER_DPI, drifted(load_profile(device), seed, 0.15), seed
        )
    note = (
        f"seed {seed}, {size}, {device}, {'screened' if is_screened else 'scattered'}, {'whole' if whole else 'oval'}"
    )
    return Trip(issued, scan, way, opacity, note)


def one_trip(task: tuple[Path | None, int]) -> tuple[str, float, str]:
    made = make_trip(*task)
    seals = read_seals(made.scan)
    found = judge(seals[0], made.issued) if seals else None
    outcome = "unreadable" if found is None or found.verdict == "unreadable" else "accused"
    if found and found.verdict == "match":
        outcome = OUTCOMES[2 if found.picture_marked else 3]
        print(f"{made.way} at {made.opacity:.0%}: {outcome}: {made.note}", flush=True)
    return made.way, made.opacity, outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--portraits", type=Path, help="a folder of two or more portraits (default: the bundled one)")
    parser.add_argument("--trips", type=int, default=160)
    parser.add_argument("--seed", type=int, default=100_000, help="the first; the verdict was tuned under 100,000")
    args = parser.parse_args()
    tally = Counter(run_all(one_trip, [(args.portraits, args.seed + n) for n in range(args.trips)]))
    rows = ([way, f"{at:.0%}", *(tally[way, at, one] for one in OUTCOMES)] for way in WAYS for at in OPACITIES)
    print_table(["Another face", "Opacity", *OUTCOMES], rows)


if __name__ == "__main__":
    main()
