"""How often each template's default seal matches on an office's captures, and how its copy patch fares."""

import argparse
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pypdfium2
from copies import RESULTS, estimate_patch, patch_place
from trials import PRINTER_DPI, cover_files, drifted, print_table, run_all, sheet

from printsafe.channel.copiers import photocopy, rescan
from printsafe.channel.damage import dust
from printsafe.channel.ink import lay_ink, samples_needed
from printsafe.channel.profile import Profile, load_profile, with_scan_dpi
from printsafe.channel.sensor import scan_sheet, total_blur_um
from printsafe.channel.trip import trip
from printsafe.channel.view import View, plan_view
from printsafe.files.images import load_picture
from printsafe.issuing.recipe import Recipe, plan_recipe
from printsafe.issuing.seal.composing import Subject, compose
from printsafe.issuing.seal.sealing import imprint, make_seal, new_secret
from printsafe.reader.patch_score import PatchScore
from printsafe.reader.seals import read_seals
from printsafe.records.baseline import LEAST_SCANS, learn_baseline
from printsafe.records.issued import Issued
from printsafe.typesetting.sheet import Sheet, open_sheet
from printsafe.verifying.seal.copy_check import assess, measure_patch
from printsafe.verifying.seal.verdict import judge

SIZES = ("certificate", "cards")  # a badge and a stamp have the certificate's seal, and labels the card's
CAPTURES = ("200 dpi", "feeder", "inkjet", "whole-page photo")
VERDICTS = ("match", "altered", "mismatch", "unreadable")
NAMES = ("Amara Okafor", "Li Na", "Christopher Montgomery", "Zoë Müller-Lüdenscheidt", "Иван Петров", "No 0041")
DRIFT = 0.15
A4 = np.zeros((297, 210), np.uint8)  # at one pixel a millimetre, and all ink, so that the camera takes in all of it


@cache
def _plan(template: str, copy_check: bool) -> tuple[Recipe, Sheet]:
    recipe = plan_recipe(copy_check=copy_check, check_url="https://example.org/check", compact=True, template=template)
    return recipe, open_sheet(template, "a4", PRINTER_DPI, recipe.house)


def _portrait(random: np.random.Generator, covers: Path | None) -> np.ndarray:
    """A photo, cropped, and from much too dark to much too light."""
    files = cover_files(covers)
    photo = load_picture(files[random.integers(len(files))])
    side = int(min(photo.shape) * random.uniform(0.5, 1))
    top, left = random.integers(len(photo) - side + 1) // 3, random.integers(photo.shape[1] - side * 7 // 9 + 1)
    photo = photo[top : top + side, left : left + side * 7 // 9]
    return np.clip(255 * random.uniform(0.8, 1.5) * (photo / 255) ** random.uniform(0.6, 2), 0, 255).astype(np.uint8)


def _logo(random: np.random.Generator) -> np.ndarray:
    """Black initials on white, white ones on a disc, or a long word."""
    kind = random.integers(3)
    logo = np.full((200, 700 if kind == 2 else 200), 255, np.uint8)
    if kind == 1:
        cv2.circle(logo, (100, 100), 98, (0,), -1)
    letters = "".join(random.choice(list("ABEHKNRST"), 9 if kind == 2 else 2))
    return cv2.putText(logo, letters, (36, 130), cv2.FONT_HERSHEY_DUPLEX, 3, (255 * int(kind == 1),), 10)


def compact_seal(
    seed: int, template: str = "certificate", *, covers: Path | None = None, copy_check: bool = False
) -> Issued:
    """The seal that `issue` makes by default. Seeds take turns at a portrait, a rosette and a logo."""
    random, secret = np.random.default_rng(seed), new_secret(seed)
    recipe, design = _plan(template, copy_check)
    photo = _portrait(random, covers) if seed % 3 == 0 else None if seed % 3 == 1 else _logo(random)
    name = NAMES[random.integers(len(NAMES))]
    pictures, layout, _ = compose(Subject("the picture", photo, name), recipe, [design], secret)
    return make_seal(pictures, layout, recipe, secret, {"name": name, "course": "First aid", "no": f"{seed}"})[0]


def devices(name: str, seed: int) -> Profile:
    profile = load_profile({"200 dpi": "feeder", "whole-page photo": "phone"}.get(name, name))
    return drifted(with_scan_dpi(profile, 200 if name == "200 dpi" else None), seed, DRIFT)


def capture(dots: np.ndarray, name: str, seed: int) -> np.ndarray:
    """One of `CAPTURES` of a small sheet. The photo is of a whole A4 page, cut down to a random place of the sheet."""
    profile = devices(name, seed)
    if profile.camera is None:
        return dust(trip(dots, PRINTER_DPI, profile, seed), profile.scanner.dpi, seed)
    whole = plan_view(A4, 25.4, profile, seed)
    size = complex(dots.shape[1], dots.shape[0]) * 25.4 / PRINTER_DPI
    place = complex(*np.random.default_rng(seed).uniform(5, (205 - size.real, 292 - size.imag)))
    corners = whole.to_scan(place + np.array([0, size.real, size, 1j * size.imag]))
    start = complex(int(corners.real.min()), int(corners.imag.min()))
    shape = int(np.ptp(corners.imag)), int(np.ptp(corners.real))
    return _photograph(dots, View(shape, whole.dpi, lambda at: whole.to_page(at + start) - place), profile, seed)


def _photograph(dots: np.ndarray, view: View, profile: Profile, seed: int) -> np.ndarray:
    samples = samples_needed(PRINTER_DPI, total_blur_um(profile, view.dpi))
    return scan_sheet(lay_ink(dots, PRINTER_DPI, profile.printer, seed, samples=samples), view, profile, seed)


def verdicts(scan: np.ndarray, issued: list[Issued]) -> list[str]:
    found = {seal.header.id: seal for seal in read_seals(scan) if seal.header}
    return [judge(found[one.id], one).verdict if one.id in found else "unreadable" for one in issued]


def one_seal(task: tuple[str, int, Path | None]) -> list[str]:
    template, seed, covers = task
    issued = compact_seal(seed, template, covers=covers)
    results = [verdicts(capture(sheet(issued), name, seed), [issued])[0] for name in CAPTURES]
    if set(results) != {"match"}:
        print(f"{template}, seed {seed}: {dict(zip(CAPTURES, results, strict=True))}", flush=True)
    return results


def one_page(task: tuple[str, str, int]) -> list[str]:
    """A full sheet of the template, from its PDF, with all its print and every seal."""
    template, name, seed = task
    design = _plan(template, False)[1]
    issued = [compact_seal(100 * seed + number, template) for number in range(design.seals_per_page)]
    with pypdfium2.PdfDocument(design.render([imprint(one, 1) for one in issued])) as pdf:
        grey = pdf[0].render(scale=PRINTER_DPI / 72 - 1e-5, grayscale=True).to_numpy().squeeze()
    dots, profile = np.where(grey > 160, np.uint8(255), np.uint8(0)), devices(name, seed)
    if profile.camera is None:
        return verdicts(trip(dots, PRINTER_DPI, profile, seed), issued)
    return verdicts(_photograph(dots, plan_view(A4, 25.4, profile, seed), profile, seed), issued)


def one_patch(task: tuple[str, str, int]) -> PatchScore | None:
    template, kind, seed = task
    issued, profile = compact_seal(seed, template, copy_check=True), drifted(load_profile("laser"), seed, 0.1)
    dots = sheet(issued)
    if kind == "photocopy":
        dots = photocopy(dots, PRINTER_DPI, profile, seed)
    elif kind == "rescan":
        dots = rescan(dots, PRINTER_DPI, profile, seed, box=patch_place(issued))
    elif kind == "equalised":
        own = compact_seal(seed + 3_000_000, template, copy_check=True)
        dots = sheet(replace(issued, patch=estimate_patch(issued, own, profile, seed)))
    scan = trip(dots, PRINTER_DPI, profile, seed)
    seals = [seal for seal in read_seals(scan) if judge(seal, issued).verdict == "match"]
    return measure_patch(scan, seals[0], issued) if seals else None


def copy_table(prints: int, first: int) -> None:
    rows = []
    for template in SIZES:
        style = compact_seal(0, template, copy_check=True).patch_style
        assert style
        enrolled = run_all(one_patch, [(template, "original", seed) for seed in range(LEAST_SCANS)])
        baseline = learn_baseline(list(filter(None, enrolled)), PRINTER_DPI, style)
        for kind in ("original", "photocopy", "rescan", "equalised"):
            scores = run_all(one_patch, [(template, kind, first + seed) for seed in range(prints)])
            tally = Counter(assess(score, baseline).result if score else "no match" for score in scores)
            seen = [score.score for score in scores if score] or [np.nan]
            rows.append([template, kind, f"{min(seen):.2f} to {max(seen):.2f}", *(tally[result] for result in RESULTS)])
    print_table(["Seal", "Print", "Score", *RESULTS], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--covers", type=Path, help="a folder of PNG photos (default: the bundled one)")
    parser.add_argument("--trips", type=int, default=200, help="for each size of seal, on each capture")
    parser.add_argument("--pages", type=int, default=1, help="whole sheets of each template, scanned and photographed")
    parser.add_argument("--prints", type=int, default=40, help="originals and copies of each kind, for the copy check")
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    args = parser.parse_args()

    rows = []
    for template in SIZES if args.trips else ():
        results = run_all(one_seal, [(template, args.first + seed, args.covers) for seed in range(args.trips)])
        for name, column in zip(CAPTURES, zip(*results, strict=True), strict=True):
            rows.append([template, name, *map(column.count, VERDICTS)])
    for template in ("certificate", "badge", "cards", "labels") if args.pages else ():
        for name in CAPTURES[0], CAPTURES[-1]:
            pages = run_all(one_page, [(template, name, args.first + seed) for seed in range(args.pages)])
            seen = [verdict for page in pages for verdict in page]
            rows.append([f"{template}, full sheets", name, *map(seen.count, VERDICTS)])
    print_table(["Seal", "Capture", *VERDICTS], rows)
    if args.prints:
        copy_table(args.prints, args.first)


if __name__ == "__main__":
    main()
