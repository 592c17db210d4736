"""The copy check on simulated originals and on four kinds of copy."""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from matplotlib.figure import Figure
from trials import MARGIN_DOTS, PRINTER_DPI, cover_files, drifted, issue_seal, load_cover, print_table, run_all, sheet

from printsafe.channel.copiers import aligned_scan, photocopy, rescan
from printsafe.channel.profile import Profile, load_profile, vary, with_scan_dpi
from printsafe.channel.trip import trip
from printsafe.frame.dots import dot_box
from printsafe.frame.layout import Box
from printsafe.frame.patch import PatchStyle, patch_style
from printsafe.reader.filters import apply_filter, choose, fit_filter, unweave
from printsafe.reader.patch_score import PatchScore
from printsafe.reader.seals import read_seals
from printsafe.records.baseline import LEAST_SCANS, Baseline, learn_baseline
from printsafe.records.issued import Issued
from printsafe.verifying.seal.copy_check import assess, measure_patch
from printsafe.verifying.seal.verdict import judge

CELLS, CELL_DOTS = 128, 6
DRIFT = 0.1
DPIS = (1200, 600)
KINDS = ("original", "original, out of focus", "photocopy", "rescan", "equalised", "redrawn")
STYLES = [PatchStyle(dots, ink) for dots in (1, 2) for ink in (0.1, 0.2, 0.35, 0.5)]
RESULTS = ("original", "copy", "not-assessed", "no match")

Scores = list[PatchScore | None]


def patch_place(issued: Issued) -> Box:
    assert issued.layout.patch_box
    x, y, width, height = dot_box(issued.layout, issued.layout.patch_box, issued.cell_dots)
    return Box(x + MARGIN_DOTS, y + MARGIN_DOTS, width, height)


def estimate_patch(victim: Issued, own: Issued, profile: Profile, seed: int) -> np.ndarray:
    """The skilled forger trains our equaliser on a seal of their own from the same printer, and reads the victim's."""
    assert own.patch is not None and own.patch_style
    size, shape = own.patch_style.element_dots, own.patch.shape

    def planes(issued: Issued, seed: int) -> list[np.ndarray]:
        scan = aligned_scan(sheet(issued), PRINTER_DPI, profile, seed)[patch_place(issued).slices].astype(np.float32)
        return unweave(cv2.resize(scan / 255, None, fx=2 / size, fy=2 / size, interpolation=cv2.INTER_CUBIC))

    truth = own.patch[::size, ::size] > 0
    cells = choose(np.ones(truth.shape, bool), 20_000)
    weights = fit_filter(planes(own, seed + 1), cells, truth.take(cells).astype(float))
    guess = apply_filter(planes(victim, seed), weights)
    paper = np.where(guess > np.quantile(guess, own.patch_style.ink), np.uint8(255), np.uint8(0))
    return paper.repeat(size, 0).repeat(size, 1)[: shape[0], : shape[1]]


def printed_dots(kind: str, issued: Issued, cover: np.ndarray, profile: Profile, seed: int) -> np.ndarray:
    if kind == "photocopy":
        return photocopy(sheet(issued), PRINTER_DPI, profile, seed)
    if kind == "rescan":
        return rescan(sheet(issued), PRINTER_DPI, profile, seed, box=patch_place(issued))
    if kind in ("equalised", "redrawn"):
        # Both forgers are granted a faultless reading of the cells.
        own = issue_seal(cover, CELL_DOTS, f"forger {seed}", issued.patch_style)
        patch = estimate_patch(issued, own, profile, seed) if kind == "equalised" else own.patch
        return sheet(replace(issued, patch=patch))
    return sheet(issued)


def one_print(task: tuple[str, str, PatchStyle, tuple[int, ...], int]) -> Scores:
    """The patch's score at each resolution; None where the seal did not match, so that no copy check was needed."""
    kind, name, style, dpis, seed = task
    cover = load_cover(cover_files(None)[0], CELLS)
    issued = issue_seal(cover, CELL_DOTS, f"issuer {seed}", style)
    profile = drifted(load_profile(name), seed, DRIFT)
    dots = printed_dots(kind, issued, cover, profile, seed)
    if kind == "original, out of focus":
        profile = vary(profile, scanner={"blur_um": np.random.default_rng(seed).uniform(50, 130)})
    scores: Scores = []
    for dpi in dpis:
        scan = trip(dots, PRINTER_DPI, with_scan_dpi(profile, dpi), seed)
        seals = [seal for seal in read_seals(scan) if judge(seal, issued).verdict == "match"]
        scores.append(measure_patch(scan, seals[0], issued) if seals else None)
    return scores


def trial(
    name: str, style: PatchStyle, kinds: tuple[str, ...], dpis: tuple[int, ...], count: int
) -> dict[str, list[Scores]]:
    """For each kind, a list of scores for each resolution."""
    tasks = [
        (kind, name, style, dpis, 100_000 * index + 2 * n) for index, kind in enumerate(kinds, 1) for n in range(count)
    ]
    scores = run_all(one_print, tasks)
    return {
        kind: [list(column) for column in zip(*scores[index * count : (index + 1) * count], strict=True)]
        for index, kind in enumerate(kinds)
    }


def values(scores: Scores) -> list[float]:
    return [score.score for score in scores if score]


def compare_styles(name: str, count: int) -> None:
    kinds = ("original", "photocopy", "rescan", "equalised")
    trials = [trial(name, style, kinds, DPIS[:1], count) for style in STYLES]
    rows = (
        [style.element_dots, f"{style.ink:.0%}", *(f"{np.mean(values(scores[kind][0])):.2f}" for kind in kinds)]
        for style, scores in zip(STYLES, trials, strict=True)
    )
    print_table(["Element, in dots", "Ink", *kinds], rows)


def plot(path: Path, scores: dict[str, list[Scores]], baselines: list[Baseline]) -> None:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    for column, (axes, dpi) in enumerate(zip(figure.subplots(1, len(DPIS), sharey=True), DPIS, strict=True)):
        for kind in KINDS:
            seen = [score for score in scores[kind][column] if score]
            axes.scatter([score.blur for score in seen], values(scores[kind][column]), s=6, label=kind)
        axes.axhline(baselines[column].threshold, color="black", linewidth=1, label="threshold")
        axes.set(title=f"Simulated, scanned at {dpi} dpi", xlabel="blur of the frame's edge, in printer dots")
    figure.axes[0].set_ylabel("patch score")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center", markerscale=2)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", default="laser")
    parser.add_argument("--prints", type=int, default=20, help="of each kind")
    parser.add_argument("--plot", type=Path, help="a PNG file to draw the scores in")
    parser.add_argument("--styles", action="store_true", help="compare element sizes and ink shares instead")
    args = parser.parse_args()
    if args.styles:
        compare_styles(args.profile, args.prints)
        return
    style = patch_style(PRINTER_DPI)
    enrolled = run_all(one_print, [("original", args.profile, style, DPIS, seed) for seed in range(LEAST_SCANS)])
    baselines = [
        learn_baseline(list(filter(None, column)), PRINTER_DPI, style) for column in zip(*enrolled, strict=True)
    ]
    scores, rows = trial(args.profile, style, KINDS, DPIS, args.prints), []
    for column, (dpi, baseline) in enumerate(zip(DPIS, baselines, strict=True)):
        print(f"{dpi} dpi: the enrolled originals score {baseline.score:.2f}; threshold {baseline.threshold:.2f}")
        for kind in KINDS:
            tally = Counter(assess(score, baseline).result if score else "no match" for score in scores[kind][column])
            seen = values(scores[kind][column]) or [np.nan]
            rows.append([dpi, kind, f"{min(seen):.2f} to {max(seen):.2f}", *(tally[result] for result in RESULTS)])
    print_table(["Scan dpi", "Print", "Score", *RESULTS], rows)
    if args.plot:
        plot(args.plot, scores, baselines)


if __name__ == "__main__":
    main()
