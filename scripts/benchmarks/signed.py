"""Signed seals on simulated trips: how verdicts by key alone compare with those by register."""

import argparse
import time
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path

import cv2
import numpy as np
from compact import CAPTURES, SIZES, capture, compact_seal
from forgeries import made_to_agree
from trials import MARGIN_DOTS, PRINTER_DPI, drifted, issue_seal, print_table, run_all, sheet, varied_cover
from wear import CAMERAS, RANGES, VERDICTS, draw_wear

from printsafe.channel.captures import grey
from printsafe.channel.profile import load_profile
from printsafe.channel.wear import worn_trip
from printsafe.frame.dots import dot_box
from printsafe.frame.layout import Box, with_signed_ring
from printsafe.halftone.embed import dither
from printsafe.issuing.seal.signature import signed
from printsafe.reader.seals import read_seals
from printsafe.records.issued import Issued
from printsafe.records.trust import Trust, TrustedKey
from printsafe.signing import cose
from printsafe.signing.claims import parse_claims
from printsafe.signing.keys import PrivateKey
from printsafe.verifying.seal.verdict import judge
from printsafe.verifying.signed.by_key import judge_by_key

KEY, STRANGER = PrivateKey(bytes(range(32))), PrivateKey(bytes(32))
TRUST = Trust((TrustedKey(KEY.public, "Northern Institute", None, frozenset()),))
FORGERIES = (
    "another photo in a genuine ring",
    "a face blended to keep the coarse tones",
    "a 24 × 24 patch",
    "a patch with its parity recomputed",
    "edited fields",
    "a ring from another seal",
    "a stranger's key under the same name",
    "a stranger's key under the same key id",
)
FIELDS = {  # 150 bytes, without their headings
    "name": "Zoë Müller-Lüdenscheidt",
    "course": "Emergency first aid at work, with defibrillator",
    "issuer": "Northern Institute of Occupational Health and Safety",
    "date": "14 March 2026",
    "no": "2026-0004711",
}


def sign(issued: Issued, key: PrivateKey = KEY) -> Issued:
    issued = replace(issued, layout=with_signed_ring(issued.layout), fields=FIELDS, expires=date(2099, 12, 31))
    return signed(issued, key, FIELDS)


def any_seal(seed: int, covers: Path | None, *, coarse: bool) -> Issued:
    """Half have the certificate's size, and a quarter the card's. The rest are large, with pure black and white."""
    kind = np.random.default_rng([seed, 4]).integers(8)
    if kind < 6:
        return sign(compact_seal(seed, SIZES[int(kind > 3)], covers=covers))
    cell_dots, cells = (6, 192) if coarse or kind == 6 else (4, 256)
    return sign(issue_seal(varied_cover(covers, cells, seed), cell_dots, f"issuer {seed}"))


def worn_case(seed: int, covers: Path | None, stretch: float) -> tuple[Issued, np.ndarray, str]:
    random = np.random.default_rng([seed, 2])
    kind, wear, _ = draw_wear(seed, stretch)
    device = str(random.choice(RANGES[kind].devices))
    issued = any_seal(seed, covers, coarse=device in CAMERAS)
    dots = sheet(issued)
    box = Box(MARGIN_DOTS, MARGIN_DOTS, *(side - 2 * MARGIN_DOTS for side in dots.shape[::-1]))
    scan = worn_trip(dots, PRINTER_DPI, drifted(load_profile(device), seed, 0.15 * stretch), seed, wear, box=box)
    amounts = ", ".join(f"{name} {amount:.3g}" for name, amount in wear.items() if name != "dust")
    return issued, grey(scan) if random.random() < 0.4 else scan, f"seed {seed}, {device}, {amounts}"


def forged_sheet(kind: str, issued: Issued, other: Issued, seed: int) -> np.ndarray:
    """The dots of one of the `FORGERIES` of a seal. `other` is a genuine seal, whose picture the forger wants."""
    random, share = np.random.default_rng([seed, 5]), issued.share1.copy()
    photo = cv2.resize(cv2.GaussianBlur(other.share1, (0, 0), 1.2), share.shape[::-1])
    side = 24 if "patch" in kind else round(min(share.shape) * random.uniform(0.35, 0.7))
    boxes = [Box(x, y, side, side) for y, x in random.integers(np.subtract(share.shape, side), size=(8, 2)).tolist()]
    box = min(boxes, key=lambda box: np.abs(cv2.blur(share, (5, 5))[box.slices] - 128.0).mean())
    message = cose.parse(issued.message or b"")
    if kind == FORGERIES[0]:
        share = dither(photo) if seed % 2 else made_to_agree(photo, share, seed)
    elif kind in FORGERIES[1:4]:
        coarse, other_coarse = (cv2.GaussianBlur(picture.astype(np.float32), (0, 0), 5) for picture in (share, photo))
        share[box.slices] = dither(np.clip(coarse + photo - other_coarse, 0, 255).astype(np.uint8))[box.slices]
    elif kind == FORGERIES[4]:
        claims, fields = parse_claims(message.payload), {**FIELDS, "name": f"Holder {seed}"}
        claims = replace(claims, fields=fields) if seed % 2 else replace(claims, expires=None)
        return sheet(replace(issued, message=replace(message, payload=claims.encode()).encode()))
    elif kind == FORGERIES[5]:  # its id comes with it, or stays behind
        donor = sign(replace(issued, id=f"{seed:012x}", share1=dither(photo)))
        return _in_ring_of(replace(donor, id=donor.id if seed % 2 else issued.id), share)
    else:
        fake = sign(replace(issued, share1=dither(photo) if seed % 2 else share), STRANGER)
        key_id = (KEY if kind == FORGERIES[7] else STRANGER).public.id
        return sheet(replace(fake, message=replace(cose.parse(fake.message or b""), key_id=key_id).encode()))
    return sheet(replace(issued, share1=share)) if kind == FORGERIES[3] else _in_ring_of(issued, share)


def _in_ring_of(issued: Issued, share: np.ndarray) -> np.ndarray:
    dots, box = sheet(issued), dot_box(issued.layout, issued.layout.share_box, issued.cell_dots)
    dots[MARGIN_DOTS:, MARGIN_DOTS:][box.slices] = np.kron(share, np.ones((int(issued.cell_dots),) * 2, np.uint8))
    return dots


def both_ways(scan: np.ndarray, issued: Issued) -> tuple[str, str, float, float]:
    """The verdicts by register and by key, then the processor time of each, with the reading that they share."""

    def colour() -> np.ndarray | None:
        return scan if scan.ndim == 3 else None

    start = time.process_time()
    seal = next(iter(read_seals(grey(scan))), None)
    read = time.process_time()
    by_register = judge(seal, issued, colour=colour).verdict if seal else "unreadable"
    judged = time.process_time()
    by_key = judge_by_key(seal, TRUST, colour=colour).judgement.verdict if seal else "unreadable"
    return by_register, by_key, judged - start, read - start + time.process_time() - judged


def one_worn(task: tuple[int, Path | None, float]) -> tuple[str, str, float, float]:
    issued, scan, note = worn_case(*task)
    result = both_ways(scan, issued)
    if result[0] != result[1] or result[1] in ("altered", "mismatch"):
        print(f"{note}: {result[0]} by register, {result[1]} by key", flush=True)
    return result


def one_capture(task: tuple[int, Path | None]) -> list[tuple[str, str, float, float]]:
    seed, covers = task
    issued = sign(compact_seal(seed, SIZES[seed % 2], covers=covers))
    return [both_ways(capture(sheet(issued), name, seed), issued) for name in CAPTURES]


def one_forged(task: tuple[int, Path | None]) -> list[str]:
    """Every kind of forgery of one seal. A clean capture is a forger's best chance."""
    seed, covers = task
    issued, other = any_seal(seed, covers, coarse=True), compact_seal(3 * seed + 3_000_000, covers=covers)
    verdicts: list[str] = []
    for number, kind in enumerate(FORGERIES):
        scan = capture(forged_sheet(kind, issued, other, seed), CAPTURES[(seed // 2 + number) % 4], seed + number)
        found = [judge_by_key(seal, TRUST).judgement.verdict for seal in read_seals(scan)]
        verdicts.append("match" if "match" in found else found[0] if found else "unreadable")
    return verdicts


def _print_times(what: str, results: list[tuple[str, str, float, float]]) -> None:
    by_register, by_key = np.array([result[2:] for result in results]).T
    ratios = by_key / by_register
    print(
        f"\nTime by key over time by register, {what}: {by_key.sum() / by_register.sum():.2f} in all, "
        f"{np.percentile(ratios, 95):.2f} at the 95th percentile, and {ratios.max():.2f} at most"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--covers", type=Path, help="a folder of PNG photos (default: the bundled one)")
    parser.add_argument("--clean", type=int, default=100, help="compact seals, each on every capture")
    parser.add_argument("--worn", type=int, default=500)
    parser.add_argument("--forged", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=300_000, help="the first; the decoder was tuned on lower ones")
    parser.add_argument("--stretch", type=float, default=1.2, help="of the worst wear and drift")
    args = parser.parse_args()

    if args.clean:
        clean = run_all(one_capture, [(args.seed + n, args.covers) for n in range(args.clean)])
        columns = zip(CAPTURES, zip(*clean, strict=True), strict=True)
        rows = [[name, *(sum(one[way] == "match" for one in column) for way in (0, 1))] for name, column in columns]
        print_table([f"Of {args.clean} clean seals", "Match by register", "Match by key"], rows)
        _print_times("clean", [one for results in clean for one in results])
    if args.worn:
        worn = run_all(one_worn, [(args.seed + n, args.covers, args.stretch) for n in range(args.worn)])
        tally = Counter(result[:2] for result in worn)
        rows = [[first, *(tally[first, second] for second in VERDICTS)] for first in VERDICTS]
        print_table(["Worn seals, by register", *(f"{verdict} by key" for verdict in VERDICTS)], rows)
        _print_times("worn", worn)
    if args.forged:
        forged = run_all(one_forged, [(args.seed + n, args.covers) for n in range(-(-args.forged // len(FORGERIES)))])
        kinds, verdicts = zip(FORGERIES, zip(*forged, strict=True), strict=True), (*VERDICTS, "unknown")
        print_table(["Forgery", *verdicts], ([kind, *map(column.count, verdicts)] for kind, column in kinds))


if __name__ == "__main__":
    main()
