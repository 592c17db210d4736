from dataclasses import replace

import cv2
import numpy as np
import pytest
from trials import issue_seal, load_cover, sheet

from printsafe.channel import damage, folds, pens
from printsafe.channel.trip import trip
from printsafe.frame import header
from printsafe.frame.layout import Box, Layout
from printsafe.frame.pattern import border_modules
from printsafe.reader.seals import read_seals
from tests.documents import PHOTO
from tests.trips import NEAR_PHONE, only_seal, profile, scan, seal, wrong_share


@pytest.mark.parametrize("name", ["laser", "inkjet", "feeder", "phone"])
@pytest.mark.parametrize("cell_dots", [4, 3])
def test_cells_come_back_from_every_trip(name, cell_dots):
    issued = seal(256, cell_dots)
    limit = 0.0002 if cell_dots == 4 else 0.0005 if name == "laser" else 0.02
    nearer = NEAR_PHONE if (name, cell_dots) == ("phone", 3) else {}
    assert wrong_share(scan(issued, name, scanner=nearer), issued) <= limit


def test_two_dot_cells_are_read_at_1200_dpi():
    issued = seal(256, 2)
    assert wrong_share(scan(issued, scanner={"dpi": 1200}), issued) < 0.02


def turned(pixels, degrees):
    pixels = np.pad(pixels, len(pixels) // 4, constant_values=245)
    matrix = cv2.getRotationMatrix2D((pixels.shape[1] / 2, pixels.shape[0] / 2), degrees, 1)
    return cv2.warpAffine(pixels, matrix, pixels.shape[::-1], flags=cv2.INTER_CUBIC, borderValue=245)


SEAL_BOX = Box(90, 90, 784, 784)
CHANGES = {
    "turned 37°": lambda pixels: turned(pixels, 37),
    "upside down": lambda pixels: pixels[::-1, ::-1],
    "mirrored and turned": lambda pixels: turned(pixels[:, ::-1], 250),
    "unequal axes": lambda pixels: cv2.resize(pixels, None, fx=0.93, fy=0.6, interpolation=cv2.INTER_AREA),
    "black and white": lambda pixels: (pixels > 110) * np.uint8(255),
    "dim": lambda pixels: pixels // 4 + 20,
    "tinted": lambda pixels: damage.tinted_paper(pixels, 600, 1),
    "lost corner": lambda pixels: damage.lost_corner(pixels, 600, 1, size_mm=5, box=SEAL_BOX),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_scan_is_read_however_it_lies(change):
    assert wrong_share(CHANGES[change](scan(seal())), seal()) <= 0.0002


@pytest.mark.parametrize("harm", [folds.fold, pens.pen_strokes])
def test_damage_costs_only_the_cells_under_it(harm):
    found = only_seal(harm(scan(seal()), 600, 2, box=SEAL_BOX))
    assert found.problem is None and np.mean(found.cells != seal().share1) < 0.015


def test_a_steep_photo_of_a_curled_page_in_shadow():
    camera = {"tilt_deg": 30, "curl_mm": 8, "shadow": 0.6}
    assert wrong_share(scan(seal(), "phone", camera=camera), seal()) <= 0.0002


def test_a_feeder_that_wobbles_by_more_than_a_cell():
    pixels = scan(seal(256), "feeder")
    rows, columns = np.indices(pixels.shape, np.float32)
    wobbly = cv2.remap(pixels, columns, rows + 1.5 * np.sin(rows / 14), cv2.INTER_CUBIC)
    assert wrong_share(wobbly, seal(256)) <= 0.0002


def test_blank_areas_are_bridged():
    cover = np.pad(load_cover(PHOTO, 128), 64, constant_values=255)
    issued = issue_seal(cover, 4, "island")
    assert wrong_share(scan(issued, "feeder"), issued) <= 0.0002


@pytest.mark.parametrize("step", [1, 4])
def test_a_clean_bitmap_cropped_to_its_frame(step):
    assert wrong_share(sheet(seal())[90:-90:step, 90:-90:step], seal()) == 0


def test_several_seals_among_text_come_in_reading_order():
    seals = [replace(seal(96, 6, f"holder {number}"), id=f"{number:012x}") for number in range(4)]
    page = np.block([[sheet(one) for one in seals[:2]], [sheet(one) for one in seals[2:]]])
    cv2.putText(page, "Certificate of good order " * 3, (0, len(page) // 2 + 20), cv2.FONT_HERSHEY_SIMPLEX, 2, 0, 5)
    found = read_seals(trip((page > 127) * np.uint8(255), 600, profile("feeder"), 1))
    assert [one.header.id for one in found] == [one.id for one in seals]
    assert all(np.array_equal(one.cells, issued.share1) for one, issued in zip(found, seals, strict=True))


def test_confidence_and_quality_tell_of_errors_without_a_reference():
    good, poor = only_seal(scan(seal())), only_seal(scan(seal(), scanner={"noise": 80}))
    wrong = poor.cells != seal().share1
    assert good.quality.estimated_error_rate < 1e-4 < wrong.mean()
    assert wrong.mean() / 4 < poor.quality.estimated_error_rate < wrong.mean() * 4
    assert np.median(poor.confidence[wrong]) < 0.9 < np.median(poor.confidence[~wrong])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda: scan(seal(256), scanner={"dpi": 120}), "0.8 pixels a cell; scan at 600 dpi"),
        (lambda: cv2.GaussianBlur(scan(seal(256)), (0, 0), 4.5), "blurred"),
        (lambda: scan(seal(256))[:, :1000], "right edge cut off"),
        (lambda: scan(seal(256))[400:], "top edge cut off"),
    ],
)
def test_an_unreadable_scan_says_why(spoil, words):
    assert words in only_seal(spoil()).problem


def test_a_frame_from_a_later_release_asks_for_an_upgrade(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(header, "header_bytes", lambda *_: bytes([0x30]) + bytes(13))
        dots = sheet(seal())
    assert "version 3 is newer" in only_seal(dots).problem


def test_a_small_picture_of_a_vast_seal_is_refused_unread():
    vast = header.Header("0" * 12, 1, Layout(8192, 8192, 63), 0.01)
    found = only_seal(np.pad(np.kron(~border_modules(vast), np.full((4, 4), 255, np.uint8)), 20, constant_values=255))
    assert found.reading is None and "0.1 pixels a cell" in found.problem


@pytest.mark.parametrize("shape", [(1, 1), (3, 40_000), (700, 500)])
def test_pages_with_no_seal(shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    assert read_seals(noise) == read_seals(np.full(shape, 255, np.uint8)) == []
