"""A small piece of the scan beside the dots that were printed there, lined up to a fraction of a pixel."""

import cv2
import numpy as np

from printsafe.channel.ink import Sheet, roughen, spread_ink
from printsafe.channel.noise import stream
from printsafe.channel.profile import UM_PER_INCH, Scanner
from printsafe.channel.sensor import blurred, develop, with_flare
from printsafe.characterise.mapping import crop_around, fit_map
from printsafe.characterise.solver import Values
from printsafe.characterise.survey import Sighting

_SIDE_MM = 11.0
_MARGIN_MM = 0.7  # of bare paper outside the frame
_RIM_MM = 0.6  # drawn but not compared, so that blur and sharpening have their surroundings
_BAND_MM = 0.2
_KEPT_COVERS = 3
_SHIFT_MM, _GAIN_MM = 0.6, 4.0  # σ of the smoothing of local shifts, and of the light


class Window:
    """One corner of a test pattern: bare paper, the frame's large squares, and halftone cells."""

    def __init__(self, pixels: np.ndarray, sighting: Sighting, corner: int, printer_dpi: int, samples: int) -> None:
        dot_mm, dots = 25.4 / printer_dpi, sighting.pattern.dots
        side, rim = round(_SIDE_MM / dot_mm), round(_RIM_MM / dot_mm)
        pad = rim + round(_MARGIN_MM / dot_mm)
        left, top = (far * (len(dots) + 2 * pad - side) for far in divmod(corner, 2))
        inked = np.pad(dots < 128, pad)[top : top + side, left : left + side]
        self._inked, self._dpi = inked.repeat(samples, 0).repeat(samples, 1), printer_dpi * samples

        on_seal, in_scan = sighting.points(max(1, round(0.3 / dot_mm / sighting.pattern.cell_dots)))
        here = on_seal + complex(pad - left, pad - top)
        near = (np.minimum(here.real, here.imag) > 0) & (np.maximum(here.real, here.imag) < side)
        to_scan = fit_map(here[near], in_scan[near], degree=2, perspective=False)
        crop, positions = crop_around(pixels, to_scan(side * np.array([0, 1, 1 + 1j, 1j])))
        source = fit_map(in_scan[near], here[near], degree=2, perspective=False)(positions)
        self.seen = crop.astype(np.float32)
        self.used = (np.minimum(source.real, source.imag) > rim) & (np.maximum(source.real, source.imag) < side - rim)
        self._x, self._y = ((part * samples - 0.5).astype(np.float32) for part in (source.real, source.imag))
        self._pixels_a_mm = float(np.sqrt(self.used.sum())) / ((side - 2 * rim) * dot_mm)
        self.gain, self.density = np.ones((2, *self.seen.shape), np.float32)
        self._covers: dict[tuple[float, ...], tuple[np.ndarray, np.ndarray | None]] = {}

    def predict(self, values: Values, *, ragged_um: float = 0.0, noise: float = 0.0) -> np.ndarray:
        """The grey levels that devices with these values would give, before clipping."""
        scanner = Scanner(
            gamma=values["gamma"], paper_level=values["paper_level"], black_level=values["black_level"], noise=noise,
            sharpen=values["sharpen"], sharpen_px=values["sharpen_px"],
        )  # fmt: skip
        cover = self._cover(values["spread_um"], values["blur_um"], ragged_um)
        light = np.maximum(1 - cover * self.density * np.float32(1 - values["ink_reflectance"]), 1e-4)
        light = self.gain * with_flare(light, values["flare"], 25.4 * self._pixels_a_mm)
        return develop(light, scanner, stream(0, "window noise") if noise else None)

    def _cover(self, *key: float) -> np.ndarray:
        """The share of each pixel that is ink. A fit comes back to the same few values, with another alignment."""
        if key not in self._covers:
            if len(self._covers) == _KEPT_COVERS:
                del self._covers[next(iter(self._covers))]
            self._covers[key] = self._blurred(*key), None
        soft, cover = self._covers[key]
        if cover is None:
            cover = cv2.remap(soft, self._x, self._y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
            self._covers[key] = soft, cover
        return cover

    def _blurred(self, spread_um: float, blur_um: float, ragged_um: float) -> np.ndarray:
        sample_um = UM_PER_INCH / self._dpi
        cover = spread_ink(self._inked, spread_um / 2 / sample_um)
        if ragged_um:
            roughen(cover, ragged_um, sample_um, stream(0, "window edges"))
        return blurred(Sheet(cover, self._dpi), blur_um)

    def line_up(self, values: Values) -> None:
        """One Lucas-Kanade step toward the scan."""
        expected = np.clip(self.predict(values), 0, 255)
        soft, miss = (cv2.GaussianBlur(image, (0, 0), 0.7) for image in (expected, self.seen - expected))
        slope_y, slope_x = (slope * self.used for slope in np.gradient(soft))
        xx, xy, yy, xm, ym = (
            self._smooth(a * b, _SHIFT_MM)
            for a, b in ((slope_x, slope_x), (slope_x, slope_y), (slope_y, slope_y), (slope_x, miss), (slope_y, miss))
        )
        stiffness = 0.02 * float((xx + yy).mean()) + 1e-6
        xx, yy = xx + stiffness, yy + stiffness
        most = 0.06 * self._pixels_a_mm
        dx, dy = (np.clip(top / (xx * yy - xy**2), -most, most) for top in (yy * xm - xy * ym, xx * ym - xy * xm))
        for field in (self._x, self._y):
            along_y, along_x = np.gradient(field)
            field += float(along_x.mean()) * dx + float(along_y.mean()) * dy
        self._covers = {key: (soft, None) for key, (soft, _) in self._covers.items()}

    def level(self, values: Values) -> None:
        """Follow slow changes in the light."""
        expected = self.predict(values)
        lit = (expected - np.float32(values["black_level"])) * self.used * (expected > 0) * (expected < 255)
        miss, weight = self._smooth(lit * (self.seen - expected), _GAIN_MM), self._smooth(lit * lit, _GAIN_MM)
        self.gain *= np.clip(1 + miss / (weight + 100), 0.7, 1.4) ** np.float32(values["gamma"])

    def follow_bands(self, values: Values) -> None:
        """Follow changes in the ink's density from row to row of the page."""
        expected = self.predict(values)
        paler = self.predict({**values, "ink_reflectance": values["ink_reflectance"] + 0.01})
        effect = ((expected - paler) * 100 * (expected > 0) * (expected < 255))[self.used]
        row = np.maximum(self._y * (25.4 / self._dpi / _BAND_MM), 0).astype(int)
        products = effect * (self.seen - expected)[self.used], effect**2
        miss, weight = (np.convolve(np.bincount(row[self.used], p, row.max() + 3), [1, 2, 1], "same") for p in products)
        self.density += np.clip(miss / (weight + 0.1 * weight.mean() + 1), -0.05, 0.05).astype(np.float32)[row]

    def _smooth(self, image: np.ndarray, sigma_mm: float) -> np.ndarray:
        side = round(2 * sigma_mm * self._pixels_a_mm) | 1
        for _ in range(3):  # three boxes make a near Gaussian, at a cost that does not grow with its width
            image = cv2.blur(image, (side, side))
        return image
