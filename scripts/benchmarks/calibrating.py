"""How well `calibrate fit` recovers simulated devices, and what compensating for ink spread gains and costs.

python scripts/benchmarks/calibrating.py [--devices 12] [--covers FOLDER] [--plots docs/images]

The MTF is checked against quickMTF, an independent slanted-edge program, if that and scipy are installed.
"""

import argparse
import base64
import math
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from statistics import NormalDist, fmean

import cv2
import numpy as np
from trials import print_table, run_all

from printsafe.assets import SAMPLE_PHOTO
from printsafe.channel.profile import Geometry, Printer, Profile, Scanner, load_profile, vary
from printsafe.channel.sensor import total_blur_um
from printsafe.channel.tone import compensate
from printsafe.channel.trip import trip
from printsafe.characterise.chart import Chart, Pattern
from printsafe.characterise.figures import figures_of, modelled_figures
from printsafe.characterise.fit import Fit, fit_chart
from printsafe.characterise.mapping import crop_around
from printsafe.characterise.prediction import SAFE_ERROR_RATE, simulated_error_rate
from printsafe.files.images import IMAGE_SUFFIXES, load_picture
from printsafe.halftone.embed import embed
from printsafe.halftone.scores import cb_cdr, decode
from printsafe.issuing.seal.covers import fit_cover
from printsafe.issuing.seal.marks import plan_lettering, text_mark
from printsafe.reader.seals import read_seals

DPI = 600
DOT_UM = 25_400 / DPI
CHART = Chart(DPI, "a4")
FRESH_SEEDS = (101, 102, 103)  # trips that the fit never saw
BLEMISHES = ("banding", "specks_per_cm2", "voids_per_cm2")
WINDOWS = (4, 1.5)  # of quickMTF, in widths of the edge. The second is its default, which makes an edge look sharper.

Simulator = Callable[[np.ndarray, float, Profile, int], np.ndarray]


def random_device(seed: int) -> Profile:
    """A printer and a scanner, from somewhat better to somewhat worse than the shipped ones."""
    rng = np.random.default_rng(seed)
    draw, dpi = rng.uniform, int(rng.choice([300, 400, 600, 600]))
    return Profile(
        printer=Printer(DPI, draw(25, 85), draw(22, 45), draw(0.03, 0.08), draw(6, 17), 3, 3, draw(0, 0.06)),
        geometry=Geometry(draw(0.99, 1.01), draw(0.99, 1.01), draw(-0.3, 0.3), 0, 2, draw(30, 90), draw(0, 60)),
        scanner=Scanner(
            dpi=dpi,
            blur_um=draw(28, 52),
            gamma=draw(1.0, 2.4),
            paper_level=draw(220, 270),
            black_level=draw(-25, 10),
            noise=draw(1.5, 5),
            shading=draw(0, 0.1),
            sharpen=draw(0.2, 1.0) * (rng.random() < 0.5),
            sharpen_px=draw(0.9, 1.8),
            jpeg_quality=int(draw(70, 92)) * (rng.random() < 0.4),
        ),
    )


def other_trip(dots: np.ndarray, printer_dpi: float, device: Profile, seed: int) -> np.ndarray:
    """A second simulator, which shares no code with the product's and differs from it where real devices may.

    Toner sticks where a noisy, blurred exposure passes a threshold, so corners round off and lone dots shrink. The
    optics have a long tail, the paper has grain, the tone curve is sRGB, and noise follows the light.
    """
    rng, scanner, geometry = np.random.default_rng(seed), device.scanner, device.geometry
    sample_um = 25_400 / printer_dpi / 2
    beam = 0.75 + device.printer.spread_um / 4 / sample_um  # σ, in samples
    exposure = cv2.GaussianBlur((255 - dots).repeat(2, 0).repeat(2, 1), (0, 0), beam)
    inside = np.array([NormalDist().inv_cdf((level + 0.5) / 256) for level in range(256)]) * math.hypot(beam, 0.29)
    toner = np.clip(inside + device.printer.spread_um / 2 / sample_um + 0.5, 0, 1)
    exposure = cv2.multiply(exposure, rng.integers(170, 231, exposure.shape, np.uint8), scale=1 / 200)
    light = cv2.LUT(exposure, np.rint(60_000 * (1 - toner * (1 - device.printer.ink_reflectance))).astype(np.uint16))
    sigma = math.sqrt((total_blur_um(device) / sample_um) ** 2 - 0.25)
    light = cv2.GaussianBlur(light, (0, 0), sigma)
    turn, shear = math.radians(rng.uniform(-1, 1)), math.radians(geometry.shear_deg)
    rotate = np.array([[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]])
    linear = rotate @ [[geometry.scale_x, geometry.scale_y * math.sin(shear)], [0, geometry.scale_y * math.cos(shear)]]
    zoom = scanner.dpi / printer_dpi / 2
    size = [round(side * zoom * 1.03) for side in light.shape[::-1]]
    shift = np.array(size) / 2 - zoom * linear @ light.shape[::-1] / 2
    sharp = cv2.warpAffine(light, np.column_stack([zoom * linear, shift]), size, borderValue=(60_000,))
    tail = cv2.GaussianBlur(sharp, (0, 0), 0.25 * scanner.dpi / 25.4)
    seen = cv2.addWeighted(sharp, 0.94 / 60_000, tail, 0.06 / 60_000, 0, dtype=cv2.CV_32F)
    grain = rng.standard_normal(size[::-1], np.float32)
    seen = seen * (1 + 0.04 * cv2.GaussianBlur(grain, (0, 0), 1.2))
    seen = np.maximum(
        0.85 * seen + np.sqrt(seen) * rng.standard_normal(seen.shape, np.float32) * scanner.noise / 150, 0
    )
    grey = np.where(seen < 0.0031308, 12.92 * seen, 1.055 * seen ** (1 / 2.4) - 0.055)
    return np.clip(255 * grey + 0.5, 0, 255).astype(np.uint8)


@dataclass(frozen=True)
class Recovery:
    """Relative errors of one fit. `ratios` are predicted over true error rates, by cell size.

    `covered` says of each figure whether the truth lies within its uncertainty, and `mtf` is against quickMTF.
    """

    scale: float
    blur: float
    spread: float
    ratios: dict[int, float]
    rate_there: float
    covered: dict[str, bool]
    mtf: dict[tuple[str, float], float]


def true_rate(pattern: Pattern, device: Profile, simulator: Simulator) -> float:
    sheet = np.pad(pattern.dots, 70, constant_values=255)
    found = [read_seals(simulator(sheet, DPI, device, seed)) for seed in FRESH_SEEDS]
    return fmean(np.mean(seals[0].cells != pattern.cells) if seals and seals[0].reading else 0.5 for seals in found)


def blemished_device(seed: int) -> Profile:
    specks, voids = np.random.default_rng([seed, 1]).uniform(0, 25, 2).tolist()
    return vary(random_device(seed), printer={"specks_per_cm2": specks, "voids_per_cm2": voids})


def true_figures(device: Profile, simulator: Simulator) -> dict[str, float]:
    """The second simulator has no warp or blemishes, and noise of another kind."""
    figures = {name: one.value for name, one in modelled_figures(device).items()}
    figures |= {name: getattr(device.printer, name) for name in BLEMISHES}
    if simulator is other_trip:
        figures |= dict.fromkeys((*BLEMISHES, "warp_um", "wobble_um"), 0.0)
        del figures["noise"]
    return figures


def independent_mtf(pixels: np.ndarray, fit: Fit, window: float) -> dict[str, float]:
    """MTF50 and MTF10 by quickMTF, from short pieces of each edge, which wobble bends little."""
    from quickMTF.SFR_MTF import sfr_mtfcal

    program = sfr_mtfcal()
    program.filter_window = partial(program.filter_window, win_width_factor=window)
    corners, found, cycles = CHART.square, {}, np.linspace(0, 0.8, 400)
    for axis, sides in (("x", (1, 3)), ("y", (0, 2))):
        curves = []
        for side, along in product(sides, np.linspace(0.15, 0.85, 6)):
            step = corners[(side + 1) % 4] - corners[side]
            outline = corners[side] + along * step + np.array([-1.5 - 1.8j, 1.5 + 1.8j]) * (1 if axis == "x" else 1j)
            piece = crop_around(pixels, fit.survey.to_scan(outline))[0].astype(float)
            curve, _ = program.calc_sfr(piece if axis == "x" else piece.T, oversampling=4)
            if curve is not False:
                curves.append(np.interp(cycles, *curve.T))
        for percent in (50, 10):
            under = np.argmax(np.mean(curves, axis=0) < percent / 100)
            found[f"mtf{percent}_{axis}"] = (cycles[under] - cycles[1] / 2) * fit.edges[0].pixels_a_mm
    return found


def recover(task: tuple[Simulator, int]) -> Recovery:
    simulator, seed = task
    device = blemished_device(seed)
    scan = simulator(np.pad(CHART.draw(), 200, constant_values=255), DPI, device, seed)
    fit = fit_chart(scan, given_dpi=device.scanner.dpi)
    fitted, figures, truth = fit.profile, figures_of(fit.profile), true_figures(device, simulator)
    others = {window: independent_mtf(scan, fit, window) for window in WINDOWS if find_spec("quickMTF")}
    rates, ratios = {}, {}
    for dots in range(fitted.recommended_cell_dots, 1, -1):
        pattern = CHART.pattern(dots)
        rates[dots] = true_rate(pattern, device, simulator)
        if rates[dots] > SAFE_ERROR_RATE:
            predicted = [simulated_error_rate(pattern, fitted, seed + 10)[0] for seed in FRESH_SEEDS]
            ratios[dots] = float(np.mean([0.5 if rate is None else rate for rate in predicted])) / rates[dots]
    scales = (getattr(fitted.geometry, axis) / getattr(device.geometry, axis) - 1 for axis in ("scale_x", "scale_y"))
    return Recovery(
        scale=max(scales, key=abs),
        blur=total_blur_um(fitted) / total_blur_um(device) - 1,
        spread=fitted.printer.spread_um / device.printer.spread_um - 1,
        ratios=ratios,
        rate_there=rates.get(fitted.recommended_cell_dots, math.nan),
        covered={
            name: abs(one.value - truth[name]) <= one.uncertainty for name, one in figures.items() if name in truth
        },
        mtf={
            (name, window): figures[name].value / value - 1
            for window in others
            for name, value in others[window].items()
        },
    )


def summary(fits: list[Recovery]) -> dict[str, str]:
    def worst(errors: Iterable[float], decimals: int) -> str:
        return f"{max(errors, key=abs, default=math.nan):.{decimals}%}"

    def share(flags: Iterable[bool]) -> str:
        counts = Counter(flags)
        return f"{counts[True]} of {counts.total()}"

    def mtf(percent: int, window: float) -> str:
        return worst((fit.mtf.get((f"mtf{percent}_{axis}", window), math.nan) for fit in fits for axis in "xy"), 1)

    return {
        "Scale": worst((fit.scale for fit in fits), 3),
        "Total blur": worst((fit.blur for fit in fits), 1),
        "Ink spread": worst((fit.spread for fit in fits), 1),
        **{f"MTF{n}, against quickMTF with a window of {one}": mtf(n, one) for one in WINDOWS for n in (50, 10)},
        "Figures whose uncertainty holds the truth": share(one for fit in fits for one in fit.covered.values()),
        "Of those, banding, specks and voids": share(
            one for fit in fits for name, one in fit.covered.items() if name in BLEMISHES
        ),
        "Wrong cells at the recommended size": worst((fit.rate_there for fit in fits), 3),
        "Error rates over 0.1% that the profile predicts within a factor of two": share(
            0.5 <= ratio <= 2 for fit in fits for ratio in fit.ratios.values()
        ),
    }


def tone_error(share: np.ndarray, cover: np.ndarray, printer: Printer) -> float:
    """The mean difference, in grey levels, between a cover and its print's light, both averaged over 8 × 8 cells."""
    meter = Profile(printer=printer, scanner=Scanner(gamma=1, paper_level=255))
    light = trip(share.repeat(4, 0).repeat(4, 1), DPI, meter, 0) / 255
    solid = 1 - (1 - printer.ink_reflectance) * (1 - printer.banding / 2)
    size = cover.shape[1] // 8, cover.shape[0] // 8
    printed, wanted = (cv2.resize(x, size, interpolation=cv2.INTER_AREA) for x in (light, cover.astype(float)))
    return float(np.abs(255 * (printed - solid) / (1 - solid) - wanted).mean())


def report_compensation(covers: list[Path]) -> None:
    inkjet, shape = load_profile("inkjet"), (512, 512)
    mark = text_mark(plan_lettering("VALID 2031", shape, None), shape)
    rows = []
    for cover in (fit_cover(load_picture(path), shape) for path in covers):
        pairs = [embed(c, None, mark, key=0) for c in (cover, compensate(cover, inkjet, 4 * DOT_UM / 1000))]
        errors = [tone_error(pair.share1, cover, inkjet.printer) for pair in pairs]
        rows.append([*errors, *(cb_cdr(decode(pair.share1, pair.share2), mark) for pair in pairs)])
    plain, compensated, before, after = np.mean(rows, axis=0)
    print(f"Inkjet at four dots a cell, {len(covers)} cover(s), without and with compensation")
    print(
        f"mean tone error {plain:.1f} and {compensated:.1f} grey levels: {plain / compensated:.1f} times less (aim 3)"
    )
    print(f"CB-CDR {before:.3f} and {after:.3f}: {after - before:+.3f}")


def write_plots(folder: Path) -> None:
    """Run the commands as docs/calibration.md gives them, and keep the fit's first picture."""
    with tempfile.TemporaryDirectory() as scratch:
        for words in (
            "calibrate chart -o chart.pdf",
            "simulate chart.pdf --profile inkjet -o scan.png",
            "calibrate fit scan.png -o inkjet.toml",
            "stress -o stress",
        ):
            print(f"\n$ printsafe {words}", flush=True)
            start = time.perf_counter()
            subprocess.run([sys.executable, "-m", "printsafe", *words.split()], cwd=scratch, check=True)
            print(f"took {time.perf_counter() - start:.0f} s")
        first = re.findall(r'base64,([^"]+)', Path(scratch, "inkjet.html").read_text("utf-8"))[0]
        (folder / "calibration-fit.png").write_bytes(base64.b64decode(first))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--devices", type=int, default=12, help="how many to draw; half as many go to a second simulator"
    )
    parser.add_argument("--first", type=int, default=200, help="the first seed; the fit was tuned on lower ones")
    parser.add_argument("--covers", type=Path, help="a folder of photos (default: the bundled one)")
    parser.add_argument("--plots", type=Path, help="also time a default stress run, and write the docs' plot here")
    args = parser.parse_args()
    if args.plots:
        write_plots(args.plots)
    files = sorted(args.covers.iterdir()) if args.covers else [SAMPLE_PHOTO]
    report_compensation([file for file in files if file.suffix.lower() in IMAGE_SUFFIXES])
    if args.devices:
        seeds = range(args.first, args.first + args.devices)
        tasks = [(trip, seed) for seed in seeds], [(other_trip, seed) for seed in seeds[::2]]
        first, second = (summary(run_all(recover, some)) for some in tasks)
        print_table(["Worst case", "`simulate`", "Second simulator"], [(row, first[row], second[row]) for row in first])


if __name__ == "__main__":
    main()
