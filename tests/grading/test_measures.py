from functools import cache

import cv2
import numpy as np
import pytest
from calibrating import other_trip
from grading import Capture, crossing_db, first_seal, one_capture
from trials import sheet

from printsafe.channel.sensor import total_blur_um
from printsafe.channel.trip import trip
from printsafe.grading import margin
from printsafe.grading.causes import limiting_measure
from printsafe.grading.measures import measure_seal
from tests.trips import only_seal, profile, scan, seal

CELL_UM = 4 * 25_400 / 600


def measured(pixels):
    return measure_seal(pixels, only_seal(pixels))


@cache
def on(name, seed=1):
    return measured(scan(seal(), name, seed))


@pytest.fixture
def roughly(monkeypatch):
    monkeypatch.setattr(margin, "_MOST_TRIALS", 1)


def test_devices_with_no_wrong_cells_are_told_apart_and_repeat():
    laser, feeder, inkjet = (on(name).margin.db for name in ("laser", "feeder", "inkjet"))
    assert laser > feeder + 1 > inkjet + 2
    assert on("laser", 2).margin.db == pytest.approx(laser, abs=0.5)


def test_growth_and_blur_are_the_devices_own():
    shape, inkjet = on("inkjet").shape, profile("inkjet")
    assert np.multiply(shape.growth, CELL_UM) == pytest.approx([inkjet.printer.spread_um] * 2, abs=8)
    assert shape.blur * CELL_UM == pytest.approx(total_blur_um(inkjet), rel=0.1)


def test_that_much_noise_brings_the_safe_error_rate_on_another_simulator():
    pixels, truth = other_trip(sheet(seal()), 600, profile("feeder"), 1), seal().share1
    assert abs(crossing_db(pixels, measured(pixels).margin, first_seal, truth, np.ones(truth.shape, bool))) < 1.5


def test_that_much_noise_brings_the_safe_error_rate_in_a_real_photo(shared_data):
    photo = shared_data / "real-photos" / "high_version-005.scan.jpg"
    assert abs(float(one_capture(Capture(photo, photo.with_name("high_version-005.truth.png")))[-1])) < 1.5


@pytest.mark.parametrize(
    ("cause", "fault"),
    [
        ("contrast", {"printer": {"ink_reflectance": 0.4}}),
        ("growth", {"printer": {"spread_um": 85}}),
        ("blur", {"scanner": {"blur_um": 80}}),
        ("noise", {"printer": {"ragged_um": 26}}),
        ("resolution", {"scanner": {"dpi": 220}}),
    ],
)
def test_a_fault_costs_margin_and_is_named(cause, fault, roughly):
    measures = measured(scan(seal(96), **fault))
    assert limiting_measure(measures) == cause
    assert measures.margin.db < 9


def test_growth_across_is_told_from_growth_down_whichever_way_up(roughly):
    wider = cv2.erode(sheet(seal(96)), np.ones((1, 2), np.uint8))
    pixels = np.ascontiguousarray(np.rot90(trip(wider, 600, profile(printer={"spread_um": 0}), 1)))
    assert measured(pixels).shape.growth == pytest.approx((0.25, 0), abs=0.05)


def test_a_stretched_or_bent_seal_is_measured_as_such(roughly):
    stretched, bent = (measured(scan(seal(96, 6), geometry=one)) for one in ({"scale_x": 1.1}, {"wobble_um": 250}))
    assert stretched.uneven_scale == pytest.approx(0.1, abs=0.01)
    assert [limiting_measure(one) for one in (stretched, bent)] == ["uneven-scale", "grid-error"]


def test_a_streak_that_is_read_with_confidence_still_fails_and_shows_on_the_map():
    pixels = scan(seal())
    middle = pixels.shape[1] // 2
    pixels[:, middle - 3 : middle + 3] = 250
    measures = measured(pixels)
    assert measures.margin.db < 0 and limiting_measure(measures) == "local-damage"
    columns = np.median(measures.margin.local_db, axis=0)
    assert abs(columns.argmin() - len(columns) / 2) < 5 and np.median(columns) > 8
