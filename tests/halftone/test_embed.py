import hashlib

import numpy as np
import pytest

from printsafe.errors import InputError
from printsafe.halftone.embed import dither, embed
from printsafe.halftone.names import DECODINGS, METHODS
from printsafe.halftone.quality import eye_psnr
from printsafe.halftone.scores import cb_cdr, decode

GREY, WHITE = np.full((8, 9), 100, np.uint8), np.full((8, 9), 255, np.uint8)


def score(pair, mark, decoding="xnor"):
    return cb_cdr(decode(pair.share1, pair.share2, decoding), mark)


def test_any_layout_or_whole_number_type_gives_the_same_cells(photo, rings):
    pair = embed(photo, photo, rings)
    strided = np.repeat(photo, 2, axis=1)[:, ::2]
    for inputs in [(np.asfortranarray(photo), strided, rings > 0), (photo.astype(int), None, rings.tolist())]:
        np.testing.assert_array_equal(embed(*inputs).share2, pair.share2)


def test_no_strength_is_plain_dithering(photo, rings):
    pair = embed(photo, photo.T, rings, strength=0)
    np.testing.assert_array_equal([pair.share1, pair.share2], [dither(photo), dither(photo.T)])


def test_asking_for_the_distortion_changes_no_cell(photo, rings):
    plain, measured = embed(photo, photo, rings), embed(photo, photo, rings, distortion=True)
    assert plain.distortion1 is None
    assert measured.distortion1.any()
    np.testing.assert_array_equal(plain.share1, measured.share1)


@pytest.mark.parametrize("method", METHODS)
def test_forcing_on_white_can_be_set_either_way(photo, rings, method):
    for force in (True, False):
        pair = embed(photo, photo, rings, method, force_white=force)
        assert (pair.share1 == pair.share2)[rings == 255].all() == force


@pytest.mark.parametrize(("method", "decoding", "target"), [("cadeed-ni", "xnor", 0.8), ("dhdced", "and", 0.52)])
def test_a_target_is_just_reached_by_the_strength_reported(photo, rings, method, decoding, target):
    pair = embed(photo, photo, rings, method, decode=decoding, target_cb_cdr=target)
    assert target <= score(pair, rings, decoding) < target + 0.005
    np.testing.assert_array_equal(embed(photo, photo, rings, method, pair.strength, decoding).share1, pair.share1)


def test_a_target_that_needs_no_strength_gets_none(photo, rings):
    assert embed(photo, photo, rings, target_cb_cdr=0.5).strength == 0


def test_a_target_out_of_reach_says_what_is_in_reach(photo, rings):
    with pytest.raises(InputError, match=r"out of reach.*ask for 0\.\d+ or less") as refusal:
        embed(photo, photo, rings, decode="and", target_cb_cdr=0.99)
    most = float(str(refusal.value).split()[-3])
    assert score(embed(photo, photo, rings, decode="and", target_cb_cdr=most), rings, "and") >= most


@pytest.mark.parametrize("method", METHODS)
def test_one_film_shows_each_document_its_own_mark(photo, rings, method):
    film = dither(photo, key="film")
    marks = rings, np.roll(rings, 24, axis=1)
    for number, (own, other) in enumerate([marks, marks[::-1]]):
        pair = embed(photo, None, own, method, key=number, fixed_share=film)
        np.testing.assert_array_equal(pair.share2, film)
        assert score(pair, own) > score(embed(photo, photo, own), own) - 0.03
        assert score(pair, own) > score(pair, other) + 0.12
        assert eye_psnr(pair.share1, photo) > 31


def test_two_keys_differ_against_one_film(photo, rings):
    film = dither(photo, key="film")
    first, second = (embed(photo, None, rings, key=key, fixed_share=film).share1 for key in (1, 2))
    assert (first != second).mean() > 0.05


def test_keys_of_each_type_are_repeatable_and_distinct(photo, rings):
    keys = [None, 0, 1, -1, 2**300, "1", "é", "", b"1", b""]
    cells = [embed(photo, photo, rings, key=key).share1.tobytes() for key in keys]
    assert len(set(cells)) == len(keys)
    assert embed(photo, photo, rings, key=np.int64(1)).share1.tobytes() == cells[2]


def test_a_key_gives_the_same_cells_on_every_machine():
    cover = (np.arange(64 * 80).reshape(64, 80) // 7 % 256).astype(np.uint8)
    pair = embed(cover, cover, cover % 50 > 20, key=b"frozen")
    assert hashlib.sha256(pair.share1.tobytes() + pair.share2.tobytes()).hexdigest()[:16] == "6fd18603ee0628a6"


@pytest.mark.parametrize("method", ["cadeed-ni", "refined"])
@pytest.mark.parametrize("tone", [32, 64, 85, 100, 127, 128, 170, 191])
def test_on_flat_tones_no_tile_of_two_jobs_is_alike(rings, tone, method):
    cover = np.full((128, 128), tone, np.uint8)
    first, second = (embed(cover, cover, rings[:128, :128], method, key=key).share1 for key in (1, 2))
    chance = 1 - 2 * (tone / 255) * (1 - tone / 255)
    agreement = (first == second).reshape(4, 32, 4, 32).mean(axis=(1, 3))
    assert abs(agreement.mean() - chance) < 0.03
    assert abs(agreement - chance).max() < 0.45 * (1 - chance)


@pytest.mark.parametrize("decoding", DECODINGS)
def test_a_key_costs_little_and_leaves_only_chance_agreement(research, decoding):
    covers, mark = research
    for cover in covers:
        plain, first, second = (embed(cover, cover, mark, decode=decoding, key=key) for key in (None, 1, 2))
        assert abs(score(plain, mark, decoding) - score(first, mark, decoding)) < 0.005
        chance = np.mean(1 - 2 * (cover / 255) * (1 - cover / 255))
        assert (first.share1 == second.share1).mean() < chance + 0.08


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cover1": np.zeros((8, 9, 3), np.uint8)}, r"cover1 has shape \(8, 9, 3\)"),
        ({"cover1": np.zeros((0, 9), np.uint8)}, "cover1 is empty"),
        ({"cover1": "photo.png"}, "cover1 is of type str"),
        ({"cover1": None}, "cover1 is of type NoneType"),
        ({"cover1": [[1], [2, 3]]}, "cover1 is not an array"),
        ({"cover1": GREY / 255}, "cover1 is of type float64"),
        ({"cover1": GREY.astype(np.uint16) * 257}, "cover1 runs from"),
        ({"cover2": GREY * np.nan}, "cover2 holds NaN"),
        ({"cover2": GREY.T}, r"cover2 has shape \(9, 8\) and cover1 has shape \(8, 9\)"),
        ({"mark": WHITE[1:]}, "mark has shape"),
        ({"mark": WHITE // 255}, "mark holds values other than 0"),
        ({"fixed_share": GREY}, "fixed_share holds values other than 0"),
        ({"fixed_share": WHITE.T}, "fixed_share has shape"),
        ({"method": "best"}, "unknown method 'best'; choose one of: dhced"),
        ({"decode": "xor"}, "unknown decoding"),
        ({"kernel": None}, "unknown kernel"),
        ({"strength": -1}, "strength is -1"),
        ({"strength": float("nan")}, "strength is nan"),
        ({"strength": float("inf")}, "strength is inf"),
        ({"strength": "20"}, "strength is '20'"),
        ({"strength": 1, "target_cb_cdr": 0.8}, "give one of them"),
        ({"target_cb_cdr": 85}, "target CB-CDR is 85"),
        ({"key": 1.5}, "key is of type float"),
        ({"p": 0}, "p is 0"),
        ({"alpha": -1}, "alpha is -1"),
        ({"nvf_window": 4}, "nvf_window is 4"),
        ({"if_window": 17}, "if_window is 17"),
        ({"mask1": GREY * -1.0}, "mask1 runs from"),
        ({"mask2": np.ones((2, 2))}, "mask2 has shape"),
        ({"importance": GREY * np.nan}, "importance holds NaN"),
        ({"method": "refined", "distortion": True}, "refined moves dots"),
    ],
)
def test_bad_input_is_named_in_one_line(change, message):
    with pytest.raises(InputError, match=message) as refusal:
        embed(**{"cover1": GREY, "cover2": GREY, "mark": WHITE, **change})
    assert "\n" not in str(refusal.value)
