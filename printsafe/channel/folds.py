"""Paper that has been folded or crumpled, drawn onto a scan. Each returns a new array, and aims at `box`."""

import math

import cv2
import numpy as np

from printsafe.channel.drawing import aim, bleached, grain, millimetres, scatter, shaded
from printsafe.channel.noise import Waves, stream
from printsafe.frame.layout import Box

_COARSE = 4  # pixels between the points at which a crumpled sheet's facets are worked out


def fold(
    scan: np.ndarray, dpi: float, seed: int, *, pull_mm: float = 0.15, count: int = 1, box: Box | None = None
) -> np.ndarray:
    """Flattened creases. Each draws its two sides `pull_mm` together, shades one slope, and cracks the toner."""
    rng = stream(seed, "fold")
    for number in range(count):
        normal, across, along = _line(scan, dpi, rng, box, number)
        slope = np.tanh(across / 1.5)
        pull = slope * (pull_mm / 2 * dpi / 25.4)
        bent = _moved(scan, pull * normal.real, pull * normal.imag)
        depth = 1 - math.exp(-pull_mm / 0.3)
        flaking = np.clip(0.5 + Waves.draw(rng, 0.5, 5).along(along) / 2, 0, 1)
        bent = bleached(bent, dpi, depth * flaking * np.exp(-np.minimum((across / 0.08) ** 2, 30)))
        scan = shaded(bent, 1 - depth * (1 - slope**2) * (0.3 + 0.2 * np.tanh(across / 0.1)))
    return scan.copy()


def cracks(scan: np.ndarray, dpi: float, seed: int, *, width_mm: float = 0.4, box: Box | None = None) -> np.ndarray:
    """Folded in four, many times: along two wandering lines the toner has flaked off, and dirt has gathered."""
    rng = stream(seed, "cracks")
    for number in range(2):
        normal, across, along = _line(scan, dpi, rng, box, number)
        across = across + 0.12 * Waves.draw(rng, 3, 30, count=3).along(along)
        pull = np.tanh(across / 0.6) * (0.06 * dpi / 25.4)
        scan = _moved(scan, pull * normal.real, pull * normal.imag)
        half = width_mm / 2 * (0.8 + 0.25 * Waves.draw(rng, 0.8, 9, count=3).along(along))
        bare = np.clip((half * (1 + 0.35 * grain(rng, scan, dpi, 0.15)) - np.abs(across)) / 0.05, 0, 1)
        dirt = rng.uniform(0.05, 0.4) * np.exp(-np.minimum(((across - 0.2) / 0.25) ** 2, 30))
        scan = shaded(bleached(scan, dpi, bare), 1 - dirt)
    return scan


def lifted_fold(scan: np.ndarray, dpi: float, seed: int, *, angle: float = 20, box: Box | None = None) -> np.ndarray:
    """A fold whose two sides rise at `angle` degrees: foreshortened, unequally lit, and blurred near the ridge."""
    rng = stream(seed, "lifted fold")
    normal, across, _ = _line(scan, dpi, rng, box, int(rng.integers(2)))
    reach, slope = rng.uniform(6, 14), math.radians(angle)
    raised = np.exp(-np.abs(across) / reach)
    parallax = math.tan(slope) * reach * raised * rng.uniform(-0.3, 0.3)
    pull = (np.sign(across) * (1 / math.cos(slope) - 1) * reach * (1 - raised) + parallax) * (dpi / 25.4)
    bent = _moved(scan, pull * normal.real, pull * normal.imag)
    defocused = cv2.GaussianBlur(bent, (0, 0), max(0.1, 0.2 * math.sin(slope) * dpi / 25.4))
    bent = bleached(bent + (defocused.astype(np.float32) - bent) * raised, dpi, 0.8 * (np.abs(across) < 0.07))
    return shaded(bent, 1 - math.sin(slope) * raised * (0.35 + 0.45 * np.tanh(across / 0.15)))


def crumple(scan: np.ndarray, dpi: float, seed: int, *, angle: float = 10, box: Box | None = None) -> np.ndarray:
    """Balled up and smoothed out: facets about a centimetre wide, tilted by `angle` degrees rms, with cracked edges."""
    rng, (middle, size) = stream(seed, "crumple"), aim(scan, box)
    x, y = millimetres(scan, dpi, middle)
    span = 1.4 * size * 25.4 / dpi
    x, y = x[::_COARSE], y[::_COARSE]
    height, edges = np.zeros((2, len(y), len(x)), np.float32)
    for _ in range(round(span.real * span.imag / 90)):
        through = scatter(rng, span, 0.5)
        place = (x + 1j * y - through) * complex(np.exp(1j * rng.uniform(0, np.pi)))
        near = np.exp(-np.minimum((place.real / rng.uniform(5, 14)) ** 2, 30))
        height += rng.normal() * near * np.exp(-np.abs(place.imag) / rng.uniform(2.5, 6))
        edges = np.maximum(edges, near * rng.random() * np.exp(-np.minimum((place.imag / 0.16) ** 2, 30)))
    down, right = np.gradient(height, _COARSE * 25.4 / dpi)
    gain = math.tan(math.radians(angle)) / max(float(np.sqrt(np.mean(down**2 + right**2))), 1e-6)
    view = rng.uniform(-0.35, 0.35, 2) * gain * dpi / 25.4  # seen from off to one side, height becomes displacement
    heights, cracked, slope = (cv2.resize(field, scan.shape[::-1]) for field in (height, edges, gain * (down + right)))
    bent = _moved(scan, heights * float(view[0]), heights * float(view[1]))
    bent = bleached(bent, dpi, np.clip(cracked * angle / 10 * (1 + 0.4 * grain(rng, scan, dpi, 0.15)), 0, 1))
    return shaded(bent, np.clip(0.93 + 0.35 * slope, 0.35, 1.05))


def _line(
    scan: np.ndarray, dpi: float, rng: np.random.Generator, box: Box | None, number: int
) -> tuple[complex, np.ndarray, np.ndarray]:
    """A line through the box, level or upright by turns: its normal, and each pixel's mm across and along it."""
    middle, size = aim(scan, box)
    normal = complex(np.exp(1j * (number * np.pi / 2 + np.pi / 2 + rng.uniform(-0.06, 0.06))))
    x, y = millimetres(scan, dpi, middle + scatter(rng, size, 0.3))
    return normal, x * normal.real + y * normal.imag, x * normal.imag - y * normal.real


def _moved(scan: np.ndarray, right: np.ndarray, down: np.ndarray) -> np.ndarray:
    columns, rows = (np.arange(side, dtype=np.float32) for side in scan.shape[::-1])
    source = (np.asarray(part, np.float32) for part in (columns + right, rows[:, None] + down))
    return cv2.remap(scan, next(source), next(source), cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
