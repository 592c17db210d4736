from dataclasses import replace

import cv2
import numpy as np
import pytest
from forgeries import WHOLE, forge, made_to_agree
from trials import issue_seal, load_cover
from verdicts import shrunk, upper_bound

import printsafe
from printsafe.channel import damage
from printsafe.channel.trip import trip
from printsafe.frame.header import plan_header
from printsafe.frame.layout import Box
from printsafe.frame.pattern import ring_cells, seal_cells
from printsafe.issuing.seal.grain import require_grain
from tests.documents import PHOTO
from tests.trips import profile, scan, seal, verdict

COVER = load_cover(PHOTO, 160)


@pytest.mark.parametrize("name", ["laser", "inkjet", "feeder", "phone", "paper"])
def test_a_dusty_genuine_seal_matches(name):
    dpi = {"feeder": 300, "paper": 1200}.get(name, 600)
    assert verdict(damage.dust(scan(seal(), name), dpi, 1, per_cm2=5), seal()).verdict == "match"


@pytest.mark.parametrize("kind", WHOLE)
def test_forgeries_in_a_genuine_frame_are_refused(kind):
    judgement = verdict(scan(seal(), "feeder", cells=forge(kind, seal(), COVER, COVER[::-1].copy(), 1)), seal())
    assert judgement.verdict == "mismatch"


def test_a_slightly_retouched_photo_that_keeps_most_cells_is_refused():
    cells = made_to_agree(cv2.add(COVER, 12), seal().share1, 1)
    assert np.mean(cells != seal().share1) < 0.06
    assert verdict(scan(seal(), cells=cells), seal()).verdict in ("altered", "mismatch")


def test_spoiling_the_ring_buys_a_forger_no_allowance():
    layout, random = seal().layout, np.random.default_rng(0)
    cells = seal_cells(plan_header(seal().id, 1, COVER.shape, 25.4 / 150), seal().share1)
    retouched = np.zeros(cells.shape, bool)
    retouched[40:100, 60:120] = True
    cells[(ring_cells(layout) | retouched) & (random.random(cells.shape) < 0.12)] = 0
    pixels = trip(np.pad(cells.repeat(4, 0).repeat(4, 1), 90, constant_values=255), 600, profile(), 1)
    assert verdict(pixels, seal()).verdict != "match"


def test_the_holder_of_a_shared_film_cannot_make_a_match():
    ours, theirs = (
        printsafe.embed(COVER, None, seal().mark, key=key, fixed_share=seal().share2).share1 for key in "ab"
    )
    assert verdict(scan(seal(), cells=theirs), replace(seal(), share1=ours)).verdict in ("altered", "mismatch")


def test_a_blurred_forgery_is_never_a_match():
    forged = scan(seal(), cells=seal(secret="forger").share1)
    for sigma in (2, 4):
        assert verdict(cv2.GaussianBlur(forged, (0, 0), sigma), seal()).verdict != "match"


@pytest.mark.parametrize("source", ["another secret", "moved by a cell"])
@pytest.mark.parametrize("corner", [(0, 0), (47, 81), (100, 9)])
def test_a_patch_with_the_right_tones_is_located(source, corner):
    patch, cells = Box(*corner, 32, 32), seal().share1.copy()
    other = seal(secret="forger").share1 if source == "another secret" else np.roll(cells, 1, axis=1)
    cells[patch.slices] = other[patch.slices]
    judgement = verdict(scan(seal(), "feeder", cells=cells), seal())
    assert judgement.verdict == "altered"
    [found] = judgement.changed
    assert np.abs(np.subtract(found, patch)).max() <= 6


def test_a_patch_in_a_pale_area_is_found_by_its_few_dots():
    cover = COVER.copy()
    cover[20:120, 20:120] = 250
    issued, patch = issue_seal(cover, 4, "issuer"), Box(60, 60, 32, 32)
    cells = issued.share1.copy()
    cells[patch.slices] = cells[patch.slices][::-1, ::-1]
    assert verdict(scan(issued, "feeder", cells=cells), issued).verdict == "altered"


def blurred_in_one_place(pixels):
    pixels[250:500, 250:500] = cv2.GaussianBlur(pixels, (0, 0), 4)[250:500, 250:500]
    return pixels


@pytest.mark.parametrize(
    "spoil",
    [
        *(lambda pixels, sigma=sigma: cv2.GaussianBlur(pixels, (0, 0), sigma) for sigma in (3.2, 4.2)),
        *(lambda pixels, f=f: cv2.resize(pixels, None, fx=f, fy=f, interpolation=cv2.INTER_AREA) for f in (0.25, 0.22)),
        blurred_in_one_place,
    ],
)
def test_a_poor_scan_of_a_genuine_seal_is_no_accusation(spoil):
    judgement = verdict(spoil(scan(seal(256))), seal(256))
    assert judgement.verdict == "unreadable" or (judgement.verdict == "match" and judgement.cell_error_rate < 0.02)


def test_an_island_that_was_counted_a_cell_out_still_matches():
    issued = issue_seal(np.pad(load_cover(PHOTO, 96), 48, constant_values=255), 4, "island")
    assert verdict(scan(issued, cells=np.roll(issued.share1, 1, axis=0)), issued).verdict == "match"


def test_the_frame_alone_settles_some_verdicts():
    pixels = scan(seal())
    assert verdict(pixels, None).verdict == "unknown"
    assert verdict(pixels, replace(seal(), revoked="revoked on 2031-01-01")).verdict == "revoked"
    assert verdict(pixels, replace(seal(), id="f" * 12)).verdict == "mismatch"
    assert verdict(pixels, seal(128)).verdict == "mismatch"


def test_a_picture_without_grain_is_refused():
    line_art = cv2.putText(np.full((160, 160), 255, np.uint8), "AB", (10, 120), cv2.FONT_HERSHEY_SIMPLEX, 3, 0, 12)
    for share in (np.zeros((160, 160), np.uint8), (line_art > 127) * np.uint8(255)):
        with pytest.raises(printsafe.InputError, match=r"logo\.png: too little information"):
            require_grain(share, "logo.png")
    require_grain(printsafe.dither(np.full((160, 160), 245, np.uint8)), "pale.png")


def test_the_benchmarks_confidence_bound():
    assert upper_bound(0, 1000) == pytest.approx(1 - 0.05 ** (1 / 1000))
    assert upper_bound(5, 100) == pytest.approx(0.1023, abs=1e-4)


@pytest.mark.parametrize(("scale", "smoothing", "device"), [(0.96, 1.1, "feeder"), (0.97, 1.1, "laser")])
def test_a_seal_that_a_driver_has_shrunk_and_screened_is_not_accused(scale, smoothing, device):
    found = verdict(trip(shrunk(seal(128), scale, smoothing), 600, profile(device), 1), seal(128))
    assert (found.verdict, found.reason.code) == ("unreadable", "ragged-print")
