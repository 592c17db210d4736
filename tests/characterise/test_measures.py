import math
from unittest.mock import Mock

import cv2
import numpy as np
import pytest

from printsafe.channel.sensor import through_jpeg
from printsafe.characterise.distortion import measure_distortion
from printsafe.characterise.edges import measure_edges
from printsafe.characterise.figures import finest_cell_um
from printsafe.characterise.mapping import fit_map, lattice
from printsafe.characterise.solver import Unknown, solve
from printsafe.characterise.survey import Sighting
from printsafe.characterise.tones import jpeg_quality

PAGE = lattice(0j, 180 + 228j, 3).ravel()


def distortion(scan_px, given=None, tag=None):
    return measure_distortion(PAGE, scan_px, (4000, 3000), given_dpi=given, tag_dpi=tag)


@pytest.mark.parametrize("turn", [1, 1j, -1])
def test_scales_belong_to_the_pages_axes(turn):
    found = distortion((1.004 * PAGE.real + 0.994j * PAGE.imag * np.exp(-0.003j)) * turn * 600 / 25.4, tag=600)
    assert (found.scale_x, found.scale_y, found.shear_deg) == pytest.approx((1.004, 0.994, math.degrees(0.003)))


@pytest.mark.parametrize(
    ("given", "tag", "source"), [(600, 72, "given"), (None, 600, "tag"), (None, 96, "guess"), (300, None, "guess")]
)
def test_a_wrong_resolution_is_not_believed(given, tag, source):
    found = distortion(0.933 * PAGE * 600 / 25.4, given, tag)
    assert (found.dpi, found.dpi_source, found.scale_x) == (600, source, pytest.approx(0.933))


def test_wobble_is_told_from_warp():
    found = distortion((PAGE + 0.05j * 2**0.5 * np.sin(PAGE.imag / 2.5)) * 12)
    assert found.wobble_um == pytest.approx(50, rel=0.1)
    assert found.warp_um < 15


def test_perspective_means_a_photo():
    ray = (PAGE - PAGE.mean()) / 250
    tilt = math.radians(20)
    found = distortion(3000 * (ray.real * math.cos(tilt) + 1j * ray.imag) / (1 + ray.real * math.sin(tilt)))
    assert (found.dpi_source, found.tilt_deg) == ("photo", pytest.approx(20, abs=1.5))


@pytest.mark.parametrize("amount", [0, 1.5])
def test_edges_show_blur_and_halos(amount):
    corners = 12 + 12j + 9 * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) * np.exp(0.09j)
    place = (lattice(0j, 24 + 24j, 0.01) - (12 + 12j)) * np.exp(-0.09j)
    fine = np.where(np.maximum(abs(place.real), abs(place.imag)) < 9, np.float32(60), np.float32(200))
    scan = cv2.GaussianBlur(cv2.resize(fine, (600, 600), interpolation=cv2.INTER_AREA), (0, 0), 1.5)
    scan += amount * (scan - cv2.GaussianBlur(scan, (0, 0), 2))
    for edge in measure_edges(
        np.rint(scan).astype(np.uint8), fit_map(PAGE, PAGE * 25 - (0.5 + 0.5j), degree=0), corners
    ):
        assert (edge.halo > 0.04) == bool(amount)
        assert amount or edge.sigma_um == pytest.approx(61, rel=0.05)
        cycles = np.linspace(0, 0.5, 500)  # a pixel
        true = np.sinc(cycles) * gaussian(cycles, 1.5) * (1 + amount - amount * gaussian(cycles, 2))
        for share in (0.5, 0.1):
            assert edge.falls_to(share) == pytest.approx(25 * cycles[np.argmax(true < share)], rel=0.03)


def gaussian(cycles, sigma):
    return np.exp(-2 * (np.pi * sigma * cycles) ** 2)


@pytest.mark.parametrize(
    ("rates", "dots", "doubt"),
    [
        ({1: 0.42, 2: 0.0024, 3: 0}, 2.1, 0.11),
        ({2: 0.31, 3: 0.0002}, 2.85, 0.1),
        ({3: 0}, 2.5, 0.5),
        ({2: 0.26, 3: 0}, 2.8, 0.33),
    ],
    ids=["carried on", "between two sizes", "no rate", "from many errors to none"],
)
def test_the_finest_cell_lies_under_the_recommended_one(rates, dots, doubt):
    seen = [Sighting(Mock(cell_dots=size, cells=Mock(size=50_000)), None, rate, None) for size, rate in rates.items()]
    assert finest_cell_um(seen, 3, 1) == pytest.approx((dots, doubt), abs=0.01)


@pytest.mark.parametrize("quality", [0, 30, 60, 75, 90])
def test_jpeg_is_found_in_the_pixels(quality):
    scan = cv2.GaussianBlur(np.random.default_rng(0).integers(0, 256, (320, 320), np.uint8), (0, 0), 0.8)
    assert jpeg_quality(through_jpeg(scan, quality) if quality else scan) == pytest.approx(quality, abs=2)


def test_the_solver_keeps_to_its_bounds():
    x = np.linspace(0, 2, 20)
    unknowns = {"a": Unknown(0, 10, 1e-4), "b": Unknown(0, 1, 1e-4)}

    def fitted(a, b):
        return solve(lambda v: v["a"] * np.exp(v["b"] * x) - a * np.exp(b * x), {"a": 1, "b": 0}, unknowns, rounds=40)

    assert fitted(3, 0.7) == pytest.approx({"a": 3, "b": 0.7}, rel=1e-3)
    assert fitted(3, 1.2)["b"] == 1
