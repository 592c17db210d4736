"""Time `issue` against one `create`, and check that its memory and the register's look-ups stay flat.

Usage: python scripts/benchmarks/issuing.py [--rows 1000] [--records 100000]. It needs Linux or macOS, and 2 GB of
temporary space for the large register.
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

from PIL import Image

from printsafe.assets import SAMPLE_PHOTO
from printsafe.files.tables.csv_export import write_csv
from printsafe.records.job import load_job, seal_id
from printsafe.records.register import Register
from printsafe.records.register_record import Record, checksum_of, pack
from printsafe.workers import chunks

CELLS = "256"
PHOTOS = 20  # rows take them in turn, which defeats the cache of the last photo


def run(*words: object) -> tuple[float, float]:
    """A command's time in seconds, and the peak memory of its largest process in MB."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "printsafe", *map(str, words)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"printsafe {words[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def make_photos(folder: Path) -> None:
    with SAMPLE_PHOTO.open("rb") as file:
        photo = Image.open(file).convert("RGB")
    for number in range(PHOTOS):
        photo.crop((number, 0, 400 + number, 400)).resize((1000, 1000)).save(folder / f"{number}.jpg", quality=90)


def time_batch(folder: Path, rows: int) -> tuple[float, float]:
    table, output = folder / f"{rows}.csv", folder / f"out{rows}"
    people = ([f"Holder {n}", f"{n:06}", f"{n % PHOTOS}.jpg", f"VALID {n}"] for n in range(rows))
    write_csv(table, ["name", "serial", "photo", "mark"], people)
    measured = run("issue", table, "--register", folder / f"{rows}.db", "-o", output, "--cells", CELLS)
    if len(list(output.glob("*.pdf"))) != rows:
        sys.exit("some PDFs are missing")
    return measured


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
    return run("issue", folder / "one.csv", "--register", folder / f"look-up{records}.db", "-o", folder / "one")[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1000, help="the batch; one a tenth of the size is run too")
    parser.add_argument("--records", type=int, default=100_000, help="the large register")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        make_photos(folder)
        words = ("create", folder / "0.jpg", "--text", "VALID 0", "--cells", CELLS, "-o", folder / "job", "--force")
        create = min(run(*words)[0] for _ in range(4))
        print(f"one create of {CELLS}² cells: {create:.2f} s", flush=True)
        for rows in (max(1, args.rows // 10), args.rows):
            seconds, peak = time_batch(folder, rows)
            print(f"issue {rows} rows: {seconds:.1f} s, {seconds / create:.1f}× create, peak {peak:.0f} MB", flush=True)
        for records in (100, args.records):
            print(f"look-up among {records} records: {1000 * time_look_up(folder, records):.2f} ms", flush=True)
            print(f"one more row among {records} records: {time_one_more(folder, records):.1f} s", flush=True)


if __name__ == "__main__":
    main()
