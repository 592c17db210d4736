import numpy as np
import pytest

from printsafe.halftone.embed import embed
from printsafe.halftone.quality import eye_psnr, leak
from printsafe.halftone.scores import cb_cdr, decode


def figures(cover, mark, method, decoding="xnor", key=None, cover2=None):
    pair = embed(cover, cover2, mark, method, 0.0016, decoding, key=key)
    score = cb_cdr(decode(pair.share1, pair.share2, decoding), mark)
    return np.array(
        [score, *(eye_psnr(pair.share1, cover, sigma) for sigma in (1.5, 1)), leak(pair.share1, cover, mark)]
    )


def test_refined_beats_cadeed_on_the_papers_covers(research):
    covers, mark = research
    gains = [figures(cover, mark, "refined") - figures(cover, mark, "cadeed-ni") for cover in covers]
    score, far, near, leaked = np.mean(gains, axis=0)
    assert score >= 0
    assert far >= 3
    assert near >= -0.5
    assert leaked <= 0


@pytest.mark.parametrize(("decoding", "key", "flipped"), [("xnor", 1, False), ("and", None, False), ("xnor", 1, True)])
def test_refined_is_better_with_a_key_with_and_and_with_two_covers(photo, rings, decoding, key, flipped):
    setting = decoding, key, photo[::-1] if flipped else None
    score, far, near, _ = figures(photo, rings, "refined", *setting) - figures(photo, rings, "cadeed-ni", *setting)
    assert score > -0.003
    assert far > 2
    assert near > 0


@pytest.mark.parametrize("tone", [3, 251])
def test_the_palest_and_darkest_tones_are_not_clipped(rings, tone):
    cover = np.full_like(rings, tone)
    assert embed(cover, cover, rings, "refined").share1.mean() == pytest.approx(tone, abs=1)


def test_refined_clears_the_ghost_from_a_smooth_cover(rings):
    ramp = np.tile(np.arange(256, dtype=np.uint8), (256, 1))
    ghosted, refined = (eye_psnr(embed(ramp, ramp, rings, name).share1, ramp, 4) for name in ("cadeed-ni", "refined"))
    assert refined > ghosted + 8
