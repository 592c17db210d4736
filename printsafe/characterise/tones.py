"""The scan's grey levels: paper, ink, the tone ramps, and traces of JPEG."""

from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.characterise.chart import RAMP_LEVELS
from printsafe.characterise.mapping import crop_around, lattice, sample
from printsafe.characterise.survey import Survey
from printsafe.frame.layout import Box

# The first steps of the JPEG standard's example table for luminance, which encoders scale by their quality.
_JPEG_STEPS = {(0, 1): 11, (1, 0): 12, (1, 1): 12, (0, 2): 10, (2, 0): 14, (1, 2): 14, (2, 1): 13, (2, 2): 16}


@dataclass(frozen=True, eq=False)
class Tones:
    """`paper` is the grey level beside each cross. `ramps` holds, by cell size, a strip of each step's pixels."""

    paper: np.ndarray
    ink: float
    ramps: dict[int, list[np.ndarray]]
    is_two_level: bool
    jpeg_quality: int

    @property
    def clips_whites(self) -> bool:
        return bool(np.mean(self.paper >= 254) > 0.25)

    @property
    def clips_blacks(self) -> bool:
        return self.ink <= 1


def measure_tones(pixels: np.ndarray, survey: Survey) -> Tones:
    chart, to_scan = survey.chart, survey.to_scan
    beside = lattice(0.6 + 0.6j, 1.2 + 1.2j, 0.1).ravel()
    paper = np.median(sample(pixels, to_scan(chart.crosses[:, None] + beside)), axis=1)
    middle = chart.square.mean()
    ink = float(np.median(sample(pixels, to_scan(middle + lattice(-8 - 8j, 8 + 8j, 0.2)))))

    def inside(box: Box) -> np.ndarray:
        start, stop = (complex(box.x + n * box.width, box.y + n * box.height) * chart.dot_mm for n in (0, 1))
        return sample(pixels, to_scan(lattice(start + (1 + 1j), stop - (1 + 1j), 0.047)))

    ramps = {dots: [inside(box) for box in boxes] for dots, boxes in chart.ramps.items()}
    busy = to_scan(chart.pattern_centre(6) + 20 * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]))
    crop, positions = crop_around(pixels, busy)
    is_two_level = np.mean((crop > 16) & (crop < 240)) < 0.01
    on_blocks = crop[-int(positions[0, 0].imag) % 8 :, -int(positions[0, 0].real) % 8 :]
    return Tones(paper, ink, ramps, bool(is_two_level), 0 if is_two_level else jpeg_quality(on_blocks))


def ramp_curve(steps: list[np.ndarray], gamma: float, black_level: float) -> np.ndarray:
    """The printed tone of each of `RAMP_LEVELS`: its light, from 0 at solid ink to 255 at bare paper."""
    light = np.array([np.mean(np.maximum(step - black_level, 0) ** gamma) for step in steps])
    return RAMP_LEVELS[-1] * (light - light[0]) / max(light[-1] - light[0], 1e-9)


def jpeg_quality(image: np.ndarray) -> int:
    """The JPEG quality that an image has been through, or 0, whatever file it came in. It must start on a block."""
    rows, columns = image.shape[0] // 8, image.shape[1] // 8
    blocks = image[: 8 * rows, : 8 * columns].reshape(rows, 8, columns, 8).swapaxes(1, 2).reshape(-1, 8, 8)[:4000]
    basis = cv2.dct(np.eye(8), flags=cv2.DCT_ROWS)
    spectra = basis.T @ blocks @ basis
    qualities = np.arange(10, 94)
    percent = np.where(qualities < 50, 5000 // qualities, 200 - 2 * qualities)
    score = np.zeros(len(qualities))
    for (u, v), usual in _JPEG_STEPS.items():
        for index, step in enumerate(np.clip((usual * percent + 50) // 100, 2, 255)):
            large = spectra[np.abs(spectra[:, u, v]) > max(step / 2, 4), u, v]
            score[index] += np.cos(2 * np.pi * large / step).sum() / (len(large) + 50) / len(_JPEG_STEPS)
    return int(qualities[score.argmax()]) if score.max() > 0.15 else 0
