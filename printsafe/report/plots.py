"""What the plots of the calibration and stress reports have in common."""

import io
import logging
from typing import TYPE_CHECKING

from printsafe.characterise.prediction import SAFE_ERROR_RATE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLOURS = ("#0b5fa5", "#d1600a", "#1b8a5a", "#a8358f", "#6b5b00", "#2aa5c9", "#444444")
FAINT = "#8a929c"
_LEAST_RATE = 1e-5

logging.getLogger("matplotlib").addHandler(logging.NullHandler())  # it remarks on its font cache and read-only homes


def new_figure(width: float, height: float) -> "Figure":
    """A figure of this many inches that no window, and no global state, knows about."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=110, layout="constrained")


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
