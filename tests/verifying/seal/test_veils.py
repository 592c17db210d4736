"""What a person sees on a seal whose cells are all as issued."""

from functools import cache

import cv2
import pytest
from faces import portrait_seal, portraits, with_face
from trials import sheet

from printsafe.channel.trip import trip
from printsafe.channel.wear import worn_trip
from printsafe.halftone.embed import dither
from printsafe.web.retakes import capture_cause
from tests.trips import only_seal, profile, verdict


@cache
def holder():
    return portrait_seal(portraits(None)[0], "certificate", 1)


def on_screen(way, opacity, whole):
    page = with_face(holder(), portraits(None)[1], way, opacity, whole=whole)
    return cv2.resize(page, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("way", ["in dots", "as a veil"])
def test_another_face_that_hides_the_holders_is_no_match(way, whole):
    assert verdict(on_screen(way, 0.7, whole), holder()).verdict != "match"


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("way", ["as a veil", "by darkening", "by lightening"])
def test_a_face_that_could_be_a_shadow_or_glare_is_never_a_clean_match(way, whole):
    found = verdict(on_screen(way, 0.5, whole), holder())
    assert found.verdict == "unreadable" or found.picture_marked


def test_a_printed_veil_is_named_from_the_scan_alone():
    page = with_face(holder(), portraits(None)[1], "as a veil", 0.6, whole=False)
    scan = trip(dither(page), 600, profile("feeder"), 1)
    found = verdict(scan, holder())
    assert (found.verdict, found.reason.code) == ("unreadable", "picture-veiled")
    assert capture_cause(only_seal(scan)).code == "picture-veiled"


@pytest.mark.parametrize(
    ("device", "wear", "is_marked"),
    [
        ("phone", {"dust": 2}, False),
        ("feeder", {"fold": 0.3, "streaks": 0.3}, False),
        ("laser", {"cracks": 0.5, "fading": 30}, False),
        ("laser", {"signature": 0.4}, True),
        ("feeder", {"stain": 35}, True),
    ],
)
def test_ink_and_stains_get_the_caveat_and_folds_and_dust_do_not(device, wear, is_marked):
    scan = worn_trip(sheet(holder()), 600, profile(device), 2, wear)
    found = verdict(scan if scan.ndim == 2 else cv2.cvtColor(scan, cv2.COLOR_RGB2GRAY), holder())
    assert (found.verdict, found.picture_marked) == ("match", is_marked)
