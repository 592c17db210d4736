import numpy as np
import pytest

import printsafe
from printsafe.channel.trip import trip
from printsafe.files.images import load_bitmap, load_picture
from printsafe.reader.reference import read_frameless
from printsafe.reader.seals import read_seals
from tests.trips import profile, seal


def frameless(bitmap, name="feeder"):
    return trip(np.pad(bitmap.repeat(4, 0).repeat(4, 1), 200, constant_values=255), 600, profile(name), 3)


def flipped(bitmap, share):
    return np.where(np.random.default_rng(0).random(bitmap.shape) < share, ~bitmap, bitmap)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_real_scans_lose_at_most_two_cells(shared_data, number):
    folder = shared_data / "real-scans"
    page, truth = load_picture(folder / f"scan_{number}.jpg"), load_bitmap(folder / f"truth_{number}.png")
    scored = load_bitmap(folder / "scored.png") > 0
    for reference in (truth, flipped(truth, 0.02)):
        assert np.count_nonzero((read_frameless(page, reference).cells != truth) & scored) <= 2
    assert read_seals(page) == []  # QR codes have corner squares too


@pytest.mark.parametrize("bitmap", [seal().share1, printsafe.dither(np.full((90, 140), 150, np.uint8), key=1)])
def test_a_turned_and_mirrored_print_is_found(bitmap):
    assert np.mean(read_frameless(frameless(bitmap).T.copy(), bitmap).cells != bitmap) <= 0.0002


def test_the_reference_never_decides_a_cell():
    printed = seal().share1
    reference = flipped(printed, 0.05)
    reference[40:72, 40:72] = seal(secret="forger").share1[40:72, 40:72]
    assert np.mean(read_frameless(frameless(printed, "laser"), reference).cells != printed) <= 0.0002


def test_an_absent_reference_is_unreadable():
    noise = np.random.default_rng(0).integers(0, 2, (100, 100), np.uint8) * np.uint8(255)
    with pytest.raises(printsafe.UnreadableError, match="not on this page"):
        read_frameless(frameless(seal().share1), noise)
