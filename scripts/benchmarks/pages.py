"""The page check: changed characters that it finds, genuine pages that it accuses, its records' size and its time."""

import argparse
import pickle
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from page_documents import TEMPLATES, document
from page_trips import CAPTURES, Trip, retyped_trips, trips
from trials import print_table

from printsafe.reader.seals import read_seals
from printsafe.records.page_record import Rectangle, pack_page
from printsafe.verifying.page.check import check_page

RESULTS = ("same", "marked", "changed", "not-assessed")
DENSE = ("table", "letter", "manual")
# For each study, the kind of each document that is printed, and the trips that each print makes.
STUDIES = {
    "genuine": ((*TEMPLATES, *DENSE) * 7 + ("table",), 20),
    "changed": (DENSE * 4 + ("badge", "badge", "certificate"), 20),
    "sizes": (("sizes",) * 4, 10),
    "point": (("table", "letter"), 10),
    "retyped": (TEMPLATES, 25),
}
_TIMED_EVERY = 21


def study_trips(study: str, first: int, read_every: int, cache: Path | None) -> Iterator[Trip]:
    kinds, count = STUDIES[study]
    for seed, kind in enumerate(kinds, first + 100 * list(STUDIES).index(study)):
        file = cache and cache / f"{study}-{seed}.pickle"
        if file and file.exists():
            yield from pickle.loads(file.read_bytes())
            continue
        make = retyped_trips if study == "retyped" else partial(trips, study)
        made = list(make(kind, seed, count, read_every))
        if file:
            file.write_bytes(pickle.dumps(made))
        yield from made


def touches(places: Sequence[Rectangle], edit: Rectangle) -> bool:
    """Whether one of the places overlaps the edit, and is no more than a word."""
    return any(
        max(place.x - edit.x - edit.width, edit.x - place.x - place.width) < 0
        and max(place.y - edit.y - edit.height, edit.y - place.y - place.height) < 0
        and max(place.width, place.height) < 25
        for place in places
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=[*STUDIES, "records"], help=", ".join([*STUDIES, "records"]))
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    parser.add_argument("--read-every", type=int, default=1, help="read the seal on one trip in so many")
    parser.add_argument("--cache", type=Path, help="a folder of your own that keeps the scans for the next run")
    args = parser.parse_args()
    cv2.setNumThreads(1)

    pages: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    edits: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    seconds = defaultdict(list)
    for study in filter(STUDIES.__contains__, args.studies):
        for number, trip in enumerate(study_trips(study, args.first, args.read_every, args.cache)):
            started = time.process_time()
            pixels = np.asarray(cv2.imdecode(trip.file, cv2.IMREAD_GRAYSCALE))
            if timed := number % _TIMED_EVERY == 0 and trip.kind in (*DENSE, "certificate"):
                read_seals(pixels)
            read = time.process_time()
            check = trip.seal and check_page(pixels, trip.seal, [trip.record])
            if timed:
                seconds[trip.capture].append((read - started, time.process_time() - read))
            result, missed = check.result if check else "seal unread", False
            if study == "genuine":
                pages["worn" if trip.wear else "clean", trip.capture][result] += 1
            elif study == "retyped":
                pages["forged: a field retyped", trip.capture][result] += 1
                missed = result != "changed"
            for edit in trip.edits:
                shown = "marked" if check and touches([one.place for one in check.marks], edit.place) else "unseen"
                outcome = "changed" if check and touches(check.changes, edit.place) else shown
                edits[f"{edit.points:g} points" if study == "sizes" else study, trip.capture][outcome] += 1
                missed |= outcome != "changed" and study != "sizes"
            if missed or (study == "genuine" and result not in RESULTS[: 1 + bool(trip.wear)]):
                print(trip.seed, trip.kind, trip.capture, result, *trip.wear, *trip.edits, sep=", ", flush=True)

    for title, tallies, columns in (
        ("Pages", pages, (*RESULTS, "seal unread")),
        ("One edit, shown as", edits, ("changed", "marked", "unseen")),
    ):
        rows = [[*key, *(tally[name] for name in columns)] for key, tally in sorted(tallies.items())]
        print_table([title, "Capture", *columns], rows)
    rows = [[name, len(seconds[name]), *np.mean(seconds[name], axis=0).round(2)] for name in CAPTURES if seconds[name]]
    print_table(["Capture", "A4 pages", "Decoding and reading, s", "Page check, s"], rows)
    if "records" in args.studies:
        record_table()


def record_table() -> None:
    sizes = {kind: [len(pack_page(document(kind, seed).record)) for seed in range(2)] for kind in (*TEMPLATES, *DENSE)}
    print_table(["Record", "kB"], [[kind, round(np.mean(each) / 1000)] for kind, each in sizes.items()])


if __name__ == "__main__":
    main()
