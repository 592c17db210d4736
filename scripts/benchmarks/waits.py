"""How long people wait for a command. Run it in a clone, on an idle Linux or macOS."""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
from trials import print_table

import printsafe
from printsafe.assets import SAMPLE_PHOTO

ROOT = Path(__file__).parents[2]
DECODE = "import cv2, pathlib, sys\nfor file in sorted(pathlib.Path(sys.argv[1]).iterdir()): cv2.imread(str(file), 0)"
# A child starts with its parent's peak memory, so a small process stands between.
METER = """import os, sys, time
start = time.perf_counter()
_, status, used = os.wait4(os.spawnv(os.P_NOWAIT, sys.executable, sys.argv[1:]), 0)
print(os.waitstatus_to_exitcode(status), time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss)"""
WARM_CREATE = """import printsafe, sys, time
for _ in range(4):
    start = time.perf_counter()
    printsafe.create(sys.argv[1], "again", text="OK", force=True)
print(time.perf_counter() - start)"""
SCANS = {
    "pile": ("24 JPEGs at 300 dpi", "scan.jpg", "feeder", 300, 24),
    "page": ("one PNG at 600 dpi", "scan.png", "laser", 600, 1),
}
NAMES = ("Amara Okafor", "Li Na", "Christopher Montgomery", "Zoë Müller")
WAITS = ("certificates", *SCANS, "squares", "calibrate", "create")

Rows = list[list[str]]


class Cost(NamedTuple):
    seconds: float
    processor: float
    megabytes: float
    printed: bytes


def run(code: Path, *words: object) -> Cost:
    """Run a Python process that imports printsafe from `code`. Memory is that of its largest process."""
    environment = os.environ | {"PYTHONPATH": str(code), "PYTHONDONTWRITEBYTECODE": ""}  # an install has bytecode
    command = [sys.executable, "-S", "-c", METER, sys.executable, *map(str, words)]
    *printed, measures = subprocess.run(command, env=environment, capture_output=True).stdout.splitlines()
    status, seconds, processor, peak = map(float, measures.split())
    assert status in (0, 3), words
    return Cost(seconds, processor, peak / (1e6 if sys.platform == "darwin" else 1e3), b"".join(printed))


def race(commands: Sequence[tuple[Any, ...]], runs: int) -> list[Cost]:
    """The median run of each. They take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [[run(*command) for command in commands] for _ in range(runs)]
    return [sorted(costs)[runs // 2] for costs in zip(*rounds, strict=True)]


def copies(scan: str, folder: str, count: int) -> str:
    os.mkdir(folder)
    for number in range(count):
        shutil.copy(scan, Path(folder, f"{number:03}{Path(scan).suffix}"))
    return folder


def sheet_of_squares(count_down: int, count_across: int) -> np.ndarray:
    rings = np.abs(np.indices((7, 7)) - 3).max(axis=0)
    square = np.pad((rings == 2) * np.uint8(255), 1, constant_values=255).repeat(6, 0).repeat(6, 1)
    squares = np.tile(square, (count_down, count_across))
    return np.pad(
        squares,
        [(20, side - 20 - used) for side, used in zip((3508, 2480), squares.shape, strict=True)],
        constant_values=255,
    )


def against(title: str, floor: Cost, costs: Sequence[Cost]) -> Rows:
    times = (f"{one.seconds / floor.seconds:.1f}×: {one.seconds:.1f} s, {one.megabytes:.0f} MB" for one in costs)
    processor = (f"{one.processor / floor.processor:.1f}×: {one.processor:.1f} s" for one in costs)
    return [[title, *times], ["The same, in processor time", *processor]]


def certificates(codes: Sequence[Path], count: int) -> Rows:
    """Each version checks documents that it issued, as they record their pages differently."""
    people = [f"{name},Applied Optics,2031-05-04,{SAMPLE_PHOTO}" for name in NAMES]
    Path("people.csv").write_text("\n".join(["Name,Course,Date,Photo", *people]), "utf-8")
    commands = []
    for number, code in enumerate(codes):
        register, issued, scans = f"{number}.db", Path(f"issued-{number}"), Path(f"scans-{number}-{count}")
        run(code, "-m", "printsafe", "issue", "people.csv", "--register", register, "-o", issued)
        scans.mkdir()
        for seed, pdf in enumerate(sorted(issued.glob("*.pdf"))):
            printsafe.simulate(pdf, "scan.jpg", profile="feeder", seed=seed)
            for copy in range(count // len(NAMES)):
                shutil.copy("scan.jpg", scans / f"{copy}-{seed}.jpg")
        commands.append((code, "-m", "printsafe", "verify", scans, "--register", register, "--json"))
    floor, *costs = race([(ROOT, "-c", DECODE, scans), *commands], 3 if count < 100 else 1)
    assert all(cost.printed.count(b'"page_check": "same"') == count for cost in costs)
    return against(f"`verify`, {count} certificates from a feeder", floor, costs)


def measure(wait: str, codes: Sequence[Path]) -> Rows:
    if wait == "certificates":
        return certificates(codes, 24)
    if wait == "calibrate":
        printsafe.calibrate_chart("chart.pdf")
        printsafe.simulate("chart.pdf", "chart.png")
        costs = [run(code, "-m", "printsafe", "calibrate", "fit", "chart.png", "-o", "fit.toml") for code in codes]
        return [["`calibrate fit`, in processor time", *(f"{one.processor:.0f} s" for one in costs)]]
    if wait == "create":
        create = ("-m", "printsafe", "create", SAMPLE_PHOTO, "--text", "OK", "-o", "again", "--force")
        inside = [float(run(code, "-c", WARM_CREATE, SAMPLE_PHOTO).printed) for code in codes]
        return [
            ["`create`", *(f"{one.seconds:.2f} s" for one in race([(code, *create) for code in codes], 11))],
            ["`create`, called again in one process", *(f"{seconds:.2f} s" for seconds in inside)],
        ]
    printsafe.create(SAMPLE_PHOTO, "job", text="OK", seed=1, force=True)
    verify = ("-m", "printsafe", "verify", "--job", "job")
    if wait == "squares":
        cv2.imwrite("squares.png", sheet_of_squares(64, 45))
        cv2.imwrite("blank.png", sheet_of_squares(0, 0))
        pairs = [[run(code, *verify, name).seconds for name in ("squares.png", "blank.png")] for code in codes]
        return [["2,880 squares, against a blank page", *(f"{full / blank:.1f}×" for full, blank in pairs)]]
    title, name, profile, dpi, count = SCANS[wait]
    printsafe.simulate("job/share1.pdf", name, profile=profile, dpi=dpi)
    decode = (ROOT, "-c", DECODE, copies(name, wait, count))
    floor, *costs = race([decode, *((code, *verify, wait) for code in codes)], 3 if count > 1 else 7)
    return against(f"`verify`, {title}", floor, costs)


def checked_out(commit: str) -> Path:
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall("other", filter="data")
    for data in ("calibration", "templates"):  # as in its wheel, or an editable install would lend it the clone's
        shutil.copytree(f"other/{data}", f"other/printsafe/_{data}")
        Path(f"other/printsafe/_{data}/__init__.py").touch()
    return Path("other").absolute()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=WAITS, action="append")
    parser.add_argument("--beside", metavar="COMMIT", help="also time this commit, in the same run")
    parser.add_argument("--tenfold", action="store_true", help="also verify 240 certificates, to show time and memory")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        codes = [ROOT, *([checked_out(args.beside)] if args.beside else [])]
        run(ROOT, "-m", "compileall", "-q", *(code / "printsafe" for code in codes))
        rows = [row for wait in args.only or WAITS for row in measure(wait, codes)]
        rows += certificates(codes, 240) if args.tenfold else []
        os.chdir(ROOT)
    print_table(["Wait", "This clone", args.beside][: 1 + len(codes)], rows)


if __name__ == "__main__":
    main()
