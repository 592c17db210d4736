"""What `stress` varies. Standard library only, so that `--help` can list the names."""

from typing import NamedTuple


class Sweep(NamedTuple):
    """`values` run from mild to harsh."""

    title: str
    unit: str
    values: tuple[float, ...]


SWEEPS = {
    "cell-size": Sweep("Cell size", "dots a cell", (8, 6, 5, 4, 3, 2, 1)),
    "resolution": Sweep("Scan resolution", "dpi", (1200, 600, 400, 300, 250, 200, 150)),
    "blur": Sweep("Blur of the optics", "µm σ", (20, 40, 60, 80, 100, 120, 150)),
    "spread": Sweep("Ink spread", "µm", (0, 40, 70, 100, 120, 140, 170)),
    "noise": Sweep("Noise", "grey levels σ", (0, 15, 30, 45, 60, 90, 130)),
    "jpeg": Sweep("JPEG", "quality", (90, 50, 30, 15, 8, 4, 1)),
    "rotation": Sweep("Rotation", "degrees", (0, 5, 20, 45, 90, 135, 180)),
    "cropping": Sweep("Cropping of one side", "% of the seal", (0, 2, 5, 8, 12, 20, 35)),
    "pen": Sweep("Pen marks", "strokes", (0, 1, 2, 4, 8, 16)),
    "stain": Sweep("A stain 15 mm wide", "% darker", (0, 20, 40, 60, 75, 90)),
    "fold": Sweep("A fold", "mm drawn in", (0, 0.1, 0.2, 0.3, 0.5, 0.8, 1.2)),
    "copies": Sweep("Photocopying", "generations", (0, 1, 2, 3, 4, 6)),
    "film": Sweep("Film misalignment", "cells", (0, 0.1, 0.2, 0.35, 0.5, 0.75, 1)),
}
