"""Verdicts on simulated trips of worn seals, genuine and forged."""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from compact import compact_seal
from forgeries import WHOLE, WORN, forge, retouch
from trials import MARGIN_DOTS, PRINTER_DPI, drifted, issue_seal, print_table, run_all, sheet, varied_cover

from printsafe.channel.captures import grey
from printsafe.channel.profile import load_profile
from printsafe.channel.wear import worn_trip
from printsafe.characterise.scenes import load_scene, pick_scene
from printsafe.frame.layout import Box
from printsafe.reader.seals import read_seals
from printsafe.records.issued import Issued
from printsafe.verifying.seal.verdict import judge

VERDICTS = ("match", "altered", "mismatch", "unreadable")
SIZES = ("four dots", "six dots", "certificate", "cards")
SCANNERS, CAMERAS = ("laser", "inkjet", "feeder"), ("phone",)
ANY = (*SCANNERS, *CAMERAS)


class Range(NamedTuple):
    """Amounts of wear: from `least` to `allowed` they are meant to match, and on to `most` never to accuse."""

    least: float
    allowed: float
    most: float
    devices: tuple[str, ...] = ANY


RANGES = {
    "cracks": Range(0.2, 1.0, 2.5),
    "fold": Range(0.1, 0.6, 1.4),
    "lifted-fold": Range(8, 28, 42),
    "crumple": Range(4, 13, 22),
    "rubbing": Range(25, 60, 110),
    "stain": Range(20, 55, 80),
    "pen": Range(1, 3, 9),
    "marker": Range(0.8, 2.0, 5.0),
    "signature": Range(0.25, 0.6, 1.3),
    "stamp": Range(45, 85, 110),
    "hole": Range(-1, 5, 18),
    "staples": Range(1, 2, 5),
    "nozzles": Range(0.06, 0.3, 0.9, ("inkjet",)),
    "fading": Range(15, 45, 85, ("laser", "feeder", "phone")),
    "driver": Range(600, 300, 150),
    "streaks": Range(0.15, 0.7, 2.0, ("feeder",)),
    "shadow": Range(25, 60, 85, CAMERAS),
    "glare": Range(10, 50, 300, CAMERAS),
    "despeckle": Range(0.1, 0.2, 0.4, ("laser", "feeder")),
    "app-filter": Range(30, 15, 3, CAMERAS),
}
_MIXABLE = ("cracks", "fold", "signature", "staples", "hole", "stain")


class Case(NamedTuple):
    """One trip. `within` says that its wear is within the allowance."""

    issued: Issued
    scan: np.ndarray
    kind: str
    within: bool
    note: str
    size: str = ""


def draw_wear(seed: int, stretch: float) -> tuple[str, dict[str, float], bool]:
    """A kind of wear, the amounts, and whether they are within the allowance. One trip in four has a second kind."""
    random, kind = np.random.default_rng([seed, 1]), list(RANGES)[seed % len(RANGES)]
    least, allowed, most, _ = RANGES[kind]
    within = random.random() < 0.8
    low, high = (least, allowed) if within else (allowed, most * stretch if most > allowed else most / stretch)
    wear = {"dust": 2.0, kind: low + (high - low) * random.random()}
    if random.random() < 0.25:
        other = _MIXABLE[random.integers(len(_MIXABLE))]
        wear.setdefault(other, random.uniform(RANGES[other].least, (RANGES[other].least + RANGES[other].allowed) / 2))
    return kind, wear, bool(within)


def _seal(size: str, covers: Path | None, seed: int) -> tuple[Issued, np.ndarray]:
    """A seal of one of the `SIZES`, and the picture that a forger would start from."""
    if size in SIZES[2:]:
        issued = compact_seal(seed, size, covers=covers)
        return issued, cv2.GaussianBlur(issued.share1, (0, 0), 1.3)
    cells, cell_dots = (256, 4) if size == SIZES[0] else (192, 6)
    cover = varied_cover(covers, cells, seed)
    return issue_seal(cover, cell_dots, f"issuer {seed}"), cover


def make_case(forgery: str | None, covers: Path | None, scenes: Path | None, seed: int, stretch: float = 1) -> Case:
    random = np.random.default_rng([seed, 2])
    kind, wear, within = draw_wear(seed, stretch)
    device = str(random.choice(RANGES[kind].devices))
    size = SIZES[random.integers(len(SIZES))]
    issued, cover = _seal(size, covers, seed)
    printed = issued
    dots = sheet(issued)
    box = Box(MARGIN_DOTS, MARGIN_DOTS, *(side - 2 * MARGIN_DOTS for side in dots.shape[::-1]))
    if forgery in WHOLE:
        other = cv2.resize(varied_cover(covers, 192, seed + 1)[:, ::-1], cover.shape[::-1])
        printed = replace(issued, share1=forge(forgery, issued, cover, other, seed))
    if forgery in WORN:
        dots = retouch(forgery, issued, cover, seed)
    elif forgery:
        dots = sheet(printed)
    profile = drifted(load_profile(device), seed, 0.15 * stretch)
    scene = pick_scene(scenes, seed)
    scan = worn_trip(dots, PRINTER_DPI, profile, seed, wear, box=box, scene=load_scene(scene) if scene else None)
    if random.random() < 0.4:
        scan = grey(scan)
    amounts = ", ".join(f"{name} {amount:.3g}" for name, amount in wear.items() if name != "dust")
    return Case(issued, scan, kind, within, f"seed {seed}, {device}, {size}, {amounts}", size)


def one_trip(task: tuple[str | None, Path | None, Path | None, int, float]) -> tuple[str, bool, str, int, str]:
    case = make_case(*task)
    seals = read_seals(grey(case.scan))
    found = judge(seals[0], case.issued, colour=lambda: case.scan if case.scan.ndim == 3 else None) if seals else None
    verdict = found.verdict if found else "unreadable"
    if verdict == "match" if task[0] else verdict != "match" and (case.within or verdict != "unreadable"):
        print(f"{task[0] or 'genuine'}: {verdict}: {case.note}", flush=True)
    return task[0] or case.kind, case.within, verdict, len(seals), case.size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--covers", type=Path, help="a folder of PNG covers, to use beside the made ones")
    parser.add_argument("--scenes", type=Path, help="a folder of JPEG photos, to lie behind the sheet")
    parser.add_argument("--genuine", type=int, default=1000)
    parser.add_argument("--forged", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=100_000, help="the first; the verdict was tuned under 100,000")
    parser.add_argument("--stretch", type=float, default=1.2, help="of the worst wear and drift; it was tuned at 1")
    args = parser.parse_args()
    forgeries = [*WORN, *WORN, *WHOLE]
    kinds = [None] * args.genuine + [forgeries[n // len(RANGES) % len(forgeries)] for n in range(args.forged)]
    tasks = [(kind, args.covers, args.scenes, args.seed + n, args.stretch) for n, kind in enumerate(kinds)]
    results = run_all(one_trip, tasks)
    tally = Counter(result[:3] for result in results)

    def counts(kinds: list[str], withins: tuple[bool, ...]) -> list[int]:
        return [sum(tally[kind, within, v] for kind in kinds for within in withins) for v in VERDICTS]

    rows = [[kind, *counts([kind], (True,)), *counts([kind], (False,))] for kind in RANGES]
    rows.append(["all", *counts(list(RANGES), (True,)), *counts(list(RANGES), (False,))])
    print_table(["Genuine", *(f"{v}, {where}" for where in ("within", "beyond") for v in VERDICTS)], rows)
    sizes = Counter((size, verdict) for kind, within, verdict, _, size in results if within and kind in RANGES)
    print_table(["Genuine, within", *VERDICTS], ([size, *(sizes[size, v] for v in VERDICTS)] for size in SIZES))
    print_table(["Forgery", *VERDICTS], ([kind, *counts([kind], (True, False))] for kind in (*WORN, *WHOLE)))
    print(f"\nTrips with more than one result: {sum(result[3] > 1 for result in results)}")


if __name__ == "__main__":
    main()
