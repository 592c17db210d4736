"""Whole documents: edits that must not pass, and honest files and trips that must. Everything is simulated."""

import argparse
import hashlib
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from trials import print_table
from whole import edits, trips
from whole.editor import Editor
from whole.papers import LETTERS, SIGNING_AT, TEMPLATES, Paper, issue_papers

import printsafe
from printsafe.files.atomic import write_bytes
from printsafe.verifying.verification import exit_status

OUTCOMES = ("match", "match with a caveat", "unreadable", "altered", "refused otherwise")
_TRIPS_A_SHEET = 5
_KINDS = ("certificate", "statement", "card", "reference", "contract", "card", "certificate", "badge", "card", "card")
_SIGNING = {"certificate": (162, 238)} | dict.fromkeys(LETTERS, (SIGNING_AT[0] + 32, SIGNING_AT[1] - 7))


class Case(NamedTuple):
    """`files` makes the files that go together, unless they are there already. `passes` are the right outcomes."""

    row: str
    name: str
    files: Callable[[], list[Path]]
    passes: tuple[str, ...]


def kept(file: Path, make: Callable[[], bytes]) -> Path:
    if not file.exists():
        write_bytes(file, make())
    return file


def edited(folder: Path, paper: Paper, name: str, edit: edits.Edit) -> list[Path]:
    stem = "-".join("".join(letter if letter.isalnum() else " " for letter in f"{paper.kind} {name}").split())
    return [kept(folder / "edited" / f"{stem}.pdf", lambda: edits.apply(edit, Editor(paper)))]


def each_edit(papers: dict[str, Paper]) -> Iterator[tuple[Paper, str, edits.Edit, bool]]:
    for (name, edit), kind in zip((edits.CHANGES | edits.OTHERS).items(), cycle(LETTERS)):
        yield papers[kind], name, edit, name in edits.CHANGES
    for name, (kind, is_change, edit) in edits.PARTICULAR.items():
        yield papers[kind], name, edit, is_change


def as_pdfs(folder: Path, papers: dict[str, Paper], _: int) -> Iterator[Case]:
    for paper, name, edit, is_change in each_edit(papers):
        row, passes = ("Changes to issued print", OUTCOMES[3:]) if is_change else ("Other edits", OUTCOMES[1:])
        yield Case(f"{row}, as PDFs", name, partial(edited, folder, paper, name, edit), passes)


def on_paper(folder: Path, papers: dict[str, Paper], _: int) -> Iterator[Case]:
    """An edit that leaves no trace on paper gives the genuine paper, so it is left out."""

    def digest(dots: np.ndarray) -> str:
        return hashlib.sha256(np.packbits(dots).tobytes()).hexdigest()[:12]

    @cache
    def genuine(paper: Paper) -> list[str]:
        return list(map(digest, trips.dots_of(*edited(folder, paper, "as issued", lambda _: paper.pdf))))

    def scans(pdf: Path, paper: Paper, seed: int) -> list[Path]:
        def scan(dots: np.ndarray) -> bytes:
            return trips.captured(trips.printed(dots, seed), trips.CAPTURES[seed % 2 * 2], seed)

        def names() -> bytes:
            pages = trips.dots_of(pdf)
            if list(map(digest, pages)) == genuine(paper):
                return b""
            files = [kept(folder / "printed" / f"{digest(one)}-{seed % 2}.jpg", partial(scan, one)) for one in pages]
            return " ".join(file.name for file in files).encode()

        return [folder / "printed" / name for name in kept(pdf.with_suffix(".scans"), names).read_text().split()]

    for seed, (paper, name, edit, is_change) in enumerate(each_edit(papers), 7000):
        if name == edits.FAITHFUL_PICTURE:
            continue
        row, passes = ("Changes to issued print", OUTCOMES[3:]) if is_change else ("Other edits", OUTCOMES[1:])
        [pdf] = edited(folder, paper, name, edit)
        yield Case(f"{row}, on paper", name, partial(scans, pdf, paper, seed), passes)


def saved_again(folder: Path, papers: dict[str, Paper], _: int) -> Iterator[Case]:
    for name, edit in edits.HARMLESS.items():
        for paper in papers.values():
            yield Case("Saved in another way", name, partial(edited, folder, paper, name, edit), OUTCOMES[:1])


def honest(folder: Path, papers: dict[str, Paper], count: int) -> Iterator[Case]:
    """Each sheet makes several trips. Every other sheet is a full-size one that was folded or signed."""

    @cache
    def prints(kind: str, seed: int) -> list[np.ndarray]:
        [pdf] = edited(folder, papers[kind], "as issued", lambda _: papers[kind].pdf)
        return [trips.printed(dots, seed) for dots in trips.dots_of(pdf)]

    def sheets(kind: str, wear: str, seed: int) -> list[np.ndarray]:
        *others, last = prints(kind, seed // 34)
        if wear in trips.FOLDS:
            return [trips.folded(paper, wear, seed) for paper in (*others, last)]
        return [*others, trips.signed(last, _SIGNING[kind], seed) if wear == "signed" else last]

    def scans(kind: str, pages: Callable[[], list[np.ndarray]], stem: str, capture: str, seed: int) -> list[Path]:
        def scan(page: int) -> bytes:
            return trips.captured(pages()[page], capture, seed + page)

        order = np.random.default_rng(seed).permutation(LETTERS[kind].pages if kind in LETTERS else 1).tolist()
        return [kept(folder / "honest" / f"{stem}-{page + 1}.jpg", partial(scan, page)) for page in order]

    wears, plain, worn = (
        cycle(wear for fold in trips.FOLDS for wear in (fold, "signed")),
        cycle(_KINDS),
        cycle([*_SIGNING, "certificate"]),
    )
    for sheet in range(count // _TRIPS_A_SHEET):
        kind, wear = (next(worn), next(wears)) if sheet % 2 else (next(plain), "as printed")
        pages = cache(partial(sheets, kind, wear, sheet))
        for number in range(sheet * _TRIPS_A_SHEET, (sheet + 1) * _TRIPS_A_SHEET):
            capture = trips.CAPTURES[number % len(trips.CAPTURES)]
            files = partial(scans, kind, pages, f"{number:03}-{kind}", capture, 20_000 + 2 * number)
            yield Case(
                f"Honest paper, {wear.split()[0].strip(',') if sheet % 2 else wear}",
                f"{wear}, {capture}",
                files,
                OUTCOMES[:1],
            )


STUDIES = {"pdfs": as_pdfs, "saved": saved_again, "printed": on_paper, "honest": honest}


def outcome(results: list[printsafe.Verification]) -> str:
    if (status := exit_status(results)) == 1:
        return "altered" if any(one.verdict == "altered" for one in results) else "refused otherwise"
    return "unreadable" if status else OUTCOMES[any(one.caveats for one in results)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=STUDIES, help=", ".join(STUDIES))
    parser.add_argument("--trips", type=int, default=500, help="how many honest trips to make")
    parser.add_argument("--only", default="", help="only the cases whose name has this text")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the documents and scans for the next run")
    parser.add_argument("--prepare", action="store_true", help="fill the cache, and check nothing")
    args = parser.parse_args()
    cv2.setNumThreads(1)
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.cache or Path(scratch)
        for part in "edited", "printed", "honest":
            (folder / part).mkdir(parents=True, exist_ok=True)
        papers = issue_papers(folder, LETTERS, TEMPLATES)
        for case in (case for study in args.studies for case in STUDIES[study](folder, papers, args.trips)):
            if args.only not in case.name or not (files := case.files()) or args.prepare:
                continue
            results = printsafe.verify(files, register=folder / "office.db", together=True)
            tallies[case.row][found := outcome(results)] += 1
            if found not in case.passes:
                why = {word for one in results for word in (one.code, one.page_code, *one.caveats) if word}
                print(f"{case.name}: {found} ({', '.join(sorted(why))})", *files, flush=True)
    print_table(["Cases", *OUTCOMES], [[row, *(tally[name] for name in OUTCOMES)] for row, tally in tallies.items()])


if __name__ == "__main__":
    main()
