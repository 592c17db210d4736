from dataclasses import replace
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pytest
from forgeries import WORN, retouch
from trials import MARGIN_DOTS, issue_seal, load_cover, sheet
from wear import one_trip

import printsafe
from printsafe.channel.captures import grey
from printsafe.channel.wear import worn_trip
from printsafe.frame.layout import Box
from printsafe.reader.seals import read_seals
from printsafe.verifying.seal.verdict import judge
from tests.documents import PHOTO
from tests.trips import profile, scan, seal, verdict

SIDE = 160


def issued():
    return seal(SIDE, 6)


def worn(wear, *, device="feeder", seed=1, dots=None, strict=False, record=None):
    record = record or issued()
    dots = sheet(record) if dots is None else dots
    box = Box(MARGIN_DOTS, MARGIN_DOTS, *(side - 2 * MARGIN_DOTS for side in dots.shape))
    pixels = worn_trip(dots, 600, profile(device), seed, wear, box=box)
    [found] = read_seals(grey(pixels))
    return judge(found, record, colour=lambda: pixels if pixels.ndim == 3 else None, strict=strict)


@pytest.mark.parametrize(
    ("wear", "kind"),
    [
        ({"cracks": 0.8}, "line"),
        ({"nozzles": 0.25}, "line"),
        ({"streaks": 0.6}, "line"),
        ({"marker": 1.9}, "ink"),
        ({"signature": 0.5}, "ink"),
        ({"stamp": 85}, "ink"),
        ({"staples": 1}, None),
        ({"fold": 0.5}, None),
        ({"lifted-fold": 25}, None),
        ({"crumple": 9}, None),
        ({"rubbing": 55}, None),
        ({"fading": 40}, None),
        ({"driver": 300}, None),
        ({"shadow": 55}, None),
        ({"despeckle": 0.26}, "specks"),
    ],
    ids=str,
)
def test_ordinary_wear_matches_and_is_listed(wear, kind):
    found = worn(wear)
    assert found.verdict == "match" and not found.changed
    assert kind is None or kind in {one.kind for one in found.worn}


@pytest.mark.parametrize(
    ("wear", "device", "cause", "is_the_capture"),
    [
        ({"glare": 320}, "phone", "glare", True),
        ({"app-filter": 2}, "phone", "filter", True),
        ({"marker": 5}, "feeder", "ink or dirt", False),
        ({"rubbing": 150}, "feeder", "rubbed", False),
    ],
    ids=str,
)
def test_wear_past_the_allowance_names_its_cause_and_accuses_no_one(wear, device, cause, is_the_capture):
    found = worn(wear, device=device)
    assert found.verdict == "unreadable" and cause in found.reason
    assert ("ask the issuer" not in found.reason) == is_the_capture and (is_the_capture or "again" not in found.reason)


@pytest.mark.parametrize("kind", WORN)
def test_a_change_does_not_pass_as_wear(kind):
    found = worn({"cracks": 0.3}, dots=retouch(kind, issued(), load_cover(PHOTO, SIDE), 1))
    by_hand = any(word in kind for word in ("pen", "blade", "blot"))
    assert found.verdict in (("altered", "unreadable") if by_hand else ("altered",))


def test_the_noise_under_a_signature_excuses_no_retouching_beside_it():
    assert one_trip(("face changed by adding ink", None, None, 202_688, 1.2))[2] != "match"


def test_thin_marks_are_bounded_in_total():
    dots = sheet(issued())
    for row in range(260, len(dots) - 260, 190):
        dots[row : row + 33, 200:-200] = 255
    assert worn({}, dots=dots).verdict == "unreadable"


def test_a_hole_is_allowed_only_where_it_comes_in_through_the_frame():
    at_edge, inside = sheet(issued()), sheet(issued())
    cv2.circle(at_edge, (MARGIN_DOTS + 150, len(at_edge) * 2 // 3), 71, 255, cv2.FILLED)
    cv2.circle(inside, (len(inside) // 3, len(inside) * 2 // 3), 71, 255, cv2.FILLED)
    punched = worn({}, dots=at_edge)
    assert (punched.verdict, [one.kind for one in punched.worn]) == ("match", ["hole"])
    assert worn({}, dots=inside).verdict == "unreadable"


def test_strict_allows_a_crease_but_no_ink():
    assert worn({"nozzles": 0.25}, strict=True).verdict == "match"
    signed = worn({"signature": 0.4}, strict=True)
    assert signed.verdict == "altered" and signed.changed


def test_pale_coloured_ink_that_turns_no_cell_is_still_ink():
    pixels = cv2.cvtColor(scan(issued(), "feeder"), cv2.COLOR_GRAY2RGB)
    pixels[300:320, 200:500] = pixels[300:320, 200:500] * (1, 0.95, 0.55)
    [found] = read_seals(grey(pixels))
    assert judge(found, issued(), colour=lambda: pixels, strict=True).verdict == "altered"
    tinted = (cv2.cvtColor(scan(issued(), "feeder"), cv2.COLOR_GRAY2RGB) * (1, 0.93, 0.7)).astype(np.uint8)
    assert judge(read_seals(grey(tinted))[0], issued(), colour=lambda: tinted, strict=True).verdict == "match"


def test_a_seal_too_crumpled_to_count_its_cells_is_not_accused():
    assert {worn({"crumple": 27}, seed=seed).verdict for seed in (2, 3)} <= {"match", "unreadable"}


def test_a_dark_stroke_beside_a_pale_one_is_not_accused():
    cells = issued().share1.copy()
    cells[100:102, 30:90], cells[102:105, 30:90] = 0, 255
    assert worn({}, dots=sheet(replace(issued(), share1=cells))).verdict in ("match", "unreadable")


def test_a_pleat_that_swallows_whole_cells_is_no_alteration():
    pixels = scan(issued(), "feeder")
    assert verdict(np.delete(pixels, np.s_[340:349], axis=0), issued()).verdict == "match"


@cache
def on_white():
    return issue_seal(np.pad(load_cover(PHOTO, 64), 64, constant_values=255), 6, "island")


def test_wear_may_not_hide_the_little_grain_that_a_picture_has():
    cells = on_white().share1.copy()
    cells[70:76], cells[90:96], cells[110:116] = 255, 255, 255
    assert worn({}, dots=sheet(replace(on_white(), share1=cells)), record=on_white()).verdict != "match"


def test_the_shared_cases(shared_data):
    cases = shared_data.parent / "cases"
    results = {Path(one.file).stem: one for one in printsafe.verify(cases / "scans", job=cases / "job")}
    assert "glare" in results.pop("glare").reason and "filter" in results.pop("app-filter").reason
    assert {one.verdict for one in results.values()} == {"match"}
    assert [area.kind for area in results["signed"].worn] == ["ink"]
