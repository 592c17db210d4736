"""What the plots of the reports have in common."""

import io
import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING

from printsafe.characterise.prediction import SAFE_ERROR_RATE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLOURS = ("#0b5fa5", "#d1600a", "#1b8a5a", "#a8358f", "#6b5b00", "#2aa5c9", "#444444")
FAINT = "#8a929c"
_LEAST_RATE = 1e-5
_WIDTH, _MARGINS = 12, (0.72, 0.12, 0.36, 0.52)  # inches; the margins are left, right, above and below each plot

logging.getLogger("matplotlib").addHandler(logging.NullHandler())  # it remarks on its font cache and read-only homes


def new_figure(rows: int, columns: int, height: float) -> "Figure":
    """A figure for a grid of plots, each `height` inches, that no window and no global state knows about."""
    from matplotlib.figure import Figure

    # Margins are fixed, as matplotlib would draw everything twice to work them out.
    left, right, above, below = _MARGINS
    width, whole = _WIDTH / columns, rows * height
    figure = Figure(figsize=(_WIDTH, whole), dpi=110)
    figure.subplots_adjust(left / _WIDTH, below / whole, 1 - right / _WIDTH, 1 - above / whole)
    figure.subplots_adjust(
        wspace=(left + right) / (width - left - right), hspace=(above + below) / (height - above - below)
    )
    return figure


def dress(axes: "Axes", x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6e9ed", linewidth=0.7)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=8.5)


def as_error_rates(axes: "Axes") -> None:
    """A logarithmic y axis that has room for zero, with a line at the safe rate."""
    axes.set_yscale("symlog", linthresh=_LEAST_RATE, linscale=0.6)
    axes.set_ylim(-_LEAST_RATE / 3, 1)
    axes.set_yticks([0, 1e-4, 1e-3, 1e-2, 1e-1, 1], ["0", "0.01%", "0.1%", "1%", "10%", "100%"])
    axes.axhline(SAFE_ERROR_RATE, color=FAINT, linestyle=":")


def png(figure: "Figure") -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", metadata={"Software": None})
    return buffer.getvalue()


def label_in_time(axes: "Axes", times: Sequence[str | None], *, most: int) -> None:
    """Label up to `most` of the x positions 1, 2 and so on with their ISO times.

    The points are evenly spaced, since scans come in bursts that a true time axis would squeeze together.
    """
    places = range(1, len(times) + 1, -(-len(times) // most))
    axes.set_xticks(places, [(times[place - 1] or f"no. {place}")[:16].replace("T", "\n") for place in places])
