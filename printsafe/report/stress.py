"""The reports of `stress`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from printsafe.characterise.outcomes import Outcome, breaking_points, curves, passes
from printsafe.characterise.sweeps import SWEEPS
from printsafe.characterise.trials import PASSES, Score
from printsafe.grading.seal_grade import SealGrade
from printsafe.report.grade_columns import HEADLINE, MEASURES, PLAIN_SCORES, place_of
from printsafe.report.grades import trend_plots
from printsafe.report.html import data_uri, render
from printsafe.report.plots import COLOURS, FAINT, as_error_rates, dress, new_figure, png

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Curve = Mapping[float, Sequence[Score]]

_MEASURES = {"cell_error_rate": "wrong cells", "cdr": "CDR", "cb_cdr": "CB-CDR"}


def stress_page(
    outcomes: Sequence[Outcome],
    *,
    cells: int,
    cell_mm: float,
    cell_dots: Mapping[str, int],
    warnings: Sequence[str],
    trials: int,
    seed: int,
) -> str:
    by_sweep, sections = _by_sweep(outcomes), []
    for sweep, series in by_sweep.items():
        figure = new_figure(1, 3, 2.9)
        for number, measure in enumerate(_MEASURES, 1):
            _plot(figure.add_subplot(1, 3, number), sweep, series, measure)
        rows = [
            (label, value, _tally(scores), passes(scores), *(_mean(scores, measure) for measure in _MEASURES))
            for label, curve in series.items()
            for value, scores in curve.items()
        ]
        sections.append({"name": sweep, "plot": data_uri(png(figure)), "rows": rows})
    # The key is in HTML: a profile's name is the user's text, which the plots' font may lack.
    key = [(label, COLOURS[n % len(COLOURS)]) for n, label in enumerate(next(iter(by_sweep.values())))]
    return render(
        "stress.html", sweeps=SWEEPS, sections=sections, key=key, overview=data_uri(_overview(by_sweep)),
        points=breaking_points(outcomes), cells=cells, cell_mm=cell_mm, warnings=warnings,
        cell_dots=cell_dots, trials=trials, seed=seed,
    )  # fmt: skip


def _overview(sweeps: Mapping[str, Mapping[str, Curve]]) -> bytes:
    """The wrong cells of every sweep, in one PNG."""
    rows = -(-len(sweeps) // 4)
    figure = new_figure(rows, 4, 2.5)
    for number, (sweep, series) in enumerate(sweeps.items(), 1):
        axes = figure.add_subplot(rows, 4, number)
        _plot(axes, sweep, series, "cell_error_rate")
        axes.set_title(SWEEPS[sweep].title, fontsize=11)
    return png(figure)


def scans_page(rows: Sequence[tuple[Score, SealGrade]], *, seal_id: str, digital: tuple[float, float]) -> str:
    rows = sorted(rows, key=lambda row: row[1].scanned_at or "~")
    figure = new_figure(1, 3, 2.9)
    good = np.array([score.verdict in PASSES for score, _ in rows], bool)
    for number, (measure, ideal) in enumerate(zip(_MEASURES, (None, *digital), strict=True), 1):
        axes = figure.add_subplot(1, 3, number)
        _points(axes, np.arange(1, len(rows) + 1), np.array([getattr(row[0], measure) for row in rows], float), good, 0)
        if ideal is not None:
            axes.axhline(ideal, color=FAINT, linestyle=":")
        axes.locator_params("x", integer=True, min_n_ticks=1)
        axes.set_xlim(0.5, len(rows) + 0.5)
        _label(axes, "row of the table", measure)
    grades = [graded for _, graded in rows]
    return render(
        "stress_scans.html", rows=rows, seal_id=seal_id, digital=digital, tally=_tally([score for score, _ in rows]),
        plot=data_uri(png(figure)), trend=data_uri(trend_plots(grades)) if any(one.grade for one in grades) else None,
        measures=(*HEADLINE, *MEASURES), plain=PLAIN_SCORES, place_of=place_of,
    )  # fmt: skip


def _by_sweep(outcomes: Sequence[Outcome]) -> dict[str, dict[str, Curve]]:
    sweeps: dict[str, dict[str, Curve]] = {}
    for (sweep, profile, method), curve in curves(outcomes).items():
        sweeps.setdefault(sweep, {})[f"{profile}, {method}"] = curve
    return sweeps


def _mean(scores: Sequence[Score], measure: str) -> float | None:
    values = [value for score in scores if (value := getattr(score, measure)) is not None]
    return sum(values) / len(values) if values else None


def _tally(scores: Sequence[Score]) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in Counter(score.verdict for score in scores).items())


def _plot(axes: "Axes", sweep: str, series: Mapping[str, Curve], measure: str) -> None:
    values = SWEEPS[sweep].values
    steps = np.arange(len(values))
    for number, curve in enumerate(series.values()):
        colour = COLOURS[number % len(COLOURS)]
        means = np.array([_mean(curve[value], measure) for value in values], float)
        good = np.array([passes(curve[value]) for value in values])
        axes.plot(steps, means, color=colour, linewidth=1.3)
        _points(axes, steps, means, good, number)
        if not good.all():
            axes.axvline(good.argmin() - 0.5 + 0.05 * number, color=colour, linestyle="--", linewidth=1)
    axes.set_xticks(steps, [f"{value:g}" for value in values])
    axes.set_xlim(-0.6, len(values) - 0.5)
    _label(axes, SWEEPS[sweep].unit, measure)


def _points(axes: "Axes", xs: np.ndarray, ys: np.ndarray, good: np.ndarray, number: int) -> None:
    colour = COLOURS[number % len(COLOURS)]
    axes.plot(xs[good], ys[good], "o", color=colour, markersize=5)
    axes.plot(xs[~good], ys[~good], "x", color=colour, markersize=7, markeredgewidth=1.8)


def _label(axes: "Axes", unit: str, measure: str) -> None:
    if measure == "cell_error_rate":
        as_error_rates(axes)
    else:
        axes.set_ylim(0, 1.02)
    dress(axes, unit, _MEASURES[measure])
