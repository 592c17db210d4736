"""The report of `calibrate fit`."""

from typing import TYPE_CHECKING

import msgspec
import numpy as np

from printsafe.channel.tone import printed_tones
from printsafe.characterise.chart import RAMP_LEVELS
from printsafe.characterise.findings import INSEPARABLE
from printsafe.characterise.fit import Fit
from printsafe.characterise.mapping import rms
from printsafe.characterise.tones import ramp_curve
from printsafe.report.figure_words import FIGURES, shown
from printsafe.report.html import data_uri, render
from printsafe.report.plots import COLOURS, FAINT, as_error_rates, dress, new_figure, png

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DIRECTIONS = ("across the page", "down the page")


def calibration_page(fit: Fit, warnings: tuple[str, ...], *, scan: str, profile: str) -> str:
    return render(
        "calibration.html",
        fit=fit,
        scan=scan,
        profile=profile,
        warnings=warnings,
        cell_mm=fit.profile.recommended_cell_dots * fit.survey.chart.dot_mm,
        measurements=_measurements(fit),
        fitted=_fitted(fit),
        inseparable=INSEPARABLE,
        plots=data_uri(_plots(fit)),
    )


def _measurements(fit: Fit) -> list[tuple[str, str, str]]:
    measured, uncertainty = map(msgspec.to_builtins, (fit.profile.measured, fit.profile.uncertainty))
    scanner, quality = fit.profile.scanner, fit.profile.scanner.jpeg_quality
    return [
        *((words.title, shown(name, measured, uncertainty), words.meaning) for name, words in FIGURES.items()),
        ("Shading", f"{scanner.shading:.0%}", "The light that the dimmest part of the page lacks."),
        ("JPEG", f"quality {quality}" if quality else "none found", "Judged from the pixels."),
    ]


def _fitted(fit: Fit) -> list[tuple[str, str, str]]:
    scanner, camera = fit.profile.scanner, fit.profile.camera
    sharpening = f"amount {scanner.sharpen:.2f}, σ {scanner.sharpen_px:.1f} px" if scanner.sharpen else "none found"
    curve = f"gamma {scanner.gamma:.1f}, black level {scanner.black_level:z.0f}"
    return [
        ("Tone curve", curve, "Other pairs of values would redraw the scan as well."),
        ("Flare", f"{scanner.flare:.0%}", "Light scattered far beyond the blur."),
        ("Sharpening", sharpening, "As an unsharp mask."),
        *([("Tilt", f"{camera.tilt_deg:.0f}°", "Assumes a phone's main lens.")] if camera else []),
    ]


def _plots(fit: Fit) -> bytes:
    figure = new_figure(2, 3, 3.7)
    for number, plot in enumerate((_errors, _ramps, _tone_curve, _edges, _contrast, _warp), 1):
        plot(figure.add_subplot(2, 3, number), fit)
    return png(figure)


def _errors(axes: "Axes", fit: Fit) -> None:
    dots = [size.cell_dots for size in fit.sizes]
    measured, predicted = np.array([(size.cell_error_rate, size.predicted_error_rate) for size in fit.sizes], float).T
    axes.plot(dots, measured, "o-", color=COLOURS[0], label="measured")
    axes.plot(dots, predicted, "x--", color=COLOURS[1], label="simulated with the profile")
    axes.set(title="Cell errors", xticks=dots)
    as_error_rates(axes)
    dress(axes, "dots a cell", "wrong cells")
    axes.legend(frameon=False)


def _ramps(axes: "Axes", fit: Fit) -> None:
    scanner = fit.profile.scanner
    axes.plot([0, 255], [0, 255], ":", color=FAINT)
    for colour, (dots, steps) in zip(COLOURS, fit.tones.ramps.items(), strict=False):
        measured = ramp_curve(steps, scanner.gamma, scanner.black_level)
        axes.plot(RAMP_LEVELS, measured, "o", color=colour, markersize=4, label=f"{dots} dots a cell")
        axes.plot(printed_tones(fit.profile, dots * fit.survey.chart.dot_mm), color=colour, linewidth=1)
    axes.set_title("Printed tones (lines: the profile)")
    dress(axes, "tone asked for", "tone printed")
    axes.legend(frameon=False)


def _tone_curve(axes: "Axes", fit: Fit) -> None:
    scanner = fit.profile.scanner
    light = np.linspace(fit.profile.printer.ink_reflectance, 1, 100)
    lit = light * (1 - scanner.shading / 2)
    grey = scanner.black_level + (scanner.paper_level - scanner.black_level) * lit ** (1 / scanner.gamma)
    axes.plot(100 * light, np.clip(grey, 0, 255), color=COLOURS[0])
    axes.set(title="Tone curve, as fitted", xlim=(0, 100), ylim=(-5, 260))
    dress(axes, "light, as % of bare paper", "grey level")


def _edges(axes: "Axes", fit: Fit) -> None:
    for edge, colour, direction in zip(fit.edges, COLOURS, _DIRECTIONS, strict=False):
        axes.plot(1000 * edge.distance_mm, edge.grey, color=colour, label=direction)
    axes.set(title="Slanted edges", xlim=(-500, 500), ylim=(-5, 260))
    dress(axes, "µm from the edge", "grey level")
    axes.legend(frameon=False, loc="lower right")


def _contrast(axes: "Axes", fit: Fit) -> None:
    for edge, colour in zip(fit.edges, COLOURS, strict=False):
        axes.plot(edge.cycles_per_mm, edge.mtf, color=colour)
    finest = 0.5 / (fit.profile.recommended_cell_dots * fit.survey.chart.dot_mm)
    axes.axvline(finest, color=FAINT, linestyle=":", label="recommended cells")
    axes.set(title="Contrast kept (MTF)", xlim=(0, 12), ylim=(0, None))
    dress(axes, "cycles a mm", "share of full contrast")
    axes.legend(loc="upper right", edgecolor="none")


def _warp(axes: "Axes", fit: Fit) -> None:
    points, strays = fit.survey.page_mm, fit.distortion.strays_um
    # One arrow for each square centimetre: the seals have many more points than the grid.
    _, square = np.unique(np.floor(points.real / 10) + 1j * np.floor(points.imag / 10), return_inverse=True)
    x, y, dx, dy = (
        np.bincount(square, v) / np.bincount(square) for v in (points.real, points.imag, strays.real, strays.imag)
    )
    zoom = int(np.clip(7000 / (rms(strays) + 1), 10, 200) // 10 * 10)
    axes.quiver(x, y, dx, dy, color=COLOURS[0], angles="xy", scale_units="xy", scale=1000 / zoom, width=0.004)
    axes.set(title=f"Warp, enlarged {zoom} times", aspect="equal")
    axes.invert_yaxis()
    dress(axes, "mm", "mm")
