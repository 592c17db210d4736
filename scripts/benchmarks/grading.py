"""Whether `grade` repeats, ranks devices and means what it says, and how often worn seals match at each letter."""

import argparse
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from calibrating import other_trip, random_device
from compact import compact_seal
from trials import MARGIN_DOTS, PRINTER_DPI, issue_seal, print_table, run_all, sheet, varied_cover
from wear import RANGES

import printsafe
from printsafe.channel.captures import grey
from printsafe.channel.ink import lay_ink, samples_needed
from printsafe.channel.profile import Profile, load_profile, vary
from printsafe.channel.sensor import scan_sheet, total_blur_um
from printsafe.channel.trip import trip
from printsafe.channel.view import plan_view
from printsafe.channel.wear import worn_trip
from printsafe.characterise.prediction import SAFE_ERROR_RATE
from printsafe.errors import UnreadableError
from printsafe.files.images import load_bitmap, load_picture
from printsafe.frame.layout import Box
from printsafe.grading.letters import FAIL, LETTERS
from printsafe.grading.margin import Margin, with_noise
from printsafe.grading.measures import measure_seal
from printsafe.grading.seal_grade import letter
from printsafe.reader.reference import read_frameless
from printsafe.reader.seals import Seal, read_seals
from printsafe.records.issued import Issued
from printsafe.report.grades import trend_plots
from printsafe.verifying.seal.verdict import judge

DEVICES = ("laser", "feeder", "inkjet", "phone")
SIMULATORS = ("first", "second")
SEALS = ("certificate", "four dots")
ALLOWED_DB = 1.5
COUNTED_CELLS = 25_000  # at the safe rate, enough to count 25 errors
WEAR_EACH = 4

Reader = Callable[[np.ndarray], Seal | None]


def a_seal(kind: str, seed: int) -> Issued:
    if kind == "certificate":
        return compact_seal(seed)
    return issue_seal(varied_cover(None, 192, seed), 4, f"grading {seed}")


def first_seal(pixels: np.ndarray) -> Seal | None:
    return next((seal for seal in read_seals(pixels) if seal.reading), None)


def crossing_db(pixels: np.ndarray, margin: Margin, read: Reader, truth: np.ndarray, scored: np.ndarray) -> float:
    """Where the true error rate crosses the safe one, in dB from the margin; infinite if not within `ALLOWED_DB`.

    The whole reader starts afresh on each noisy picture, with noise that `grade` never saw. No reading is all wrong.
    """

    def log_rate(db: float) -> float:
        sigma, wrong = margin.added_noise(margin.db + db), []
        for seed in range(min(math.ceil(COUNTED_CELLS / scored.sum()), 12) if sigma else 1):
            seal = read(with_noise(pixels, sigma, 1000 + seed))
            cells = seal.cells if seal else None
            wrong.append(0.5 if cells is None else float(np.mean(cells[scored] != truth[scored])))
        return math.log(max(float(np.mean(wrong)), 2e-5) / SAFE_ERROR_RATE)

    here = log_rate(0)
    step = -ALLOWED_DB if here > 0 else ALLOWED_DB
    there = log_rate(step)
    return step * here / (here - there) if here * there <= 0 else math.copysign(math.inf, step)


def scanned(simulator: str, dots: np.ndarray, profile: Profile, print_seed: int, seed: int) -> np.ndarray:
    """The first simulator scans one print again. The second cannot keep a print, so it makes a new one each time."""
    if simulator == "second":
        return other_trip(dots, PRINTER_DPI, profile, seed)
    samples = samples_needed(PRINTER_DPI, total_blur_um(profile))
    printed = lay_ink(dots, PRINTER_DPI, profile.printer, print_seed, samples=samples)
    return scan_sheet(printed, plan_view(dots, PRINTER_DPI, profile, seed), profile, seed)


def one_device(task: tuple[str, str, str, int, int]) -> tuple[list[float], float]:
    """The margins of repeated scans, and the crossing of the first."""
    simulator, device, kind, repeats, first = task
    issued = a_seal(kind, first)
    margins, crossing = [], math.nan
    for seed in range(first, first + repeats):
        pixels = scanned(simulator, sheet(issued), load_profile(device), first, seed)
        seal = first_seal(pixels)
        assert seal, task
        margin = measure_seal(pixels, seal).margin
        margins.append(margin.db)
        if seed == first:
            crossing = crossing_db(pixels, margin, first_seal, issued.share1, np.ones(issued.share1.shape, bool))
    return margins, crossing


def report_devices(repeats: int, seed: int) -> None:
    tasks = [(how, device, kind, repeats, seed) for how in SIMULATORS for kind in SEALS for device in DEVICES]
    rows = [
        (how, kind, device, f"{np.mean(margins):.1f}", f"{np.ptp(margins):.2f}", f"{crossing:+.1f}")
        for (how, device, kind, *_), (margins, crossing) in zip(tasks, run_all(one_device, tasks), strict=True)
    ]
    print_table(["Simulator", "Seal", "Devices", "Margin, dB", f"Range of {repeats}", "Crossing"], rows)


class Capture(NamedTuple):
    scan: Path
    truth: Path
    scored: Path | None = None


def captures(scans: Path | None, photos: Path | None) -> Iterator[Capture]:
    for number, file in enumerate(sorted(scans.glob("scan_*")) if scans else (), 1):
        yield Capture(file, file.with_name(f"truth_{number}.png"), file.with_name("scored.png"))
    for file in sorted(photos.glob("*.scan.*")) if photos else ():
        yield Capture(file, file.with_name(f"{file.name.partition('.')[0]}.truth.png"))


def one_capture(capture: Capture) -> list[str]:
    pixels, truth = load_picture(capture.scan), load_bitmap(capture.truth)
    scored = load_bitmap(capture.scored) > 0 if capture.scored else np.ones(truth.shape, bool)

    def read(pixels: np.ndarray) -> Seal | None:
        try:
            seal = read_frameless(pixels, truth)
        except UnreadableError:
            return None
        return seal if seal.reading else None

    seal = read(pixels)
    assert seal and seal.cells is not None, capture.scan
    measures = measure_seal(pixels, seal)
    margin, wrong = measures.margin, np.mean(seal.cells[scored] != truth[scored])
    crossing = f"{crossing_db(pixels, margin, read, truth, scored):+.1f}" if margin.db > 0 else ""
    name = capture.scan.name.partition(".")[0]
    return [name, f"{scored.sum():,}", f"{measures.pixels_per_cell:.1f}", f"{wrong:.3%}", f"{margin.db:.1f}", crossing]


def office_device(seed: int) -> Profile:
    """A scanner or a phone, from very good to barely good enough."""
    random = np.random.default_rng([seed, 3])
    device = random_device(seed) if random.random() < 0.7 else load_profile("phone")
    worse = random.uniform(0.8, 1.6, 3).tolist()
    printer = {"spread_um": device.printer.spread_um * worse[0], "ragged_um": device.printer.ragged_um * worse[1]}
    return vary(device, printer=printer, scanner={"blur_um": device.scanner.blur_um * worse[2]})


def graded(pixels: np.ndarray) -> str:
    seal = first_seal(pixels)
    return letter(seal, measure_seal(pixels, seal)) if seal else FAIL


def verdict(scan: np.ndarray, issued: Issued) -> str:
    seal = first_seal(grey(scan))
    return judge(seal, issued, colour=lambda: scan if scan.ndim == 3 else None).verdict if seal else "unreadable"


def one_life(seed: int) -> tuple[str, list[str]]:
    """A seal's letter when new, and its verdicts on the same devices after each of several kinds of ordinary wear."""
    random, device, issued = np.random.default_rng([seed, 4]), office_device(seed), a_seal(SEALS[seed % 2], seed)
    dots = sheet(issued)
    box = Box(MARGIN_DOTS, MARGIN_DOTS, *(side - 2 * MARGIN_DOTS for side in dots.shape[::-1]))
    kinds = [
        name for name, one in RANGES.items() if ("phone" in one.devices if device.camera else one.devices != ("phone",))
    ]
    verdicts = []
    for number, kind in enumerate(random.choice(kinds, WEAR_EACH, replace=False).tolist(), 1):
        least, allowed = RANGES[kind][:2]
        wear = {"dust": 2.0, kind: least + (allowed - least) * random.random()}
        verdicts.append(verdict(worn_trip(dots, PRINTER_DPI, device, seed + number, wear, box=box), issued))
    return graded(trip(dots, PRINTER_DPI, device, seed)), verdicts


def report_letters(count: int, seed: int) -> None:
    verdicts: dict[str, list[str]] = defaultdict(list)
    for when_new, later in run_all(one_life, range(seed, seed + count)):
        verdicts[when_new] += later
    rows = [
        (
            name,
            len(found) // WEAR_EACH,
            f"{found.count('match')} of {len(found)}",
            f"{found.count('match') / len(found):.0%}",
        )
        for name in LETTERS
        if (found := verdicts[name])
    ]
    print_table(["Grade when new", "Seals", "Worn scans that match", "Share"], rows)


def draw_print_run(picture: Path) -> None:
    """The manual's picture: a day's scans, while the toner runs out."""
    feeder, dots, results = load_profile("feeder"), sheet(a_seal("certificate", 1)), []
    for number, used in enumerate((0, 0, 0, 0, 0.08, 0.2, 0.4, 0.65, 1)):
        printer = {"ink_reflectance": 0.04 + 0.36 * used, "spread_um": 38 - 30 * used, "banding": 0.03 + 0.1 * used}
        [result] = printsafe.grade(trip(dots, PRINTER_DPI, vary(feeder, printer=printer), number), least="B")
        results.append(replace(result, scanned_at=f"2031-05-05T{9 + number:02}:00"))
    picture.write_bytes(trend_plots(results, "B"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=4, help="scans on each device; 0 leaves them out")
    parser.add_argument("--lives", type=int, default=100, help="seals that are graded and then worn")
    parser.add_argument("--real-scans", type=Path, help="a folder of scan_N.jpg, truth_N.png and scored.png")
    parser.add_argument("--real-photos", type=Path, help="a folder of NAME.scan.* and NAME.truth.png")
    parser.add_argument("--seed", type=int, default=3000, help="the first; the grades were tuned on lower ones")
    parser.add_argument("--picture", type=Path, help="only draw the manual's picture, docs/images/grades.png")
    args = parser.parse_args()
    if args.picture:
        draw_print_run(args.picture)
        return
    if found := list(captures(args.real_scans, args.real_photos)):
        columns = ["Real capture", "Cells", "Pixels a cell", "Wrong", "Margin, dB", "Crossing"]
        print_table(columns, run_all(one_capture, found))
    if args.repeats:
        report_devices(args.repeats, args.seed)
    if args.lives:
        report_letters(args.lives, args.seed)


if __name__ == "__main__":
    main()
