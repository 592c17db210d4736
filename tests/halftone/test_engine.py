"""The engine against the plain reference, and against the figures of a plain implementation on the paper's covers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from printsafe.halftone.embed import dither, embed
from printsafe.halftone.names import DECODINGS, KERNELS, METHODS
from printsafe.halftone.quality import eye_psnr, nt_psnr, pooled
from printsafe.halftone.scores import cb_cdr, cdr, decode
from tests.halftone import reference

PAPER_METHODS = {"dhced": 20, "dhdced": 20, "seed": 0.0064, "deed": 0.0016, "cadeed-ec": 0.0016, "cadeed-ni": 0.0008}


def pictures(shape, seed=0):
    random = np.random.default_rng(seed)
    slope = np.linspace(20, 235, shape[1])
    noise = random.normal(0, 1, (2, *shape)) * random.choice([2, 30], shape)
    cover1, cover2 = np.clip([slope + noise[0], slope[::-1] + noise[1]], 0, 255).astype(np.uint8)
    blocks = np.kron(random.random((shape[0] // 5 + 1, shape[1] // 5 + 1)) < 0.6, np.full((5, 5), 255, np.uint8))
    return cover1, cover2, blocks[: shape[0], : shape[1]]


def assert_as_reference(*arguments, **options):
    pair = embed(*arguments, **options, distortion=True)
    share1, share2, distortion1, distortion2 = reference.embed(*arguments, **options)
    np.testing.assert_array_equal([pair.share1, pair.share2], [share1, share2])
    np.testing.assert_array_equal([pair.distortion1, pair.distortion2], [distortion1, distortion2])


@pytest.mark.parametrize("equal", [True, False])
@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("decoding", DECODINGS)
@pytest.mark.parametrize("method", PAPER_METHODS)
def test_each_method_is_the_reference_cell_for_cell(method, decoding, kernel, equal):
    cover1, cover2, mark = pictures((37, 41))
    assert_as_reference(cover1, cover1 if equal else cover2, mark, method, PAPER_METHODS[method], decoding, kernel)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("shape", [(1, 1), (1, 70), (70, 1), (2, 3), (5, 1100), (390, 19), (34, 270)])
def test_no_seam_between_tiles_bands_turns_or_strips(shape, kernel):
    assert_as_reference(*pictures(shape), "cadeed-ni", 0.0016, "xnor", kernel)


@pytest.mark.parametrize("decoding", DECODINGS)
@pytest.mark.parametrize(
    ("strength", "options"),
    [
        (0.03, {"p": 1}),
        (0.0001, {"p": 3.5, "alpha": 0.5}),
        (0.002, {"alpha": 0.2, "beta": 3}),
        (0.002, {"nvf_window": 7, "if_window": 5}),
        (0.002, {"nvf_window": 15}),
        (0.002, {"force_white": True}),
        (0.002, dict(zip(("mask1", "mask2", "importance"), np.random.default_rng(1).random((3, 35, 40)), strict=True))),
    ],
)
def test_general_cadeed_is_the_reference_cell_for_cell(strength, options, decoding):
    assert_as_reference(*pictures((35, 40)), "cadeed-ni", strength, decoding, **options)


def test_a_fixed_share_is_the_reference_with_one_side_still():
    cover, other, mark = pictures((35, 40))
    film = dither(other)
    share1, share2, *_ = reference.embed(cover, film, mark, "cadeed-ni", 0.008, movable=[0])
    pair = embed(cover, None, mark, fixed_share=film)
    np.testing.assert_array_equal([pair.share1, pair.share2, share2], [share1, film, film])


def test_a_photograph_scores_as_in_the_reference(photo, rings):
    cover, mark = photo[:128], rings[:128]
    pair = embed(cover, cover, mark)
    plain = reference.embed(cover, cover, mark, "cadeed-ni", 0.0008)
    assert cdr(decode(pair.share1, pair.share2), mark) == pytest.approx(cdr(decode(*plain[:2]), mark), abs=0.005)


@pytest.mark.parametrize(
    ("method", "strength", "figures"),
    [
        ("dhced", 20, (0.867, 39.5, 37.6)),
        ("dhdced", 20, (0.888, 41.3, 37.7)),
        ("deed", 0.0016, (0.832, 50.1, 38.2)),
        ("deed", 0.0064, (0.880, 42.6, 37.9)),
        ("cadeed-ec", 0.0016, (0.854, 48.6, 38.1)),
        ("cadeed-ni", 0.0008, (0.881, 44.0, 37.8)),
        ("cadeed-ni", 0.0016, (0.894, 42.5, 37.5)),
    ],
)
def test_known_figures_on_the_papers_covers(research, method, strength, figures):
    covers, mark = research

    def measure(cover):
        pair = embed(cover, cover, mark, method, strength, distortion=True)
        noise = pooled(nt_psnr(pair.distortion1, cover), nt_psnr(pair.distortion2, cover))
        eye = (eye_psnr(pair.share1, cover) + eye_psnr(pair.share2, cover)) / 2
        return cb_cdr(decode(pair.share1, pair.share2), mark), noise, eye

    assert (abs(np.mean([measure(cover) for cover in covers], axis=0) - figures) < (0.002, 0.15, 0.15)).all()


shapes = st.tuples(st.sampled_from([1, 2, 17, 33, 67]), st.sampled_from([1, 2, 15, 16, 17, 49, 257]))
settings = st.tuples(st.sampled_from(METHODS), st.none(), st.sampled_from(DECODINGS), st.sampled_from(KERNELS))
keys = st.none() | st.integers(0, 9)


@given(shapes, settings, keys, st.integers(0, 99))
def test_any_shape_gives_two_bitmaps_and_leaves_the_inputs_alone(shape, setting, key, seed):
    inputs = pictures(shape, seed)
    pair = embed(*inputs, *setting, key)
    for share in (pair.share1, pair.share2):
        assert (share.shape, share.dtype) == (shape, np.uint8)
        assert np.isin(share, (0, 255)).all()
    np.testing.assert_array_equal(inputs, pictures(shape, seed))


@given(shapes, settings, keys, st.sampled_from([0, 255]))
def test_black_and_white_covers_gain_no_dots(shape, setting, key, tone):
    cover = np.full(shape, tone, np.uint8)
    pair = embed(cover, cover, pictures(shape)[2], *setting, key)
    assert (pair.share1 == tone).all()
    assert (pair.share2 == tone).all()


@given(settings, keys, st.integers(0, 255), st.sampled_from([0, 255]))
def test_flat_covers_keep_their_tone_under_flat_marks(setting, key, tone, ink):
    cover = np.full((99, 101), tone, np.uint8)
    pair = embed(cover, cover, np.full_like(cover, ink), *setting, key)
    assert pair.share1.mean() == pytest.approx(tone, abs=7)
    assert pair.share2.mean() == pytest.approx(tone, abs=7)
