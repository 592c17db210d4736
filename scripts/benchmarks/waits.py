"""How long people wait for a command, beside the first release. Run it in a clone, on an idle Linux or macOS."""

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
RELEASE = "2741d47"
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
    "page": ("One PNG at 600 dpi", "scan.png", "laser", 600, 1),
    "fine": ("One PNG at 1200 dpi", "scan.png", "laser", 1200, 1),
}
CHART_PROFILES = ("laser", "inkjet", "feeder")
WAITS = (*SCANS, "squares", "calibrate", "create")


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


def measure(wait: str, codes: tuple[Path, Path]) -> list[list[str]]:
    verify = ("-m", "printsafe", "verify", "--job", "job")
    if wait in SCANS:
        title, name, profile, dpi, count = SCANS[wait]
        printsafe.simulate("job/share1.pdf", name, profile=profile, dpi=dpi)
        decode = (ROOT, "-c", DECODE, copies(name, wait, count))
        floor, *costs = race([decode, *((code, *verify, wait) for code in codes)], 3 if count > 1 else 7)
        ratios = (f"{one.seconds / floor.seconds:.1f}× ({one.seconds:.1f} s, {one.megabytes:.0f} MB)" for one in costs)
        return [[title, *ratios]]
    if wait == "squares":
        cv2.imwrite("squares.png", sheet_of_squares(64, 45))
        cv2.imwrite("blank.png", sheet_of_squares(0, 0))
        pairs = [[run(code, *verify, name).seconds for name in ("squares.png", "blank.png")] for code in codes]
        return [
            ["2,880 squares, against a blank page", *(f"{full / blank:.1f}× ({full:.1f} s)" for full, blank in pairs)]
        ]
    if wait == "calibrate":
        printsafe.calibrate_chart("chart.pdf")
        return [fit_chart(profile, codes) for profile in CHART_PROFILES]
    create = ("-m", "printsafe", "create", SAMPLE_PHOTO, "--text", "OK", "-o", "again", "--force")
    inside = [float(run(code, "-c", WARM_CREATE, SAMPLE_PHOTO).printed) for code in codes]
    return [
        ["`create`, the command", *(f"{one.seconds:.2f} s" for one in race([(code, *create) for code in codes], 11))],
        ["`create`, in a warm process", *(f"{seconds:.2f} s" for seconds in inside)],
    ]


def fit_chart(profile: str, codes: tuple[Path, Path]) -> list[str]:
    printsafe.simulate("chart.pdf", "chart.png", profile=profile)
    costs = [run(code, "-m", "printsafe", "calibrate", "fit", "chart.png", "-o", "fit.toml") for code in codes]
    return [f"`calibrate fit` for `{profile}`, processor time", *(f"{one.processor:.1f} s" for one in costs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=WAITS, action="append")
    parser.add_argument("--tenfold", action="store_true", help="also verify a pile of 240, to show its memory")
    args = parser.parse_args()
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        os.chdir(folder)
        files.extractall("release", filter="data")
        for data in ("calibration", "templates"):  # as in its wheel, or an editable install would lend it the clone's
            shutil.copytree(f"release/{data}", f"release/printsafe/_{data}")
            Path(f"release/printsafe/_{data}/__init__.py").touch()
        printsafe.create(SAMPLE_PHOTO, "job", text="OK", seed=1)
        run(Path("release").absolute(), "-m", "compileall", "-q", "release", ROOT / "printsafe")
        rows = [row for wait in args.only or WAITS for row in measure(wait, (Path("release").absolute(), ROOT))]
        if args.tenfold:
            printsafe.simulate("job/share1.pdf", "scan.jpg", profile="feeder")
            cost = run(ROOT, "-m", "printsafe", "verify", "--job", "job", copies("scan.jpg", "tenfold", 240))
            rows.append(["`verify`, 240 × scan.jpg", "", f"{cost.seconds:.0f} s, {cost.megabytes:.0f} MB"])
        os.chdir(ROOT)
    print_table(["Wait", "First release", "Now"], rows)


if __name__ == "__main__":
    main()
