"""The slanted square's edges, which show blur and sharpening with no model of the devices."""

from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.characterise.mapping import SmoothMap, crop_around, fit_map, lattice, sample

_REACH_MM = 0.8  # on each side of an edge
_BIN_MM = 0.0125
_END_MM = 3.0  # left out at each corner
_RUN_MM = 0.02


@dataclass(frozen=True, eq=False)
class Edge:
    """The mean grey level at each distance from an edge, from ink to paper."""

    distance_mm: np.ndarray
    grey: np.ndarray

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

    def contrast(self, cycles_per_mm: np.ndarray) -> np.ndarray:
        """The share of its contrast that a fine pattern keeps, in grey levels (the MTF)."""
        slope = np.diff(self.rise) * np.hanning(len(self.grey) - 1)
        waves = np.exp(2j * np.pi * np.outer(cycles_per_mm, self.distance_mm[1:]))
        return np.abs(waves @ slope) / max(abs(slope.sum()), 1e-9)


def measure_edges(pixels: np.ndarray, to_scan: SmoothMap, corners: np.ndarray) -> tuple[Edge, Edge]:
    """The square's edges as met going across the page, and going down it."""
    top, right, bottom, left = (_profile(pixels, to_scan, corners[n], corners[(n + 1) % 4]) for n in range(4))
    distance = np.arange(-_REACH_MM + _BIN_MM / 2, _REACH_MM, _BIN_MM)
    # Opposite edges stand on opposite sides of the square, so uneven light mostly cancels.
    return Edge(distance, (left + right) / 2), Edge(distance, (top + bottom) / 2)


def _profile(pixels: np.ndarray, to_scan: SmoothMap, start: complex, stop: complex) -> np.ndarray:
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
    near = (np.abs(distance) < _REACH_MM) & (place.real > _END_MM) & (place.real < length - _END_MM)
    bins, count = ((distance[near] + _REACH_MM) / _BIN_MM).astype(int), round(2 * _REACH_MM / _BIN_MM)
    members, totals = np.bincount(bins, minlength=count), np.bincount(bins, crop[near], count)
    filled = np.flatnonzero(members)
    return np.interp(np.arange(count), filled, totals[filled] / members[filled]) if filled.size else np.zeros(count)
