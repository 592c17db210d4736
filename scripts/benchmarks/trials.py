"""What the benchmarks of the reader, the verdicts and the copy check have in common: seals, trips and workers."""

import os
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

import cv2
import numpy as np

from printsafe.assets import SAMPLE_PHOTO
from printsafe.channel.profile import Profile, vary
from printsafe.files.images import load_picture
from printsafe.frame.dots import seal_dots
from printsafe.frame.header import Header, plan_header
from printsafe.frame.patch import PatchStyle, patch_dots
from printsafe.halftone.embed import embed
from printsafe.issuing.seal.marks import plan_lettering, text_mark
from printsafe.records.issued import Issued
from printsafe.workers import process_pool

PRINTER_DPI = 600
MARGIN_DOTS = 90

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def cover_files(folder: Path | None) -> list[Path]:
    """The PNG files in a folder, or else the bundled photo."""
    return sorted(folder.glob("*.png")) if folder else [SAMPLE_PHOTO]


@cache
def load_cover(file: Path, cells: int) -> np.ndarray:
    return cv2.resize(load_picture(file), (cells, cells), interpolation=cv2.INTER_AREA)


def varied_cover(folder: Path | None, cells: int, seed: int) -> np.ndarray:
    """Half are from the folder, a third are portraits on white, and the rest are pale or dark."""
    random = np.random.default_rng([seed, 0])
    files, kind = cover_files(folder), random.random()
    cover = load_cover(files[random.integers(len(files))], cells)
    if kind < 1 / 3:
        head = cv2.resize(load_cover(SAMPLE_PHOTO, 512)[15:295, 85:365], (cells, cells), interpolation=cv2.INTER_AREA)
        y, x = np.indices(head.shape) / cells
        inside = np.maximum(
            1 - np.hypot((x - 0.5) / 0.27, (y - 0.35) / 0.33), 1 - np.hypot((x - 0.5) / 0.5, (y - 1) / 0.4)
        )
        tones = 255 * (head / 255) ** random.uniform(0.7, 1.4)
        white = random.choice([255, 255, 248, 238])
        return (white + (tones - white) * np.clip(inside * 25, 0, 1)).astype(np.uint8)
    if kind < 1 / 2:
        return (255 * (cover / 255) ** random.choice([0.45, 1.9])).astype(np.uint8)
    return cover


@cache
def _mark(cells: int) -> np.ndarray:
    return text_mark(plan_lettering("GENUINE No 4711", (cells, cells), None), (cells, cells))


def issue_seal(cover: np.ndarray, cell_dots: int, secret: str, style: PatchStyle | None = None) -> Issued:
    mark = _mark(len(cover))
    pair = embed(cover, cover, mark, key=secret)
    header = plan_header("0123456789ab", 1, cover.shape, cell_dots * 25.4 / PRINTER_DPI, patch=style is not None)
    patch = None if style is None else patch_dots(secret.encode(), style, header.layout, cell_dots)
    return Issued(
        header.id, pair.share1, pair.share2, mark, "xnor", header.layout, PRINTER_DPI, cell_dots, patch, style
    )


def sheet(issued: Issued) -> np.ndarray:
    """The seal's dots on a small sheet of its own."""
    header = Header(issued.id, 1, issued.layout, issued.cell_dots * 25.4 / PRINTER_DPI)
    dots = seal_dots(header, issued.share1, issued.cell_dots, issued.patch, issued.message)
    return np.pad(dots, MARGIN_DOTS, constant_values=255)


def drifted(profile: Profile, seed: int, drift: float) -> Profile:
    """The same devices on another day: ink spread, blur and noise each off by up to this share."""
    spread, blur, noise = (1 + drift * np.random.default_rng(seed).uniform(-1, 1, 3)).tolist()
    scanner = {"blur_um": profile.scanner.blur_um * blur, "noise": profile.scanner.noise * noise}
    return vary(profile, printer={"spread_um": profile.printer.spread_um * spread}, scanner=scanner)


def run_all(work: Callable[[Task], Outcome], tasks: Iterable[Task]) -> list[Outcome]:
    """Run tasks on every core, one thread each."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with process_pool() as pool:
        return list(pool.map(partial(_on_one_thread, work), tasks, chunksize=2))


def _on_one_thread(work: Callable[[Task], Outcome], task: Task) -> Outcome:
    cv2.setNumThreads(1)
    return work(task)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table in Markdown, as the docs have it."""
    print()
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
