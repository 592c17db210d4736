"""Verdicts on simulated trips of genuine, forged and patched seals."""

import argparse
import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from forgeries import WHOLE, forge
from signed import TRUST, sign
from trials import PRINTER_DPI, cover_files, drifted, issue_seal, load_cover, print_table, run_all, sheet

from printsafe.channel.damage import dust
from printsafe.channel.ink import screen
from printsafe.channel.profile import load_profile
from printsafe.channel.trip import trip
from printsafe.frame.layout import Box
from printsafe.reader.diagnosis import NO_SEAL
from printsafe.reader.seals import read_seals
from printsafe.records.issued import Issued
from printsafe.verifying.seal.verdict import Judgement, judge
from printsafe.verifying.signed.by_key import judge_by_key

CELLS = 256
PROFILES = ("laser", "inkjet", "feeder", "phone", "paper")
VERDICTS = ("match", "altered", "mismatch", "unreadable")
PATCHES = (32, 24, 16, 12, 10, 8, 6)


def verdict_after_trip(printed: Issued, issued: Issued, name: str, seed: int) -> Judgement:
    profile = drifted(load_profile(name), seed, 0.15)
    scan = dust(trip(sheet(printed), PRINTER_DPI, profile, seed), profile.scanner.dpi, seed)
    seals = read_seals(scan)
    return judge(seals[0], issued) if seals else Judgement("unreadable", NO_SEAL)


def one_trip(task: tuple[str, list[Path], int]) -> str:
    kind, covers, seed = task
    random = np.random.default_rng(seed)
    first, second = random.choice(len(covers), 2, replace=len(covers) < 2)
    cover, other = load_cover(covers[first], CELLS), load_cover(covers[second], CELLS)[:, ::-1].copy()
    issued = issue_seal(cover, int(random.choice([4, 6])), f"issuer {seed}")
    printed = issued if kind == "genuine" else replace(issued, share1=forge(kind, issued, cover, other, seed))
    judgement = verdict_after_trip(printed, issued, str(random.choice(PROFILES)), seed)
    if kind == "genuine" and judgement.verdict != "match":
        print(f"genuine seed {seed}: {judgement.verdict}: {judgement.reason}", flush=True)
    return judgement.verdict


def one_patch(task: tuple[int, list[Path], int]) -> str:
    """Replace a square with the same square of a seal made under another secret, so that its tones are right."""
    side, covers, seed = task
    cover = load_cover(covers[seed % len(covers)], CELLS)
    issued = issue_seal(cover, 4, f"issuer {seed}")
    x, y = np.random.default_rng(seed).integers(0, CELLS - side, 2).tolist()
    patch, cells = Box(x, y, side, side), issued.share1.copy()
    cells[patch.slices] = issue_seal(cover, 4, f"forger {seed}").share1[patch.slices]
    judgement = verdict_after_trip(replace(issued, share1=cells), issued, "feeder", seed)
    found = any(
        abs(box.x + box.width / 2 - x - side / 2) < side / 2 and abs(box.y + box.height / 2 - y - side / 2) < side / 2
        for box in judgement.changed
    )
    return "located" if found else judgement.verdict


def shrunk(issued: Issued, scale: float, smoothing_dots: float) -> np.ndarray:
    """The sheet from a driver that fits it to the page, smooths it, and screens the greys that this leaves."""
    smaller = cv2.resize(sheet(issued), None, fx=scale, fy=scale)
    return screen(cv2.GaussianBlur(smaller, (0, 0), smoothing_dots))


def one_shrunk(task: tuple[list[Path], int]) -> tuple[str, str]:
    """By register and by key. With less smoothing a seal matches, and with more the reader knows that it fails."""
    covers, seed = task
    random = np.random.default_rng([seed, 6])
    issued = sign(issue_seal(load_cover(covers[seed % len(covers)], 128), 4, f"issuer {seed}"))
    dots = shrunk(issued, 0.96 if seed % 2 else random.uniform(0.9, 0.995), random.uniform(0.6, 1.3))
    profile = drifted(load_profile(str(random.choice(PROFILES[:4]))), seed, 0.15)
    if not (seals := read_seals(trip(dots, PRINTER_DPI, profile, seed))):
        return "unreadable", "unreadable"
    return judge(seals[0], issued).verdict, judge_by_key(seals[0], TRUST).judgement.verdict


def upper_bound(failures: int, trials: int) -> float:
    """The rate under which the true one lies, with 95% confidence (Clopper and Pearson, one-sided)."""
    low, high = failures / trials, 1.0
    for _ in range(40):
        rate = (low + high) / 2
        logs = (
            math.log(math.comb(trials, k)) + k * math.log(rate) + (trials - k) * math.log1p(-min(rate, 1 - 1e-12))
            for k in range(failures + 1)
        )
        low, high = (rate, high) if sum(map(math.exp, logs)) > 0.05 else (low, rate)
    return high


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--covers", type=Path, help="a folder of PNG covers (default: the bundled photo)")
    parser.add_argument("--trips", type=int, default=1000, help="genuine trips, and as many forged")
    parser.add_argument("--patches", type=int, default=60, help="trips for each size of patch")
    parser.add_argument("--shrunk", type=int, default=100, help="trips of genuine seals that a driver has rescaled")
    args = parser.parse_args()
    covers = cover_files(args.covers)

    kinds = ["genuine"] * args.trips + [WHOLE[n % len(WHOLE)] for n in range(args.trips)]
    tally = Counter(zip(kinds, run_all(one_trip, [(kind, covers, n) for n, kind in enumerate(kinds)]), strict=True))
    print_table(["Seal", *VERDICTS], ([kind, *(tally[kind, v] for v in VERDICTS)] for kind in dict.fromkeys(kinds)))
    if args.trips:
        accepted = sum(tally[kind, "match"] for kind in WHOLE)
        matched = 1 - upper_bound(args.trips - tally["genuine", "match"], args.trips)
        print(f"\nWith 95% confidence, under {upper_bound(accepted, args.trips):.2%} of forgeries match,", end=" ")
        print(f"and over {matched:.2%} of genuine seals do.")

    rescaled = run_all(one_shrunk, [(covers, seed) for seed in range(args.shrunk)])
    ways = zip(("by register", "by key"), zip(*rescaled, strict=True), strict=False)
    print_table(["Shrunk and screened", *VERDICTS], ([way, *map(found.count, VERDICTS)] for way, found in ways))

    tasks = [(side, covers, seed) for side in PATCHES for seed in range(args.patches)]
    found = Counter(zip((task[0] for task in tasks), run_all(one_patch, tasks), strict=True))
    outcomes = ("located", "altered", "unreadable", "match")
    rows = ([f"{side} × {side}", *(found[side, outcome] for outcome in outcomes)] for side in PATCHES)
    print_table(["Patch", "altered, and located", "altered elsewhere", "unreadable", "match"], rows)


if __name__ == "__main__":
    main()
