"""Time `issue` against a program that only draws with ReportLab, and check that it and the register scale.

Usage: python scripts/benchmarks/issuing.py [--rows 100] [--records 100000] [--beside PYTHON]. It needs Linux or macOS,
and 2 GB of temporary space for the large register.
"""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from printsafe.api.create import create
from printsafe.assets import SAMPLE_PHOTO
from printsafe.files.tables.csv_export import write_csv
from printsafe.records.job import load_job, seal_id
from printsafe.records.register import Register
from printsafe.records.register_record import Record, checksum_of, pack
from printsafe.workers import chunks

BASELINE = Path(__file__).with_name("issuing_baseline.py")
PHOTOS = 100  # rows take them in turn
FIRST_NAMES = ("Amara", "Li", "Jonas", "María", "Priya", "Omar", "Chloé", "Tomasz", "Yuki", "Kwame")
SURNAMES = ("Okafor", "Wei", "Lindqvist", "Núñez", "Sharma", "Haddad", "Martin", "Kowalski", "Tanaka", "Mensah")


class Cost(NamedTuple):
    """Seconds by the clock and on all processors, and the peak memory of the largest process in MB."""

    clock: float
    processor: float
    peak: float


def measure(*words: object, folder: Path) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, words)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, cwd=folder)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(map(str, words))} failed")
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)


def make_photos(folder: Path) -> None:
    with SAMPLE_PHOTO.open("rb") as file:
        photo = Image.open(file).convert("RGB")
    for number in range(PHOTOS):
        left, top = number % 20, number // 20
        photo.crop((left, top, left + 400, top + 500)).resize((800, 1000)).save(folder / f"{number}.jpg", quality=90)


def make_table(folder: Path, rows: int) -> Path:
    names = (f"{FIRST_NAMES[n % 10]} {SURNAMES[n // 10 % 10]}" for n in range(rows))
    people = ([name, "Welding", f"{n:06}", f"{n % PHOTOS}.jpg"] for n, name in enumerate(names))
    write_csv(table := folder / f"{rows}.csv", ["name", "course", "serial", "photo"], people)
    return table


def time_batch(table: Path, python: str = sys.executable) -> Cost:
    with tempfile.TemporaryDirectory() as name:
        words = ("issue", table, "--register", "office.db", "-o", "out")
        cost = measure(python, "-m", "printsafe", *words, folder=Path(name))
        if len(list(Path(name).glob("out/*.pdf"))) != int(table.stem):
            sys.exit("some PDFs are missing")
    return cost


def report(what: str, cost: Cost, baseline: Cost, times: int = 1) -> None:
    clock, processor = (
        f"{own:.1f} s ({own / times / base:.2f}×)" for own, base in zip(cost[:2], baseline, strict=False)
    )
    print(f"{what}: {clock} by the clock, {processor} of processor time, peak {cost.peak:.0f} MB", flush=True)


def renamed(record: Record, id: str) -> Record:
    facts = record.facts.replace(record.id, id)
    return Record(id, facts, record.bitmaps, checksum_of(facts, record.bitmaps))


def time_look_up(folder: Path, records: int) -> float:
    """The median seconds to open a register of this size and fetch one seal."""
    model, path = pack(load_job(folder / "job")), folder / f"look-up{records}.db"
    ids = [seal_id(number.to_bytes(4)) for number in range(records)]
    with Register(path, create=True) as register:
        for some in chunks(ids, 1000):
            register.add(f"{some[0]}.pdf", b"", [(id.encode(), renamed(model, id)) for id in some])
    times = []
    for id in random.Random(0).choices(ids, k=500):
        start = time.perf_counter()
        with Register(path) as register:
            found = register.find(id)
        times.append(time.perf_counter() - start)
        if found is None:
            sys.exit(f"seal {id} was not found")
    return statistics.median(times)


def time_one_more(folder: Path, records: int) -> float:
    """The seconds to issue one row into the register that `time_look_up` made, all of whose fields are read first."""
    write_csv(folder / "one.csv", ["name", "photo"], [["Holder", "0.jpg"]])
    words = ("issue", "one.csv", "--register", f"look-up{records}.db", "-o", "one")
    return measure(sys.executable, "-m", "printsafe", *words, folder=folder).clock


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100, help="the batch")
    parser.add_argument("--times", type=int, default=10, help="run a batch this many times as large too; 0 for none")
    parser.add_argument("--records", type=int, default=100_000, help="the large register; 0 for none")
    parser.add_argument("--beside", metavar="PYTHON", help="also time the printsafe that this interpreter has")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        make_photos(folder)
        time_batch(make_table(folder, 1))  # so that nothing is left to compile
        table = make_table(folder, args.rows)
        baseline = measure(sys.executable, BASELINE, table, "baseline", folder=folder)
        report(f"ReportLab, {args.rows} rows", baseline, baseline)
        report(f"issue, {args.rows} rows", time_batch(table), baseline)
        if args.beside:
            report(f"issue in {args.beside}", time_batch(table, args.beside), baseline)
        if rows := args.rows * args.times:
            report(f"issue, {rows} rows", time_batch(make_table(folder, rows)), baseline, args.times)
        if args.records:
            create(folder / "0.jpg", folder / "job", text="VALID", cells=256)
        for records in (100, args.records) if args.records else ():
            print(f"look-up among {records} records: {1000 * time_look_up(folder, records):.2f} ms", flush=True)
            print(f"one more row among {records} records: {time_one_more(folder, records):.1f} s", flush=True)


if __name__ == "__main__":
    main()
