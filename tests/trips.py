"""Helpers for the tests of what reads and judges: small seals, and their simulated scans."""

from dataclasses import replace
from functools import cache

import numpy as np
from trials import issue_seal, load_cover, sheet

from printsafe.channel.profile import load_profile, vary
from printsafe.channel.trip import trip
from printsafe.reader.seals import read_seals
from printsafe.verifying.seal.verdict import judge
from tests.documents import PHOTO

NEAR_PHONE = {"dpi": 600, "blur_um": 52}  # a small phone, which focuses near enough for the finest cells


@cache
def seal(cells=160, cell_dots=4, secret="issuer", style=None):
    return issue_seal(load_cover(PHOTO, cells), cell_dots, secret, style)


def profile(name="laser", **tables):
    """A shipped profile with some keys changed: profile("phone", camera={"tilt_deg": 30})."""
    return vary(load_profile(name), **tables)


def scan(issued, name="laser", seed=1, *, cells=None, **tables):
    """The scan of a seal, or of other `cells` in its frame."""
    printed = issued if cells is None else replace(issued, share1=cells)
    return trip(sheet(printed), 600, profile(name, **tables), seed)


def only_seal(pixels):
    [found] = read_seals(np.ascontiguousarray(pixels))
    return found


def wrong_share(pixels, issued):
    return np.mean(only_seal(pixels).cells != issued.share1)


def verdict(pixels, issued):
    return judge(only_seal(pixels), issued)
