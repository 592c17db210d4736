"""A picture of where a seal's margin is lost, beside the seal as it was scanned."""

import cv2
import numpy as np

from printsafe.grading.measures import Measures
from printsafe.reader.grid import Region

# Decibels, and their colour. It darkens steadily, so that it can be read without telling red from green.
SCALE = {
    -4: (60, 9, 74),
    0: (178, 34, 52),
    4: (236, 112, 40),
    8: (250, 190, 80),
    12: (252, 240, 180),
    16: (244, 250, 252),
}
DAMAGE = (0, 110, 230)
_HEIGHT, _WIDEST = 380, 520  # pixels
_PRINT_SHOWS = 0.16  # of the map's light, so that places can be recognised
_GAP = 10


def margin_map(measures: Measures) -> bytes:
    """Both halves, as one JPEG."""
    sample, grid = measures.sample, measures.sample.reading.grid
    zoom = min(_HEIGHT / len(grid), _WIDEST / grid.shape[1])
    size = max(1, round(zoom * grid.shape[1])), max(1, round(zoom * len(grid)))

    def fitted(plane: np.ndarray) -> np.ndarray:
        return cv2.resize(plane.astype(np.float32), size, interpolation=cv2.INTER_AREA)

    scan = fitted(Region(sample.pixels, grid).sample(grid, 3))
    local_db = cv2.resize(measures.margin.local_db.astype(np.float32), size)
    colours = np.dstack([np.interp(local_db, list(SCALE), channel) for channel in zip(*SCALE.values(), strict=True)])
    colours *= (1 - _PRINT_SHOWS * fitted(~sample.paper))[..., None]
    colours[fitted(measures.damaged) > 0.2] = DAMAGE
    both = np.hstack([np.dstack([scan] * 3), np.full((size[1], _GAP, 3), 255), colours])
    return cv2.imencode(".jpg", both.clip(0, 255).astype(np.uint8)[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, 75])[
        1
    ].tobytes()
