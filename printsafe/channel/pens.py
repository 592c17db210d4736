"""Ink from pens and rubber stamps, drawn onto a scan. A coloured ink turns a grey scan into RGB."""

import cv2
import numpy as np

from printsafe.channel.drawing import aim, grain, scatter, shaded, soft, stroke
from printsafe.channel.noise import Waves, stream
from printsafe.frame.layout import Box

Colour = tuple[float, float, float]

# The share of each channel's level that an ink leaves. All are estimates.
INKS: dict[str, Colour] = {
    "black": (0.13, 0.13, 0.13), "blue": (0.15, 0.22, 0.6), "red": (0.85, 0.2, 0.22), "green": (0.12, 0.5, 0.3),
    "violet": (0.42, 0.25, 0.68),
}  # fmt: skip
_BALLPOINT = (0.25, 0.25, 0.25)


def pen_strokes(
    scan: np.ndarray, dpi: float, seed: int, *, count: int = 1, width_mm: float = 0.5, box: Box | None = None
) -> np.ndarray:
    """Wavering black lines, each about as long as the box is wide."""
    rng, (middle, size) = stream(seed, "pen"), aim(scan, box)
    along, lines = np.linspace(-0.5, 0.5, 200), []
    for _ in range(count):
        line = (along + 0.04j * Waves.draw(rng, 0.3, 1.5, count=3).along(along)) * np.exp(1j * rng.uniform(0, np.pi))
        line += complex(*rng.uniform(-0.25, 0.25, 2))
        lines.append(middle + line.real * size.real + 1j * line.imag * size.imag)
    return _inked(scan, stroke(scan, dpi, lines, width_mm), _BALLPOINT)


def signature(scan: np.ndarray, dpi: float, seed: int, *, width_mm: float = 0.4, box: Box | None = None) -> np.ndarray:
    """A looping scrawl 30 to 55 mm long, in any of the inks, with uneven pressure."""
    rng, (middle, size) = stream(seed, "signature"), aim(scan, box)
    time = np.linspace(-0.5, 0.5, 900)
    phase = 2 * np.pi * rng.uniform(5, 9) * time + Waves.draw(rng, 0.15, 0.6, count=3).along(time)
    height = rng.uniform(2, 4.5) * (1 + 0.45 * Waves.draw(rng, 0.1, 0.5, count=3).along(time))
    line = rng.uniform(30, 55) * time + height * (0.55 * np.cos(phase) + 1j * np.sin(phase))
    centre = middle + scatter(rng, size, 0.35)
    mask = stroke(scan, dpi, [centre + line * np.exp(1j * rng.uniform(-0.5, 0.5)) * dpi / 25.4], width_mm)
    return _inked(scan, mask * np.clip(0.95 + 0.1 * grain(rng, scan, dpi, 2), 0, 1), _any_ink(rng))


def stamp(scan: np.ndarray, dpi: float, seed: int, *, strength: float = 0.8, box: Box | None = None) -> np.ndarray:
    """A round office stamp 28 to 40 mm wide, with rings and lettering, unevenly inked in any of the inks."""
    rng, (middle, size) = stream(seed, "stamp"), aim(scan, box)
    unit, radius = 20, round(20 * rng.uniform(14, 20))  # drawn at 20 pixels a millimetre
    face, centre = np.zeros((2 * radius + 2 * unit,) * 2, np.uint8), radius + unit
    for ring, width in ((radius, 12), (radius - 3 * unit // 2, 5)):
        cv2.circle(face, (centre, centre), ring, (255,), width)
    for row, words in enumerate(("OFFICE OF", "RECEIVED", "14 MAR 31"), -1):
        (width, height), _ = cv2.getTextSize(words, cv2.FONT_HERSHEY_SIMPLEX, radius / 130, 6)
        corner = centre - width // 2, centre + height // 2 + row * radius * 2 // 5
        cv2.putText(face, words, corner, cv2.FONT_HERSHEY_SIMPLEX, radius / 130, (255,), 6)
    place = middle + scatter(rng, size, 0.5)
    move = cv2.getRotationMatrix2D((centre, centre), rng.uniform(-40, 40), dpi / 25.4 / unit)
    move[:, 2] += np.array([place.real, place.imag]) - centre
    mask = soft(cv2.warpAffine(face, move, (scan.shape[1], scan.shape[0])), dpi)
    pressure = strength * (1 + 0.15 * grain(rng, scan, dpi, 8) + 0.12 * grain(rng, scan, dpi, 0.25))
    return _inked(scan, mask * np.clip(pressure, 0, 1), _any_ink(rng))


def _any_ink(rng: np.random.Generator) -> Colour:
    return list(INKS.values())[rng.integers(len(INKS))]


def _inked(scan: np.ndarray, cover: np.ndarray, ink: Colour) -> np.ndarray:
    if len(set(ink)) == 1:
        return shaded(scan, 1 - (1 - ink[0]) * cover)
    return shaded(scan, 1 - (1 - np.array(ink, np.float32)) * cover[..., None])
