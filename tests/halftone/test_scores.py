"""Decoding, the scores of the mark and of the picture, and the paper's analysis."""

import math
import subprocess
import sys

import numpy as np
import pytest

from printsafe.errors import InputError
from printsafe.halftone import expectation, quality
from printsafe.halftone.embed import dither, embed
from printsafe.halftone.masks import mark_spread, noise_visibility
from printsafe.halftone.names import DECODINGS
from printsafe.halftone.scores import cb_cdr, cdr, decode
from tests.halftone.reference import relative_variance

HALVES = np.repeat(np.array([[255, 0]], np.uint8), 128, axis=1).repeat(256, axis=0)


def flat(tone):
    return np.full((256, 256), tone, np.uint8)


def test_truth_tables():
    a, b = np.array([[[0, 0, 255, 255]], [[0, 255, 0, 255]]], np.uint8)
    assert decode(a, b).tolist() == [[255, 0, 0, 255]]
    assert decode(a, b, "and").tolist() == [[0, 0, 0, 255]]


def test_rates_follow_the_papers_formulas(photo, rings):
    shown, weight = dither(photo), 1 + relative_variance(rings)
    assert cdr(shown, rings) == (shown == rings).mean()
    assert cb_cdr(shown, rings) == pytest.approx(np.average(shown == rings, weights=weight))
    assert cb_cdr(shown, flat(255)) == cdr(shown, flat(255))
    assert (cb_cdr(rings, rings), cb_cdr(~rings, rings)) == (1, 0)


@pytest.mark.parametrize("function", [decode, cdr, cb_cdr])
def test_scores_refuse_grey_and_unequal_shapes(function):
    with pytest.raises(InputError, match="other than 0"):
        function(flat(254), HALVES)
    with pytest.raises(InputError, match="same size"):
        function(HALVES[:1], HALVES)


def test_scores_load_no_numba():
    code = "import sys, printsafe.halftone.scores, printsafe.halftone.expectation; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("window", [3, 15])
def test_masks_follow_the_papers_formulas(photo, rings, window):
    np.testing.assert_allclose(noise_visibility(photo, window), 1 / (1 + 75 * relative_variance(photo, window)))
    np.testing.assert_allclose(mark_spread(rings // 255) / 20, relative_variance(rings, 3))
    assert (noise_visibility(flat(9), window) == 1).all()


def test_distortion_figures(photo):
    distortion = np.full(photo.shape, -2.55)
    assert quality.sse(distortion) == pytest.approx(2.55**2 * photo.size)
    assert quality.psnr(distortion) == pytest.approx(40)
    assert quality.nt_psnr(distortion, flat(7)) == pytest.approx(40)
    assert quality.nt_psnr(distortion, photo) > 40.5
    assert quality.pooled(40, quality.psnr(0 * distortion)) == pytest.approx(40 + 10 * math.log10(2))
    assert quality.eye_psnr(flat(255), flat(204)) == pytest.approx(20 * math.log10(5))
    with pytest.raises(InputError, match="distortion=True"):
        quality.psnr(embed(photo, photo, HALVES).distortion1)


def test_leak_grows_with_strength(photo, rings):
    none, some, much = (
        quality.leak(embed(photo, photo, rings, strength=s).share1, photo, rings) for s in (0, 2e-3, 0.05)
    )
    assert 0.5 <= none < 0.57 < some < much
    assert much > 0.85
    assert quality.leak(dither(photo), photo, flat(255)) == 0.5


@pytest.mark.parametrize("decoding", DECODINGS)
@pytest.mark.parametrize(("a", "b"), [(60, 60), (200, 200), (70, 110), (180, 150), (90, 190)])
def test_the_expected_picture_is_what_counting_gives(a, b, decoding):
    pair = embed(flat(a), flat(b), HALVES, "dhdced", 45)
    shown, expected = (
        decode(pair.share1, pair.share2, decoding),
        expectation.expected_picture(flat(a), flat(b), HALVES, decoding),
    )
    # Embedding shifts the tones a little, so the count is held against the tones that the shares really have.
    for half in (np.s_[:, 8:120], np.s_[:, 136:248]):
        tones = (flat(round(share[half].mean())) for share in (pair.share1, pair.share2))
        assert shown[half].mean() == pytest.approx(
            expectation.expected_picture(*tones, HALVES, decoding)[half].mean(), abs=12
        )
        assert shown[half].mean() == pytest.approx(expected[half].mean(), abs=25)


def test_contrast():
    assert expectation.expected_contrast(flat(204), None)[0, 0] == pytest.approx(0.4)
    assert expectation.expected_contrast(flat(204), None, "and")[0, 0] == pytest.approx(0.25)
    assert not expectation.expected_contrast(flat(0), flat(255)).any()


@pytest.mark.parametrize("tone", [0, 12, 245, 255])
def test_a_squeeze_makes_a_lost_mark_show(tone):
    cover = flat(tone)
    assert not expectation.mark_shows(cover, None, HALVES)
    floor = expectation.needed_squeeze(cover, None, HALVES)
    squeezed = expectation.squeeze_tones(cover, floor)
    assert expectation.mark_shows(squeezed, None, HALVES)
    assert expectation.needed_squeeze(squeezed, None, HALVES) == 0
    pair = embed(squeezed, None, HALVES)
    assert (decode(pair.share1, pair.share2)[HALVES == 0] == 0).mean() > 0.28


def test_only_the_tones_under_the_marks_ink_count():
    assert expectation.faint_part(np.where(HALVES, 255, 128), None, HALVES) == 0
    assert expectation.faint_part(flat(128), np.where(HALVES, 128, 255), HALVES) == 1
    assert expectation.needed_squeeze(flat(0), None, flat(255)) == 0
