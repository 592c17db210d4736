"""Rerun the paper's experiments: five methods under both decodings, and the sizes of the NVF and IF windows.

    python scripts/benchmarks/paper_experiments.py COVERS MARK -o FOLDER

COVERS is a folder of pictures, and MARK a black and white picture. It writes methods.png, windows.png and curves.csv,
and prints each method's gain over DEED beside the paper's. Covers are equal, and the kernel is Floyd-Steinberg.
"""

import argparse
import csv
import io
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from embedding import load_inputs, run_script
from matplotlib.figure import Figure

from printsafe.files.atomic import write_bytes, write_text
from printsafe.halftone.embed import embed
from printsafe.halftone.quality import nt_psnr, pooled, psnr, sse
from printsafe.halftone.scores import cb_cdr, cdr, decode

THRESHOLDS = (1, 2, 3.5, 5, 7.5, 10, 15, 20, 30, 40, 60)
LAMBDAS = tuple(0.0001 * 2.0**power for power in range(-3, 9))
METHODS: dict[str, dict[str, Any]] = {
    "DHCED": {"method": "dhced"},
    "DHDCED": {"method": "dhdced"},
    "DEED": {"method": "deed"},
    "CaDEED-EC": {"method": "cadeed-ec"},
    "CaDEED-N&I": {"method": "cadeed-ni"},
    "CaDEED-N&I, unforced": {"method": "cadeed-ni", "force_white": False},
}
WINDOWS = (3, 5, 7)
# What a pair is made for, and how it is then decoded. The paper embeds for XNOR throughout.
TRIALS = {"XNOR": ("xnor", "xnor"), "AND, embedded for XNOR": ("xnor", "and"), "AND, embedded for AND": ("and", "and")}
# The CB-CDR at which gains are read, and the paper's NT-PSNR gains there.
READINGS: tuple[tuple[str, float, dict[str, float]], ...] = (
    ("XNOR", 0.84, {"CaDEED-EC": 2.3, "CaDEED-N&I": 4.0}),
    ("XNOR", 0.88, {}),
    ("AND, embedded for XNOR", 0.60, {"CaDEED-EC": 1.2, "CaDEED-N&I": 2.8}),
    ("AND, embedded for AND", 0.60, {}),
)
PLOTTED_BELOW = 53  # dB of PSNR; above it the mark hardly shows
COLUMNS = ("strength", "CDR", "CB-CDR", "SSE", "PSNR", "NT-PSNR")

Curve = dict[str, np.ndarray]
Curves = dict[tuple[str, str], Curve]  # by trial, then by label


@dataclass(frozen=True)
class Bench:
    covers: list[np.ndarray]
    mark: np.ndarray

    def sweep(self, label: str, options: dict[str, Any], made_for: str) -> Curves:
        """Means over the covers at each strength, for every trial that embeds for this decoding."""
        if sys.stderr.isatty():
            print(f"{label}, embedded for {made_for.upper()}", file=sys.stderr)
        strengths = THRESHOLDS if options["method"] in ("dhced", "dhdced") else LAMBDAS
        trials = {trial: decoding for trial, (made, decoding) in TRIALS.items() if made == made_for}
        options = {**options, "decode": made_for}
        points = [[self.measure(cover, s, options, list(trials.values())) for cover in self.covers] for s in strengths]
        means = np.mean(points, axis=1)
        return {(trial, label): dict(zip(COLUMNS, means[:, k].T, strict=True)) for k, trial in enumerate(trials)}

    def measure(self, cover: np.ndarray, strength: float, options: dict[str, Any], decodings: list[str]) -> Any:
        pair = embed(cover, cover, self.mark, strength=strength, distortion=True, **options)
        first, second = pair.distortion1, pair.distortion2
        cost = (
            sse(first) + sse(second),
            pooled(psnr(first), psnr(second)),
            pooled(nt_psnr(first, cover), nt_psnr(second, cover)),
        )
        pictures = (decode(pair.share1, pair.share2, decoding) for decoding in decodings)
        return [(strength, cdr(shown, self.mark), cb_cdr(shown, self.mark), *cost) for shown in pictures]


def run(bench: Bench) -> Curves:
    curves: Curves = {}
    for label, options in METHODS.items():
        curves |= bench.sweep(label, options, "xnor") | bench.sweep(label, options, "and")
    no_importance = np.ones(bench.mark.shape, np.float32)
    for side in WINDOWS:
        options = {"method": "cadeed-ni", "nvf_window": side, "importance": no_importance}
        curves |= bench.sweep(f"NVF {side}×{side}", options, "xnor")
        curves |= bench.sweep(f"IF {side}×{side}", {"method": "cadeed-ni", "if_window": side}, "xnor")
    return curves


def value_at(curve: Curve, column: str, rate: str, level: float) -> float:
    """Read a curve where it reaches a decoding rate; NaN if it never does."""
    return float(np.interp(level, np.maximum.accumulate(curve[rate]), curve[column], left=np.nan, right=np.nan))


def print_gains(curves: Curves) -> None:
    print(f"{'Gain over DEED in dB':26}{'PSNR':>7}{'NT-PSNR':>9}  the paper's NT-PSNR")
    for trial, level, paper in READINGS:
        print(f"{trial}, at CB-CDR {level}")
        for label in (label for label in METHODS if label != "DEED"):
            plain, tolerant = (
                value_at(curves[trial, label], column, "CB-CDR", level)
                - value_at(curves[trial, "DEED"], column, "CB-CDR", level)
                for column in ("PSNR", "NT-PSNR")
            )
            print(f"  {label:24}{plain:+7.1f}{tolerant:+9.1f}  {paper.get(label, '')}".replace("+nan", "   -"))
    print("SSE in millions at CDR 0.89 under XNOR, for windows of", ", ".join(map(str, WINDOWS)))
    for mask in ("NVF", "IF"):
        costs = (value_at(curves["XNOR", f"{mask} {side}×{side}"], "SSE", "CDR", 0.89) for side in WINDOWS)
        print(f"  {mask:4}", *(f"{cost / 1e6:6.2f}" for cost in costs))


def plot_methods(curves: Curves) -> Figure:
    figure = Figure(figsize=(12, 7), layout="constrained")
    for row, column in zip(figure.subplots(2, len(TRIALS)), ("PSNR", "NT-PSNR"), strict=True):
        for axes, trial in zip(row, TRIALS, strict=True):
            for label, marker in zip(METHODS, "v^osDx", strict=True):
                curve = curves[trial, label]
                shown = curve["PSNR"] < PLOTTED_BELOW
                rates, decibels = curve["CB-CDR"][shown], curve[column][shown]
                axes.plot(rates, decibels, marker=marker, markersize=4, linewidth=1.2, label=label)
            axes.locator_params("x", nbins=6)
            axes.set(title=trial, xlabel="CB-CDR", ylabel=f"{column} (dB)")
            axes.grid(alpha=0.3)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(METHODS))
    return figure


def plot_windows(curves: Curves) -> Figure:
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    for row, mask in zip(figure.subplots(2, 2), ("NVF", "IF"), strict=True):
        for axes, trial in zip(row, ("XNOR", "AND, embedded for XNOR"), strict=True):
            for side, marker in zip(WINDOWS, "osx", strict=True):
                curve = curves[trial, f"{mask} {side}×{side}"]
                axes.plot(curve["CDR"], curve["SSE"], marker=marker, markersize=4, linewidth=1, label=f"{side}×{side}")
            axes.set(title=f"{mask} window, {trial}", xlabel="CDR", ylabel="SSE", yscale="log")
            axes.grid(alpha=0.3)
            axes.legend()
    return figure


def save(curves: Curves, folder: Path) -> None:
    for name, figure in (("methods.png", plot_methods(curves)), ("windows.png", plot_windows(curves))):
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=90)
        write_bytes(folder / name, picture.getvalue())
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(("decoding", "curve", *COLUMNS))
    for names, curve in curves.items():
        table.writerows((*names, *(f"{value:.6g}" for value in row)) for row in zip(*curve.values(), strict=True))
    write_text(folder / "curves.csv", text.getvalue())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("covers", type=Path)
    parser.add_argument("mark", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True, help="the folder for the plots and the table")
    arguments = parser.parse_args()
    curves = run(Bench(*load_inputs(arguments.covers, arguments.mark)))
    print_gains(curves)
    save(curves, arguments.output)


if __name__ == "__main__":
    run_script(main)
