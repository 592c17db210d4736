"""Pens, stamps, wear and poor captures, which must accuse no one."""

import io
from functools import cache, partial

import cv2
import numpy as np
import pytest
from page_trips import handwriting, trips
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from printsafe.channel import captures, damage, folds, pens
from printsafe.frame.layout import Box
from printsafe.records.page_drawing import record_page
from tests.statements import (
    DPI,
    HEIGHT,
    LINES,
    SEAL,
    TEXT,
    WIDTH,
    checked,
    covers,
    drawn,
    genuine,
    pdf,
    printed,
)

WEAR = {
    "signature": pens.signature,
    "stamp": pens.stamp,
    "cracked folds": folds.cracks,
    "crumpling": folds.crumple,
    "rubbing": partial(damage.rubbing, depth=0.8),
    "hole": partial(damage.hole, inward_mm=12),
    "staples": partial(damage.staples, count=3),
    "streaks": captures.streaks,
}


@pytest.mark.parametrize("name", WEAR)
def test_wear_on_the_text_is_marked(name):
    scan, seal = genuine()
    check = checked(WEAR[name](scan, DPI, 3, box=TEXT), seal)
    assert check.result == "marked" and check.marks


@pytest.mark.parametrize(
    "capture",
    [partial(captures.hard_shadow, box=TEXT), partial(captures.glare, box=TEXT), captures.despeckled, damage.dust],
)
def test_a_poor_capture_accuses_no_one(capture):
    scan, seal = genuine()
    assert checked(capture(scan, DPI, 3), seal).result != "changed"


@pytest.mark.parametrize("across", [330, 700])
def test_a_hole_whose_rim_runs_through_a_line_of_text_is_marked(across):
    scan, seal = genuine()
    scan, middle = scan.copy(), (across, 425)
    cv2.circle(scan, middle, 36, int(np.median(scan)), -1)
    cv2.ellipse(scan, middle, (36, 36), 0, 185, 355, 90, 3)
    cv2.circle(scan, (across - 50, 393), 3, 40, -1)  # dust, which the line of text joins to the rim
    assert checked(scan, seal).result == "marked"


@cache
def banded(title="First Aid"):
    """A page headed in white on a dark band."""
    canvas = Canvas(file := io.BytesIO(), (WIDTH * mm, HEIGHT * mm))
    canvas.setFont("Vera", 9)
    for x, y, _, words in list(LINES.values())[1:]:
        canvas.drawString(x * mm, (HEIGHT - y) * mm, words)
    canvas.setFillGray(0.13)
    canvas.rect(10 * mm, (HEIGHT - 24) * mm, 85 * mm, 14 * mm, fill=True, stroke=False)
    canvas.setFillGray(1)
    canvas.setFont("Vera", 18)
    canvas.drawString(30 * mm, (HEIGHT - 19) * mm, title)
    canvas.save()
    return printed(file.getvalue(), skew_deg=0), [record_page(file.getvalue(), 1, None, SEAL)]


def test_white_type_on_a_dark_band_may_be_stamped_filtered_or_crossed_but_not_changed():
    (scan, seal), records = banded()
    filtered = captures.app_filter(pens.stamp(scan, DPI, 2, box=Box(400, 200, 300, 200)), DPI, 2)
    crossed = cv2.line(scan.copy(), (380, 150), (400, 260), 30, 4)
    assert [checked(one, seal, records).result for one in (filtered, crossed)] == ["marked", "marked"]
    assert checked(*banded("Officer")[0], records).result == "changed"


@pytest.mark.parametrize(
    "seed, count, wear, result",
    [
        (10010, 7, ("stamp", "shadow", "black and white"), "not-assessed"),  # half lost, but not another page
        (12003, 8, ("signature", "dust", "hole"), "marked"),  # two specks at one letter are no stroke
    ],
)
def test_a_worn_label_is_not_accused(program, seed, count, wear, result):
    program("gs", "ghostscript")
    *_, trip = trips("genuine", "labels", seed, count, read_every=count)
    assert trip.wear == wear
    assert checked(cv2.imdecode(trip.file, 0), trip.seal, [trip.record]).result == result


def test_letters_that_an_unseen_crease_tore_in_a_black_and_white_scan_are_marked():
    scan, seal = genuine()
    torn = scan.copy()
    torn[:1000, 755:769] = np.roll(scan[:1000, 755:769], 3, axis=0)
    assert checked(captures.despeckled(torn, DPI, 1), seal).result == "marked"


def test_the_ragged_shadow_of_a_fold_is_no_line_of_type():
    scan, seal = genuine()
    scan = scan.copy()
    scan[690:708, 300:780] = 40
    scan[687:690, 300:780] = np.tile(np.repeat([40, 240], 4), 60)
    assert checked(scan, seal).result == "marked"


def test_a_bright_streak_that_takes_a_stem_away_is_no_change():
    scan, seal = genuine()
    dim = np.uint8(0.7 * scan)
    dim[100:300, 336:341] = 245
    assert checked(dim, seal).result in ("same", "marked")


def test_a_fibre_in_line_with_the_text_is_no_added_letter():
    assert checked(*drawn([(55, 45.75), (55, 47.95)], (0.1,) * 3, width=2)).result in ("same", "marked")


@pytest.mark.parametrize("seed", range(4))
def test_handwriting_that_runs_on_from_a_word_is_no_longer_word(seed):
    scan, seal = genuine()
    assert checked(handwriting(scan, DPI, seed, box=Box(390, 560, 300, 40)), seal).result == "marked"


def test_a_letterhead_is_a_mark():
    check = checked(*printed(pdf(head=(30, 7, 12, "NORTHFIELD COLLEGE"))))
    assert check.result == "marked" and covers([one.place for one in check.marks], 50, 6)


@pytest.mark.parametrize("colour", [(0.15, 0.22, 0.6), (0.2,) * 3])
def test_a_pen_stroke_that_makes_3_an_8_is_a_change_or_a_caveat(colour):
    check = checked(*drawn([(72.6, 45.9), (72.3, 46.3), (72.8, 46.8), (72.3, 47.3), (72.5, 47.8)], colour))
    doubted = [one.place for one in check.marks if one.kind in ("ink-on-print", "unsure")]
    assert covers([*check.changes, *doubted], 72.5, 47)


def test_a_signature_does_not_hide_a_change_elsewhere():
    scan, seal = printed(pdf(mark="88"), skew_deg=0)
    check = checked(pens.signature(scan, DPI, 3, box=Box(300, 900, 200, 100)), seal)
    assert check.result == "changed" and covers(check.changes, 71, 47) and check.marks


def test_each_mark_is_listed_once_with_its_kind():
    scan, seal = printed(pdf(head=(30, 9, 12, "NORTHFIELD COLLEGE")), skew_deg=0)
    scan = pens.signature(scan, DPI, 3, box=Box(250, 1120, 250, 100))
    scan = cv2.line(scan, (330, 755), (420, 800), (30, 30, 90), 4, cv2.LINE_AA)
    check = checked(scan, seal)
    assert check.result == "marked"
    assert sorted(mark.kind for mark in check.marks) == ["ink", "ink-on-print", "print-added"]
