"""What wears paper away or soils it, drawn onto a scan. Each returns a new array, and aims at `box` (default: all)."""

import cv2
import numpy as np

from printsafe.channel.drawing import aim, bleached, grain, millimetres, scatter, shaded, soft, stroke
from printsafe.channel.noise import Waves, stream
from printsafe.frame.layout import Box

_DUST_RADII_MM = (0.03, 0.15)
_HOLE_MM = 6.0
_STAPLE_MM = (12.0, 0.5)


def stain(
    scan: np.ndarray, dpi: float, seed: int, *, diameter_mm: float = 15, depth: float = 0.35, box: Box | None = None
) -> np.ndarray:
    """A dried drop that takes `depth` of the grey level, and more at its rim."""
    rng, (middle, size) = stream(seed, "stain"), aim(scan, box)
    x, y = millimetres(scan, dpi, middle + scatter(rng, size, 0.2))
    radius = max(diameter_mm / 2, 1e-3)
    inside = radius * (1 + 0.08 * Waves.draw(rng, radius, 3 * radius, count=4)(x, y)) - np.hypot(x, y)
    rim = np.exp(-np.maximum(inside, 0) / 0.4)
    return shaded(scan, (1 - depth) ** (np.clip(inside / 0.15, 0, 1) * (1 + rim)))


def dust(scan: np.ndarray, dpi: float, seed: int, *, per_cm2: float = 2.0) -> np.ndarray:
    """Dark and pale grains on the glass, one in ten of them a short fibre."""
    rng = stream(seed, "dust")
    dark, pale = np.zeros((2, *scan.shape), np.uint8)
    sixteenths = 16 * dpi / 25.4  # of a pixel, in a millimetre
    for _ in range(rng.poisson(per_cm2 * scan.size * (2.54 / dpi) ** 2)):
        centre = int(rng.integers(16 * scan.shape[1])), int(rng.integers(16 * scan.shape[0]))
        axes_mm = (rng.uniform(0.3, 0.8), 0.015) if rng.random() < 0.1 else rng.uniform(*_DUST_RADII_MM, 2)
        axes = [round(axis * sixteenths) for axis in axes_mm]
        mask = dark if rng.random() < 0.6 else pale
        cv2.ellipse(mask, centre, axes, rng.uniform(0, 180), 0, 360, (255,), cv2.FILLED, cv2.LINE_8, 4)
    return shaded(bleached(scan, dpi, 0.8 * soft(pale, dpi)), 1 - 0.8 * soft(dark, dpi))


def lost_corner(
    scan: np.ndarray, dpi: float, seed: int, *, size_mm: float = 10, level: int = 240, box: Box | None = None
) -> np.ndarray:
    """One corner torn off, `size_mm` along each side of the box. The lid shows in its place, at grey `level`."""
    rng, (middle, size) = stream(seed, "corner"), aim(scan, box)
    right, down = (int(sign) for sign in rng.choice([-1, 1], 2))
    x, y = millimetres(scan, dpi, middle + complex(right * size.real, down * size.imag) / 2)
    past_tear = size_mm + right * x + down * y + 0.25 * Waves.draw(rng, 0.7, 12).along(right * x - down * y)
    return np.where(past_tear > 0, np.uint8(level), scan)


def tinted_paper(scan: np.ndarray, dpi: float, seed: int, *, depth: float = 0.3) -> np.ndarray:
    """Coloured or recycled stock, which takes `depth` of the grey level and is mottled in proportion."""
    return shaded(scan, 1 - depth * (1 + 0.06 * grain(stream(seed, "tint"), scan, dpi, 0.6)))


def rubbing(scan: np.ndarray, dpi: float, seed: int, *, depth: float = 0.5, box: Box | None = None) -> np.ndarray:
    """A scuff some 15 mm long that takes `depth` of the toner at its middle, in flakes, and smears some beside it."""
    rng, (middle, size) = stream(seed, "rubbing"), aim(scan, box)
    x, y = millimetres(scan, dpi, middle + scatter(rng, size, 0.3))
    turn = rng.uniform(0, np.pi)
    along, across = x * float(np.cos(turn)) + y * float(np.sin(turn)), y * float(np.cos(turn)) - x * float(np.sin(turn))
    reach = np.exp(-np.minimum((along / rng.uniform(6, 11)) ** 4 + (across / rng.uniform(3, 6)) ** 2, 30))
    texture = 1 + 0.2 * Waves.draw(rng, 0.3, 2, count=4).along(across) + 0.3 * grain(rng, scan, dpi, 0.12)
    return shaded(bleached(scan, dpi, np.clip(depth * reach * texture, 0, 1)), 1 - 0.15 * depth * reach)


def hole(scan: np.ndarray, dpi: float, seed: int, *, inward_mm: float = 2, box: Box | None = None) -> np.ndarray:
    """A filing hole with its centre `inward_mm` inside one edge of the box. It shows a white lid, or a dark desk."""
    rng, (middle, size) = stream(seed, "hole"), aim(scan, box)
    side, along = 1j ** int(rng.integers(4)), rng.uniform(-0.45, 0.45)
    edge = side * complex(0.5, along)
    centre = middle + complex(edge.real * size.real, edge.imag * size.imag) - side * inward_mm * dpi / 25.4
    x, y = millimetres(scan, dpi, centre)
    inside, in_light = (np.clip((_HOLE_MM / 2 - np.hypot(x, y - drop)) / 0.08, 0, 1) for drop in (0, 0.25))
    behind = rng.choice([1.0, 0.9, 0.2])
    return shaded(bleached(scan, dpi, inside), 1 - inside * (1 - behind * (0.5 + 0.5 * in_light)))


def staples(scan: np.ndarray, dpi: float, seed: int, *, count: int = 1, box: Box | None = None) -> np.ndarray:
    """Bright wires, each with a shadow beside it and a dark hole at each end."""
    rng, (middle, size) = stream(seed, "staples"), aim(scan, box)
    length, width = _STAPLE_MM
    for _ in range(count):
        centre = middle + scatter(rng, size, 0.45)
        step = np.exp(1j * rng.uniform(0, np.pi)) * dpi / 25.4
        ends = centre + step * np.array([-length / 2, length / 2])
        wire = stroke(scan, dpi, [ends], width)
        scan = shaded(scan, 1 - 0.7 * stroke(scan, dpi, [ends + 0.35j * step], width))
        scan = shaded(bleached(scan, dpi, wire), 1 - rng.uniform(0, 0.5) * wire)
        scan = shaded(scan, 1 - 0.8 * stroke(scan, dpi, [ends[[0, 0]], ends[[1, 1]]], 1.5 * width))
    return scan.copy()
