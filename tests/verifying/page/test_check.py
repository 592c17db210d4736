"""Forged and genuine print, judged through the model that ships."""

import io
from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from reportlab.graphics.barcode.code128 import Code128
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from printsafe.assets import SAMPLE_PHOTO
from printsafe.reader.seals import Seal
from printsafe.records.page_drawing import record_page
from printsafe.verifying.page import model
from tests.statements import (
    HEIGHT,
    LINES,
    RECORD,
    SEAL,
    WIDTH,
    checked,
    covers,
    genuine,
    pdf,
    printed,
    seal_on,
)


@pytest.mark.parametrize(
    "device, geometry",
    [("feeder", {"rotation_deg": 180}), ("phone", {"rotation_deg": 90, "scale_x": 0.93, "scale_y": 0.93})],
)
def test_a_genuine_page_is_the_same_turned_or_fitted_to_the_paper(device, geometry):
    check = checked(*printed(pdf(), device, **geometry))
    assert (check.result, check.changes, check.marks) == ("same", (), ())
    assert check.found.shape == RECORD.picture.shape


@pytest.mark.parametrize("seed", [4, 5])
def test_dot_leaders_are_not_lined_up_a_dot_out(seed):
    document = pdf(lines={row: (6, 10 + 4.5 * row, 10, "Fees and books"[row % 5 :] + " ." * 36) for row in range(16)})
    assert checked(*printed(document, seed=seed, warp_um=350), [record_page(document, 1, None, SEAL)]).result == "same"


def barcoded(number):
    canvas = Canvas(file := io.BytesIO(), (WIDTH * mm, HEIGHT * mm))
    canvas.setFont("Vera", 9)
    for row in range(14):
        words = ["Name", "Date of birth", "Total", "Course 4711", "Paid 125.50"][row % 5]
        canvas.drawString(8 * mm, (110 - 5 * row) * mm, words)
        if row % 4 == 1:
            Code128(f"AB{row}{number}", barWidth=0.3 * mm, barHeight=9 * mm).drawOn(
                canvas, 30 * mm, (106 - 5 * row) * mm
            )
    canvas.save()
    return file.getvalue()


def test_a_barcode_may_be_rounded_to_the_printers_dots_but_not_exchanged():
    records = [record_page(barcoded(77120099), 1, None, SEAL)]
    assert checked(*printed(barcoded(77120099), seed=8, warp_um=300), records).result != "changed"
    assert checked(*printed(barcoded(77458099)), records).result == "changed"


FORGERIES = {
    "3 made 8": ({"mark": "68"}, (73, 47)),
    "a moved point": ({"paid": "Paid in full: 1255.0"}, (39, 65)),
    "another name": ({"name": "Amina Okoro"}, (30, 16)),
    "a long word for a short": ({"other mark": "Distinction"}, (71, 53)),
    "a word taken out": ({"second": "and owes fee to this office. Issued in March 2026."}, (32, 34)),
    "a line taken out": ({"history": ""}, (30, 53)),
    "a figure taken out": ({"mark": "6"}, (73, 47)),
    "a figure added": ({"paid": "Paid in full: 125.500"}, (44, 65)),
    "a plus added": ({"grade": "B+"}, (87.5, 47)),
    "a line added": ({"new": (14, 60, 10, "Physics, with distinction")}, (30, 59)),
    "words added": ({"maths": "Mathematics (honours)"}, (42, 47)),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_an_edited_pdf_is_changed_and_the_place_is_found(name):
    edits, place = FORGERIES[name]
    check = checked(*printed(pdf(**edits), ("feeder", "phone")[len(name) % 2], seed=len(name)))
    assert check.result == "changed"
    assert covers(check.changes, *place)
    assert all(abs(change.y + change.height / 2 - place[1]) < 3 for change in check.changes)
    issued, found = check.crops(check.changes[0])
    assert issued.shape == found.shape and issued.shape[1] > 20 * RECORD.dpi / 25.4


@pytest.mark.parametrize("seed, amount", [(1, "987.64"), (21, "480.00"), (39, "899.65")])
def test_each_changed_figure_of_a_sum_does_not_excuse_the_next(seed, amount):
    assert checked(*printed(pdf(paid=f"Paid in full: {amount}"), "phone", seed=seed)).result == "changed"


@pytest.mark.parametrize(
    "font, size, issued, forged",
    [
        ("Garamond", 14, "786451", "686451"),
        ("Vera", 26, "Maria", "Marba"),
        ("Vera", 10, "Pass", "Distinction"),
        ("Garamond", 36, "Maria", "Mario"),
    ],
)
def test_a_changed_word_is_caught_in_type_of_any_size(font, size, issued, forged):
    lines = LINES | {"paid": (14, 66, size, issued)}
    record = record_page(pdf(font, lines), 1, None, SEAL)
    assert checked(*printed(pdf(font, lines, paid=forged)), [record]).result == "changed"


def test_a_letter_that_only_gains_a_tail_is_at_least_queried():
    lines = LINES | {"paid": (14, 66, 10, "by hook")}
    check = checked(*printed(pdf(lines=lines, paid="by hqok")), [record_page(pdf(lines=lines), 1, None, SEAL)])
    assert covers([*check.changes, *(mark.place for mark in check.marks if mark.kind == "unsure")], 22, 65)


def test_a_seal_pasted_on_another_page_is_changed():
    other = {row: (10, 12 + 7 * row, 12, "Lorem ipsum dolor sit amet, 4711"[row:]) for row in range(9)}
    assert checked(*printed(pdf(lines=other))).result == "changed"


def test_a_seal_pasted_askew_on_a_like_page_shows_the_name():
    check = checked(*printed(pdf(name="Jonas Lindqvist"), seal_at=(70.5, 82)))
    assert check.result == "changed"
    assert covers(check.changes, 30, 16) and not covers(check.changes, 30, 53)


def test_the_record_that_fits_best_counts():
    older = record_page(pdf(second="and owes no fee to this office. Issued in March 2028."), 1, None, SEAL)
    assert checked(*genuine(), [older]).result == "changed"
    check = checked(*genuine(), [older, RECORD])
    assert check.result == "same" and check.record is RECORD


def test_a_film_that_was_issued_mirrored_is_the_same():
    scan, seal = genuine()
    assert checked(scan, seal_on(seal.reading.grid[:, ::-1])).result == "same"


def test_part_of_a_page_is_not_assessed_unless_it_shows_a_change():
    for document, result in ((pdf(), "not-assessed"), (pdf(mark="68"), "changed")):
        scan, seal = printed(document)
        check = checked(scan[480:], seal_on(seal.reading.grid - (0, 480)))
        assert check.result == result
        assert result == "changed" or "part of the page" in check.reason


@pytest.mark.parametrize("rows, level", [(np.s_[:600], 255), (np.s_[:600], 40), (np.s_[:950], 255)])
def test_a_page_that_is_partly_covered_is_not_assessed(rows, level):
    scan, seal = genuine()
    scan = scan.copy()
    scan[rows] = level
    assert checked(scan, seal).result == "not-assessed"


def test_a_coarse_or_blurred_picture_is_not_assessed():
    scan, seal = genuine()
    coarse = checked(
        cv2.resize(scan, None, fx=0.4, fy=0.4, interpolation=cv2.INTER_AREA), seal_on(0.4 * seal.reading.grid)
    )
    assert (coarse.result, "coarse" in coarse.reason) == ("not-assessed", True)
    for rows in (np.s_[:], np.s_[:480]):
        blurred = scan.copy()
        blurred[rows] = cv2.GaussianBlur(scan, (0, 0), 3.2)[rows]
        check = checked(blurred, seal)
        assert (check.result, "blurred" in check.reason) == ("not-assessed", True)


def unembedded():
    return record_page(pdf("Helvetica"), 1, None, SEAL)


def test_a_font_that_the_printer_chose_is_no_forgery():
    record = unembedded()
    assert not record.fonts_embedded
    assert checked(*printed(pdf("Helvetica-Oblique")), [record]).result != "changed"
    assert checked(*printed(pdf("Helvetica", mark="68")), [record]).result == "changed"


def test_with_nothing_to_compare_a_page_is_not_assessed():
    scan, seal = genuine()
    assert checked(scan, seal, []).result == checked(scan, Seal("unreadable")).result == "not-assessed"


def test_a_page_with_only_a_seal_is_the_same_until_something_is_added():
    blank = replace(RECORD, picture=np.full_like(RECORD.picture, 255))
    assert checked(*genuine(), [blank]).result == "changed"
    scan, seal = genuine()
    scan = scan.copy()
    scan[:950] = 255
    assert checked(scan, seal, [blank]).result == "same"


def on_ground(ground, colour, words):
    canvas = Canvas(file := io.BytesIO(), (WIDTH * mm, HEIGHT * mm))
    canvas.setFillColorRGB(*ground)
    canvas.rect(10 * mm, 45 * mm, 85 * mm, 65 * mm, fill=True, stroke=False)
    canvas.setFillColorRGB(*colour)
    canvas.setFont("Vera", 10)
    for x, y, _, line in [*list(LINES.values())[3:8], (14, 66, 10, words)]:
        canvas.drawString(x * mm, (HEIGHT - y) * mm, line)
    canvas.save()
    return file.getvalue()


@pytest.mark.parametrize(
    "ground, colour",
    [((1, 1, 1), (0.6, 0.6, 0.6)), ((1, 0.95, 0.7), (0.8, 0.1, 0.1)), ((0.1, 0.2, 0.45), (1, 1, 1))],
    ids=["pale", "red on a tint", "white on blue"],
)
def test_type_of_any_colour_is_compared(ground, colour):
    records = [record_page(on_ground(ground, colour, "Fee 1250 not paid"), 1, None, SEAL)]
    texts = "Fee 1250 not paid", "Fee 1750 not paid", "Fee 1250 not paid by him", "Fee 1250       paid"
    *checks, removed = (checked(*printed(on_ground(ground, colour, words)), records) for words in texts)
    assert [check.result for check in checks] == ["same", "changed", "changed"]
    # White type that is gone from a dark ground looks like ink that has filled it in, so it may be only queried.
    queried = [mark.place for mark in removed.marks if mark.kind == "unsure" and colour == (1, 1, 1)]
    assert covers([*removed.changes, *queried], 34, 65)


@pytest.mark.parametrize(
    "issued, forged",
    [("Оценка хорошо по физике", "Оценка хорошо по химике"), ("شهادة في علم الحاسوب", "شهادة في علم الحاسيب")],
    ids=["Cyrillic", "Arabic"],
)
def test_other_scripts_are_compared(issued, forged):
    def page(words):
        picture, font = Image.new("L", (2480, 2835), 255), SAMPLE_PHOTO.with_name("DejaVuSans.ttf")
        for row, line in enumerate((issued, words, issued)):
            ImageDraw.Draw(picture).text((330, 600 + 160 * row), line, 0, ImageFont.truetype(font, 100))
        canvas = Canvas(file := io.BytesIO(), (WIDTH * mm, HEIGHT * mm))
        canvas.drawImage(ImageReader(picture), 0, 0, WIDTH * mm, HEIGHT * mm)
        canvas.save()
        return file.getvalue()

    records = [record_page(page(issued), 1, None, SEAL)]
    assert [checked(*printed(page(words)), records).result for words in (issued, forged)] == ["same", "changed"]


def test_a_minus_made_a_plus_is_changed():
    records = [record_page(pdf(grade="B\u2212"), 1, None, SEAL)]
    assert checked(*printed(pdf(grade="B+")), records).result == "changed"


def test_the_model_is_small():
    assert model.FILE.stat().st_size < 2_000_000
