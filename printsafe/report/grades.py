"""The report of `grade`."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from printsafe.grading.letters import FAIL, LETTERS, LIMITS
from printsafe.grading.seal_grade import SealGrade
from printsafe.report import margin_map
from printsafe.report.grade_columns import HEADLINE, MEASURES, PLAIN_SCORES, SCORES, place_of
from printsafe.report.html import data_uri, render
from printsafe.report.plots import COLOURS, FAINT, dress, label_in_time, new_figure, png

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MAPS = 40  # the worst seals get one; a long print run would otherwise make a page too large to open
_TRENDS = {
    "print growth, µm": ("growth_x_um", "growth_y_um"),
    "blur, µm": ("blur_um",),
    "noise, grey levels": ("noise",),
    "contrast": ("contrast",),
}


def grades_page(found: Sequence[tuple[SealGrade, bytes | None]], least: str | None) -> str:
    """`found` has each result with its map."""
    found = sorted(found, key=lambda one: one[0].scanned_at or "~")
    results = [result for result, _ in found]
    mapped = [(row, result, picture) for row, (result, picture) in enumerate(found, 1) if picture]
    mapped.sort(key=lambda one: (-LETTERS.index(one[1].grade or FAIL), one[1].margin_db))
    counts = Counter(result.grade for result in results)
    has_scores = any(result.cell_error_rate is not None for result in results)
    return render(
        "grades.html",
        results=results,
        tally={letter: counts[letter] for letter in LETTERS if counts[letter]},
        ungraded=counts[None],
        least=least,
        under=sum(result.passes is False for result in results),
        remedies=Counter((one.limited_by, one.remedy) for one in results if one.remedy).most_common(),
        trend=data_uri(trend_plots(results, least)) if len(results) - counts[None] > 1 else None,
        maps=[(row, result, data_uri(picture)) for row, result, picture in mapped[:_MOST_MAPS]],
        unmapped=max(len(mapped) - _MOST_MAPS, 0),
        scale=margin_map.SCALE,
        damage=margin_map.DAMAGE,
        limits=LIMITS,
        headline=HEADLINE,
        measures=MEASURES,
        scores=(*SCORES, *PLAIN_SCORES) if has_scores else (),
        place_of=place_of,
    )


def trend_plots(results: Sequence[SealGrade], least: str | None = None) -> bytes:
    """The margin and the main measures of results that are in order of time, as a PNG."""
    figure, rows = new_figure(2, len(_TRENDS), 2.9), np.arange(1, len(results) + 1)
    grid = figure.add_gridspec(2, len(_TRENDS))
    _margins(figure.add_subplot(grid[0, :]), results, least)
    for column, (title, names) in enumerate(_TRENDS.items()):
        axes = figure.add_subplot(grid[1, column])
        for name, colour, label in zip(names, COLOURS, ("across", "down"), strict=False):
            axes.plot(rows, _values(results, name), ".-", color=colour, linewidth=1, label=label)
        if len(names) > 1:
            axes.legend(frameon=False, fontsize=8.5)
        axes.update_datalim([(1, 0)])  # from zero, so that a steady device looks steady
        axes.autoscale_view()
        axes.locator_params("x", integer=True, min_n_ticks=1)
        dress(axes, "row of the table", title)
    return png(figure)


def _values(results: Sequence[SealGrade], name: str) -> np.ndarray:
    return np.array([getattr(result, name) for result in results], float)


def _margins(axes: "Axes", results: Sequence[SealGrade], least: str | None) -> None:
    rows, margins = np.arange(1, len(results) + 1), _values(results, "margin_db")
    low, high = np.nanmin([-2, *margins]) - 1.5, np.nanmax([15, *margins]) + 1.5
    failed = np.array([result.grade == FAIL or result.passes is False for result in results])
    axes.plot(rows, margins, "-", color=COLOURS[0], linewidth=1)
    axes.plot(rows[~failed], margins[~failed], "o", color=COLOURS[0], markersize=5)
    axes.plot(rows[failed], np.nan_to_num(margins, nan=low + 0.7)[failed], "x", color=COLOURS[1], markeredgewidth=2)
    top = high
    for letter, bottom in [*((letter, one.least_margin_db) for letter, one in LIMITS.items()), (FAIL, low)]:
        axes.axhline(bottom, color=COLOURS[1] if letter == least else FAINT, linestyle="--", linewidth=0.9)
        axes.text(0.006, (top + bottom) / 2, letter, transform=axes.get_yaxis_transform(), va="center", weight="bold")
        top = bottom
    axes.set(ylim=(low, high), xlim=(0.5 - len(rows) / 50, len(rows) + 0.5))
    label_in_time(axes, [result.scanned_at for result in results], most=9)
    dress(axes, "", "margin, dB")
    axes.grid(False)
