"""The report of `calibrate compare`."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from printsafe.characterise.comparison import ComparedProfile, Difference
from printsafe.report.figure_words import FIGURES, conclusions, shown
from printsafe.report.html import data_uri, render
from printsafe.report.plots import COLOURS, dress, label_in_time, new_figure, png

_PLOTTED = (
    "finest_cell_um", "spread_um", "blur_um", "mtf50_x", "mtf50_y", "noise", "banding", "specks_per_cm2",
    "voids_per_cm2",
)  # fmt: skip
_COLUMNS, _MOST_LABELS, _LONGEST_LABEL = 3, 4, 12


def comparison_page(profiles: Sequence[ComparedProfile], differences: Sequence[Difference], *, in_time: bool) -> str:
    real = {(one.profile, one.figure): one.cells or "real" for one in differences if one.is_real}
    return render(
        "comparison.html",
        profiles=profiles,
        in_time=in_time,
        conclusions=conclusions(profiles, differences),
        largest=max(profiles, key=lambda one: one.cell_um),
        figures={name: words for name, words in FIGURES.items() if any(name in one.measured for one in profiles)},
        real=real,
        shown=shown,
        plots=data_uri(_plots(profiles, in_time)),
    )


def _plots(profiles: Sequence[ComparedProfile], in_time: bool) -> bytes:
    names = [name for name in _PLOTTED if any(name in one.measured for one in profiles)]
    rows, places = max(1, -(-len(names) // _COLUMNS)), np.arange(1, len(profiles) + 1)
    figure = new_figure(rows, _COLUMNS, 2.7)
    for number, name in enumerate(names, 1):
        axes, words = figure.add_subplot(rows, _COLUMNS, number), FIGURES[name]
        values, doubts = np.transpose(
            [[words.scaled(table.get(name, np.nan)) for table in (one.measured, one.uncertainty)] for one in profiles]
        )
        axes.errorbar(places, values, doubts, fmt="o-" if in_time else "o", color=COLOURS[0], capsize=3, linewidth=1)
        axes.update_datalim([(1, 0)])  # from zero, so that a steady device looks steady
        axes.autoscale_view()
        axes.set(title=words.title, xlim=(0.5, len(profiles) + 0.5))
        if in_time:
            label_in_time(axes, [one.date for one in profiles], most=_MOST_LABELS)
        else:
            stems = [PurePath(one.profile).stem[:_LONGEST_LABEL] for one in profiles]
            fits = len(stems) <= _MOST_LABELS and all(stem.isascii() for stem in stems)
            axes.set_xticks(places, stems if fits else list(map(str, places)), parse_math=False)
        dress(axes, "", words.unit.strip())
    return png(figure)
