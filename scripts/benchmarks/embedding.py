"""Measure embedding: speed against Pillow, memory, growth with size, the method table, keys, films and `refined`.

    python scripts/benchmarks/embedding.py COVERS MARK

COVERS is a folder of pictures, and MARK a black and white picture. Covers are resized to the mark if they differ.
"""

import argparse
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from printsafe.errors import InputError, PrintsafeError
from printsafe.files.images import IMAGE_SUFFIXES, load_bitmap, load_picture
from printsafe.halftone.compiled import thread_count
from printsafe.halftone.embed import Pair, dither, embed
from printsafe.halftone.quality import eye_psnr, leak, nt_psnr, pooled
from printsafe.halftone.scores import cb_cdr, decode

TABLE = (
    ("dhced", 20),
    ("dhdced", 20),
    ("seed", 0.0064),
    ("deed", 0.0016),
    ("deed", 0.0064),
    ("cadeed-ec", 0.0016),
    ("cadeed-ni", 0.0008),
    ("cadeed-ni", 0.0016),
)


def load_inputs(folder: Path, mark_path: Path) -> tuple[list[np.ndarray], np.ndarray]:
    """The folder's pictures, at the size of the mark, and the mark."""
    mark = load_bitmap(mark_path)
    paths = sorted(path for path in folder.glob("*") if path.suffix.lower() in IMAGE_SUFFIXES)
    if not paths:
        raise InputError(f"{folder}: no pictures there; give a folder of covers")
    size = mark.shape[1], mark.shape[0]
    return [np.asarray(Image.fromarray(load_picture(path)).resize(size)) for path in paths], mark


def tiled(picture: np.ndarray, side: int) -> np.ndarray:
    return np.tile(picture, (-(-side // picture.shape[0]), -(-side // picture.shape[1])))[:side, :side].copy()


def best_times(calls: list[Callable[[], object]], rounds: int = 5) -> np.ndarray:
    """The least time of each call. They take turns, so that a busy spell falls on all alike."""

    def seconds(call: Callable[[], object]) -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return np.min([[seconds(call) for call in calls] for _ in range(rounds)], axis=0)


def peak_bytes(call: Callable[[], object]) -> int:
    """The kernels allocate nothing themselves, so Python's own tracing sees it all."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report_speed(covers: list[np.ndarray], mark: np.ndarray) -> None:
    cover, other, mark = (tiled(picture, 4096) for picture in (covers[0], covers[-1], mark))
    images = Image.fromarray(cover), Image.fromarray(other)
    cases: dict[str, Callable[[], object]] = {
        'Pillow convert("1"), both covers': lambda: [image.convert("1") for image in images],
        "cadeed-ni, equal covers": partial(embed, cover, cover.copy(), mark),
        "cadeed-ni, two covers": partial(embed, cover, other, mark),
        "cadeed-ni, two covers and a key": partial(embed, cover, other, mark, key=1),
        "cadeed-ni, equal covers, Jarvis": partial(embed, cover, cover, mark, kernel="jarvis"),
    }
    times = best_times(list(cases.values()))
    print(f"\nSpeed at 4096 x 4096, threads: {thread_count(cover.size)} (asked for: at most 1.0 x Pillow)")
    for name, seconds in zip(cases, times, strict=True):
        print(f"  {name:34}{1e3 * seconds:7.1f} ms{seconds / times[0]:7.2f} x")


def report_growth(cover: np.ndarray, mark: np.ndarray) -> None:
    print("\nSize     ns a cell   bytes a cell, shares included (asked for: level, and under 16)")
    for side in (512, 1024, 2048, 4096, 8192):
        call = partial(embed, tiled(cover, side), None, tiled(mark, side))
        print(f"  {side:<6}{1e9 * best_times([call])[0] / side**2:10.2f}{peak_bytes(call) / side**2:15.2f}")
    call = partial(embed, tiled(cover, 512), None, tiled(mark, 512), "refined")
    print(f"  refined at 512: {best_times([call], 3)[0]:.2f} s, {peak_bytes(call) / 512**2:.1f} bytes a cell")


def figures(pair: Pair, cover: np.ndarray, mark: np.ndarray, decoding: str, shares: int = 2) -> list[float]:
    """CB-CDR, then eye PSNR at both scales and leak as means over the first so many shares."""
    each = [
        (eye_psnr(share, cover), eye_psnr(share, cover, 1.0), leak(share, cover, mark))
        for share in (pair.share1, pair.share2)[:shares]
    ]
    return [cb_cdr(decode(pair.share1, pair.share2, decoding), mark), *np.mean(each, axis=0)]


def print_row(name: str, rows: list[list[float]]) -> None:
    score, far, near, leaked, *rest = np.mean(rows, axis=0)
    print(f"  {name:32}{score:7.4f}{far:9.2f}{near:9.2f}{leaked:7.3f}", *(f"{value:8.2f}" for value in rest))


def report_quality(covers: list[np.ndarray], mark: np.ndarray) -> None:
    print(f"\n{f'Means over {len(covers)} covers':35}CB-CDR  eye 1.5  eye 1.0   leak  NT-PSNR")
    for method, strength in TABLE:
        rows = []
        for cover in covers:
            pair = embed(cover, cover, mark, method, strength, distortion=True)
            noise = pooled(nt_psnr(pair.distortion1, cover), nt_psnr(pair.distortion2, cover))
            rows.append([*figures(pair, cover, mark, "xnor"), noise])
        print_row(f"{method} {strength}", rows)
    cases: dict[str, dict[str, Any]] = {
        "refined": {"method": "refined"},
        "refined, keyed": {"method": "refined", "key": 1},
        "cadeed-ni 0.0008, keyed": {"key": 1},
        "cadeed-ni 0.0016, AND": {"strength": 0.0016, "decode": "and"},
        "refined, AND": {"method": "refined", "decode": "and"},
    }
    for name, options in cases.items():
        decoding = options.get("decode", "xnor")
        print_row(name, [figures(embed(cover, cover, mark, **options), cover, mark, decoding) for cover in covers])
    films = {"own photo": covers, "flat grey": [np.full_like(mark, 128)] * len(covers)}
    for method in ("cadeed-ni", "refined"):
        for name, pictures in films.items():
            rows = [
                figures(
                    embed(cover, None, mark, method, key=1, fixed_share=dither(film, key=0)), cover, mark, "xnor", 1
                )
                for cover, film in zip(covers, pictures, strict=True)
            ]
            print_row(f"{method}, film of {name}", rows)


def report_keys(covers: list[np.ndarray], mark: np.ndarray) -> None:
    print("\nCells alike under two keys          all   by tone   likest 32 x 32 tile, and its tone's")
    flat = [np.full_like(mark, 128)]
    for name, pictures, fixed in (("covers", covers, False), ("flat 128", flat, False), ("one film", covers, True)):
        alike, chance = [], []
        for cover in pictures:
            film = dither(cover, key=0) if fixed else None
            first, second = (embed(cover, None, mark, key=key, fixed_share=film).share1 for key in (1, 2))
            alike.append(tile_means(first == second))
            chance.append(tile_means(1 - 2 * (cover / 255) * (1 - cover / 255)))
        found, expected = np.concatenate(alike), np.concatenate(chance)
        worst = np.argmax(found - expected)
        print(f"  {name:30}{found.mean():7.3f}{expected.mean():10.3f}{found[worst]:22.3f}{expected[worst]:17.3f}")


def tile_means(values: np.ndarray) -> np.ndarray:
    side = min(32, *values.shape)
    rows, columns = values.shape[0] // side, values.shape[1] // side
    return values[: rows * side, : columns * side].reshape(rows, side, columns, side).mean(axis=(1, 3)).ravel()


def run_script(main: Callable[[], None]) -> None:
    """Bad input gets one line, and no traceback."""
    try:
        main()
    except PrintsafeError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_code)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("covers", type=Path)
    parser.add_argument("mark", type=Path)
    parser.add_argument("--only", choices=("speed", "quality"), help="run one half")
    arguments = parser.parse_args()
    covers, mark = load_inputs(arguments.covers, arguments.mark)
    if arguments.only != "quality":
        report_speed(covers, mark)
        report_growth(covers[0], mark)
    if arguments.only != "speed":
        report_quality(covers, mark)
        report_keys(covers, mark)


if __name__ == "__main__":
    run_script(main)
