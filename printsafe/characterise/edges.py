"""The slanted square's edges, which show blur and sharpening with no model of the devices."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from printsafe.characterise.mapping import SmoothMap, crop_around, fit_map, lattice, sample

_REACH_MM = 0.8  # on each side of an edge
_BIN_MM = 0.0125
_END_MM = 3.0  # left out at each corner
_RUN_MM = 0.02
_PIECES = 3  # of each edge, measured apart to show how much they differ
_MOST_CYCLES, _CYCLE_STEP = 24, 0.1  # a millimetre


@dataclass(frozen=True, eq=False)
class Edge:
    """The mean grey level at each distance from an edge, from ink to paper. `parts` are pieces of its length."""

    distance_mm: np.ndarray
    grey: np.ndarray
    pixels_a_mm: float
    parts: tuple["Edge", ...] = ()

    @property
    def ink(self) -> float:
        return float(self.grey[:12].mean())

    @property
    def paper(self) -> float:
        return float(self.grey[-12:].mean())

    @property
    def rise(self) -> np.ndarray:
        """From 0 on the ink to 1 on the paper."""
        return (self.grey - self.ink) / max(self.paper - self.ink, 1)

    @property
    def sigma_um(self) -> float:
        """σ of the Gaussian that rises as steeply, between 16% and 84%."""
        low, high = np.interp([0.16, 0.84], np.maximum.accumulate(self.rise), self.distance_mm)
        return float(500 * (high - low))

    @property
    def halo(self) -> float:
        """How far the edge overshoots the ink or the paper, as a share of the step."""
        smooth = np.convolve(self.rise, np.ones(3) / 3, "valid")
        return float(max(smooth.max() - 1, -smooth.min()))

    @property
    def cycles_per_mm(self) -> np.ndarray:
        """Up to one cycle a pixel: a slanted edge shows what lies beyond the pixels' own limit."""
        return np.arange(0, min(self.pixels_a_mm, _MOST_CYCLES), _CYCLE_STEP)

    @cached_property
    def mtf(self) -> np.ndarray:
        """The share of its contrast, in grey levels, that a pattern keeps at each of `cycles_per_mm`."""
        places = self.distance_mm[1:] - _BIN_MM / 2
        # The window is flat in its middle half, or it would make a soft edge look sharper.
        slope = np.diff(self.rise) * np.sin(np.pi * np.minimum(1 - np.abs(places) / _REACH_MM, 0.5)) ** 2
        waves = np.exp(2j * np.pi * np.outer(self.cycles_per_mm, places))
        own_blur = np.sinc(self.cycles_per_mm * _BIN_MM) ** 2  # of the bins, and of the difference between them
        return np.abs(waves @ slope) / max(abs(slope.sum()), 1e-9) / own_blur

    def falls_to(self, share: float) -> float | None:
        """The cycles a millimetre at which the MTF first falls to `share`, if it does."""
        under = int(np.argmax(self.mtf < share))
        pair = [under, under - 1]
        return float(np.interp(share, self.mtf[pair], self.cycles_per_mm[pair])) if under else None


def measure_edges(pixels: np.ndarray, to_scan: SmoothMap, corners: np.ndarray) -> tuple[Edge, Edge]:
    """The square's edges as met going across the page, and going down it."""
    top, right, bottom, left = (_profiles(pixels, to_scan, corners[n], corners[(n + 1) % 4]) for n in range(4))
    distance = np.arange(-_REACH_MM + _BIN_MM / 2, _REACH_MM, _BIN_MM)
    pixels_a_mm = float(abs(np.diff(to_scan(corners[:2])) / np.diff(corners[:2]))[0])

    def edge(pieces: list[np.ndarray]) -> Edge:
        parts = tuple(Edge(distance, piece, pixels_a_mm) for piece in pieces)
        return Edge(distance, np.mean(pieces, axis=0), pixels_a_mm, parts)

    # Opposite edges stand on opposite sides of the square, so uneven light mostly cancels.
    return edge(left + right), edge(top + bottom)


def _profiles(pixels: np.ndarray, to_scan: SmoothMap, start: complex, stop: complex) -> list[np.ndarray]:
    length = abs(stop - start)
    strip = lattice(complex(_END_MM, -2 * _REACH_MM), complex(length - _END_MM, 2 * _REACH_MM), _RUN_MM)
    seen = to_scan(start + strip.conj() * (stop - start) / length)  # real runs along the edge, imaginary outward
    # Wobble bends an edge by more than the blur, so find where it lies at each point of its length.
    grey = cv2.GaussianBlur(sample(pixels, seen), (0, 0), 12, sigmaY=1)
    middle = (grey[:10].mean(axis=0) + grey[-10:].mean(axis=0)) / 2
    softness = max(0.2 * float(np.ptp(grey.mean(axis=1))), 1)
    offset = np.clip(0.5 + (middle - grey) / softness, 0, 1).sum(axis=0) * _RUN_MM - 2 * _REACH_MM
    crop, positions = crop_around(pixels, seen)
    place = fit_map(seen[::8, ::8].ravel(), strip[::8, ::8].ravel(), degree=2, perspective=False)(positions)
    distance = place.imag - np.interp(place.real, strip[0].real, offset)
    piece = np.floor(_PIECES * (place.real - _END_MM) / (length - 2 * _END_MM))
    chosen = ((np.abs(distance) < _REACH_MM) & (piece == number) for number in range(_PIECES))
    return [_binned(distance[near], crop[near]) for near in chosen]


def _binned(distance: np.ndarray, grey: np.ndarray) -> np.ndarray:
    bins, count = ((distance + _REACH_MM) / _BIN_MM).astype(int), round(2 * _REACH_MM / _BIN_MM)
    members, totals = np.bincount(bins, minlength=count), np.bincount(bins, grey, count)
    filled = np.flatnonzero(members)
    return np.interp(np.arange(count), filled, totals[filled] / members[filled]) if filled.size else np.zeros(count)
