from dataclasses import replace
from datetime import date
from functools import cache

import cv2
import numpy as np
import pytest
from signed import FIELDS, FORGERIES, KEY, TRUST, forged_sheet, sign
from trials import issue_seal, load_cover

from printsafe.channel.trip import trip
from printsafe.frame.header import Header
from printsafe.frame.layout import Layout
from printsafe.frame.pattern import data_cells, seal_cells
from printsafe.records.trust import Trust
from printsafe.verifying.seal.verdict import judge
from printsafe.verifying.signed.by_key import judge_by_key
from tests.documents import PHOTO
from tests.trips import only_seal, profile, sheet

SIDE = 130


@cache
def seal(secret="issuer"):
    cover = (50 + 0.62 * load_cover(PHOTO, SIDE)).astype(np.uint8)
    issued = issue_seal(cover if secret == "issuer" else cover.T.copy(), 6, secret)
    return sign(replace(issued, layout=Layout(SIDE, SIDE, 1)))


def cells(**header):
    issued = seal()
    return seal_cells(replace(Header(issued.id, 1, issued.layout, 0.254), **header), issued.share1, issued.message)


def scanned(dots):
    return only_seal(trip(dots, 600, profile("feeder"), 1))


def enlarged(picture):
    return np.pad(picture.repeat(6, 0).repeat(6, 1), 90, constant_values=255)


@cache
def genuine():
    return scanned(sheet(seal()))


def test_a_key_alone_restores_the_seal_and_says_who_signed_what():
    found = judge_by_key(genuine(), TRUST)
    assert found.judgement.verdict == "match" and found.judgement.cb_cdr is None
    assert np.array_equal(found.issued.share1, seal().share1)
    signature = found.signature
    assert (signature.issuer, signature.fingerprint) == ("Northern Institute", KEY.public.fingerprint)
    assert (signature.fields, signature.expires) == (FIELDS, date(2099, 12, 31))


def test_a_listed_seal_is_revoked():
    trust = Trust((replace(TRUST.keys[0], revoked=frozenset({seal().id}), published=date(2026, 1, 2)),))
    assert judge_by_key(genuine(), trust).judgement.verdict == "revoked"


def test_strokes_through_picture_and_ring_are_set_aside_as_by_register():
    dots = sheet(seal())
    for start, end in (((60, 500), (1200, 700)), ((700, 60), (500, 1200))):
        cv2.line(dots, start, end, 0, 20)
    found = scanned(dots)
    by_key, by_register = judge_by_key(found, TRUST).judgement, judge(found, seal())
    assert by_key.cell_error_rate > 0.02
    assert (by_key.verdict, by_key.worn) == ("match", by_register.worn)


def test_a_patch_is_restored_and_located_as_by_register():
    found = scanned(forged_sheet(FORGERIES[2], seal(), seal("other"), 1))
    by_key = judge_by_key(found, TRUST).judgement
    assert (by_key.verdict, by_key.changed) == ("altered", judge(found, seal()).changed)


@pytest.mark.parametrize(
    ("kind", "verdicts"),
    [(0, "mismatch"), (1, "altered mismatch"), (3, "mismatch"), (4, "mismatch"), (6, "unknown"), (7, "mismatch")],
)
def test_no_forgery_matches(kind, verdicts):
    found = judge_by_key(scanned(forged_sheet(FORGERIES[kind], seal(), seal("other"), 3)), TRUST)
    assert found.judgement.verdict in verdicts.split()
    assert found.signature is None or found.signature.fields == FIELDS


@pytest.mark.parametrize("header", [{"cell_mm": 0.05}, {"id": "f" * 12}, {"share": 2}])
def test_an_edited_header_buys_nothing(header):
    found = judge_by_key(scanned(enlarged(cells(**header))), TRUST)
    assert (found.judgement.verdict, found.signature) == ("mismatch", None)


@pytest.mark.parametrize("level", [0, 255])
def test_a_blot_past_restoring_accuses_no_one(level):
    dots = cv2.circle(sheet(seal()), (600, 600), 260, level, cv2.FILLED)
    found = judge_by_key(scanned(dots), TRUST)
    assert (found.judgement.verdict, found.issued) == ("unreadable", None) and found.signature


def test_a_seal_with_no_legible_signature_never_matches():
    picture = cells()
    picture[data_cells(seal().layout)] = np.random.default_rng(0).integers(0, 2, seal().layout.data_cells) * 255
    assert judge_by_key(scanned(enlarged(picture)), TRUST).judgement.verdict == "unreadable"
    unsigned = replace(seal(), layout=Layout(SIDE, SIDE, 1), message=None)
    assert judge_by_key(scanned(sheet(unsigned)), TRUST).judgement.verdict == "unknown"


@pytest.mark.parametrize("shape", [(1, 1), (3, 200), (50, 51)])
def test_a_tiny_share_that_was_replaced_gets_a_verdict(shape):
    share = np.random.default_rng(0).integers(0, 2, shape, np.uint8) * np.uint8(255)
    issued = sign(replace(seal(), share1=share, layout=Layout(*shape[::-1], 1)))
    picture = seal_cells(Header(issued.id, 1, issued.layout, 0.254), share, issued.message)
    picture[issued.layout.share_box.slices] = ~share
    assert judge_by_key(scanned(enlarged(picture)), TRUST).judgement.verdict != "match"


def test_specks_that_a_scanner_removed_are_restored():
    ink = (cells() == 0).view(np.uint8)
    picture = np.where(cv2.boxFilter(ink, -1, (3, 3), normalize=False) == 1, np.uint8(255), cells())
    assert np.array_equal(judge_by_key(scanned(enlarged(picture)), TRUST).issued.share1, seal().share1)


@pytest.mark.parametrize(("in_ring", "verdict"), [(0.005, "unreadable"), (0.0, "mismatch")])
def test_wrong_cells_all_over_accuse_only_if_the_ring_was_printed_well(in_ring, verdict):
    """A driver's screen turns ten times more of the picture's cells than of the ring's, and leaves them well formed."""
    picture, rates = cells(), in_ring * data_cells(seal().layout)
    rates[seal().layout.share_box.slices] = 0.06
    picture[np.random.default_rng(1).random(picture.shape) < rates] ^= 255
    assert judge_by_key(scanned(enlarged(picture)), TRUST).judgement.verdict == verdict
