import math

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from printsafe.channel.ink import screen, spread_ink
from printsafe.channel.profile import Camera, Profile, Scanner, load_profile, vary
from printsafe.channel.sensor import total_blur_um
from printsafe.channel.trip import stacked_trip, trip
from printsafe.channel.view import plan_view
from printsafe.errors import InputError

NAMES = ["laser", "inkjet", "feeder", "phone", "paper"]
LINEAR = vary(Profile(scanner=Scanner(gamma=1, paper_level=240, background=1)), printer={"ink_reflectance": 0})


def bar(width=40):
    dots = np.full((200, 200), 255, np.uint8)
    dots[:, 80 : 80 + width] = 0
    return dots


def ink_across(scan):
    return 1 - scan[20:-20].mean(axis=0) / 240


@pytest.mark.parametrize("name", NAMES)
def test_a_seed_gives_one_scan(name):
    profile = load_profile(name)
    first = trip(bar(), 600, profile, 1)
    assert first.dtype == np.uint8
    assert np.array_equal(first, trip(bar(), 600, profile, 1))
    assert not np.array_equal(first, trip(bar(), 600, profile, 2))


@pytest.mark.parametrize("printer_dpi", [300, 600, 1200])
@pytest.mark.parametrize("spread", [-30, 0, 7, 38, 100, 190])
def test_a_line_prints_wider_by_the_spread(printer_dpi, spread):
    scan = trip(np.tile(bar(), (10, 1)), printer_dpi, vary(LINEAR, printer={"spread_um": spread, "ragged_um": 8}), 0)
    assert ink_across(scan).sum() * 25400 / 600 - 40 * 25400 / printer_dpi == pytest.approx(spread, abs=2)


@pytest.mark.parametrize(("printer_dpi", "dpi"), [(600, 600), (600, 1200), (300, 600), (1200, 300)])
def test_blur_is_in_microns(printer_dpi, dpi):
    profile = vary(LINEAR, printer={"blur_um": 30}, scanner={"dpi": dpi, "blur_um": 45}, geometry={"scale_x": 1.03})
    slope = np.diff(ink_across(trip(np.tile(bar(100)[:, :160], (2, 1)), printer_dpi, profile, 0)))[:-12]
    at = np.arange(len(slope))
    variance = np.average((at - np.average(at, weights=slope)) ** 2, weights=slope) - 1 / 12
    assert math.sqrt(variance) * 25400 / dpi / 1.03 == pytest.approx(total_blur_um(profile), rel=0.1)


def test_blur_mixes_light_before_gamma():
    lines = np.tile(np.array([0, 255], np.uint8), (100, 50))
    scan = trip(lines, 600, vary(LINEAR, scanner={"gamma": 2.2, "blur_um": 80}), 0)
    assert scan[20:80, 20:80].mean() == pytest.approx(240 * 0.5 ** (1 / 2.2), abs=1.5)


@pytest.mark.parametrize("name", NAMES)
def test_the_view_says_where_a_point_lands(name):
    dots = np.full((500, 700), 255, np.uint8)
    dots[100:120, 600:620] = 0
    profile = vary(load_profile(name), geometry={"rotation_deg": 100}, scanner={"background": 1})
    scan, spot = (
        trip(dots, 600, profile, 3),
        plan_view(dots, 600, profile, 3).to_scan(np.array(610 + 110j) * 25.4 / 600),
    )
    ys, xs = np.nonzero(scan < 70)
    assert abs(complex(xs.mean(), ys.mean()) - spot) < 0.6


def test_scale_shear_and_warp_are_as_the_profile_says():
    profile = vary(load_profile("laser"), geometry={"wobble_um": 0})
    view = plan_view(np.zeros((297, 210), np.uint8), 25.4, profile, 5)
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(2, 210, 4.0), np.arange(2, 297, 4.0)))
    basis, seen = np.stack([x, y, np.ones_like(x)], axis=1), view.to_scan(x + 1j * y) * 25.4 / 600
    right, down, _ = affine = np.linalg.lstsq(basis, seen)[0]
    assert (abs(right), abs(down)) == pytest.approx((1.005, 0.995), abs=1e-4)
    assert 90 - np.degrees(np.angle(down / right)) == pytest.approx(0.2, abs=0.01)
    assert 1000 * np.sqrt(np.mean(np.abs(seen - basis @ affine) ** 2)) == pytest.approx(70, rel=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_a_camera_steps_back_until_the_ink_fits(seed):
    page = np.full((297, 210), 255, np.uint8)
    page[30:260, 20:190] = 0
    view = plan_view(page, 25.4, replace(load_profile("phone"), camera=Camera(tilt_deg=30, curl_mm=4)), seed)
    corners = view.to_scan(np.array([20 + 30j, 190 + 30j, 190 + 260j, 20 + 260j]))
    assert view.shape == (4000, 3000)
    assert 200 < view.dpi < 420
    assert ((corners.real > 0) & (corners.real < 3000) & (corners.imag > 0) & (corners.imag < 4000)).all()


@pytest.mark.parametrize(
    ("table", "key", "value"),
    [
        *[("printer", key, 50) for key in ("ragged_um", "specks_per_cm2", "voids_per_cm2")],
        ("printer", "banding", 0.2),
        ("geometry", "wobble_um", 60),
        *[("scanner", key, 0.5) for key in ("shading", "sharpen", "flare")],
        *[("scanner", key, 20) for key in ("noise", "jpeg_quality", "black_level")],
    ],
)
def test_each_effect_shows(table, key, value):
    plain, changed = (trip(bar(), 600, profile, 0) for profile in (LINEAR, vary(LINEAR, **{table: {key: value}})))
    assert cv2.absdiff(plain[:190, :190], changed[:190, :190]).max() > 8


def test_a_film_adds_its_ink_where_it_was_moved_to():
    scan = stacked_trip(bar(), bar(), 600, LINEAR, 0, shift_mm=(10 * 25.4 / 600, 0))
    assert np.flatnonzero(ink_across(scan) > 0.5)[[0, -1]].tolist() == [80, 129]


@given(st.floats(-3, 3), st.integers(0, 99))
def test_spread_is_continuous_and_bounded(reach, seed):
    inked = np.random.default_rng(seed).random((12, 9)) < 0.2
    cover, more = spread_ink(inked, reach), spread_ink(inked, reach + 0.01)
    assert 0 <= cover.min() <= cover.max() <= 1
    assert -1e-6 <= (more - cover).mean() < 0.03


def test_the_screen_keeps_dots_and_tones():
    assert np.array_equal(screen(bar()[:197, :195]), bar()[:197, :195])
    assert screen(np.full((64, 64), 100, np.uint8)).mean() == pytest.approx(100, abs=3)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (33, 7)])
def test_tiny_and_blank_sheets_travel(name, shape):
    assert trip(np.full(shape, 255, np.uint8), 600, load_profile(name), 0).max() > 100


@pytest.mark.parametrize(
    ("dots", "dpi", "seed"),
    [(bar().astype(float), 600, 0), (bar()[:0], 600, 0), (bar(), math.nan, 0), (bar(), 600, -1), (bar(), 1, 0)],
)
def test_bad_arguments_are_refused(dots, dpi, seed):
    with pytest.raises(InputError):
        trip(dots, dpi, LINEAR, seed)
