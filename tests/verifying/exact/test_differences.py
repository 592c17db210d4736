import io

import pytest
from reportlab.pdfgen.canvas import Canvas
from whole.papers import font

from printsafe.records.page_drawing import record_page
from printsafe.verifying.exact.appearance import View
from printsafe.verifying.exact.differences import IssuedPrint, differing

PAIRS = ("38", "68", "56", "08", "98", "17", "ce", "EF", "OQ", "PR", "il", ".,", ". ", "- ", "-+")


def drawn(text, points, name="garamond", spacing=0.0):
    canvas = Canvas(file := io.BytesIO(), pagesize=(260, 30))
    canvas.setFont(font(name), points)
    canvas.drawString(8, 12, text, charSpace=spacing)
    canvas.save()
    return record_page(file.getvalue(), 1, None, None).picture


def kinds(issued, found):
    return {kind for _, kind in IssuedPrint(issued).sort(*differing(View(issued), View(found)), [])}


@pytest.mark.parametrize("name", ["garamond", "inter"])
@pytest.mark.parametrize("points", [7, 8, 10])
def test_the_least_change_of_a_character_is_a_change_either_way(name, points):
    missed = []
    for pair in PAIRS:
        one, other = (drawn(f"The sum is 12{character}", points, name) for character in pair)
        missed += [pair] * (not kinds(one, other) == kinds(other, one) == {"change"})
    assert not missed


def test_a_line_whose_letters_were_rounded_wider_is_the_same():
    line = "Notice of three months must be given in writing."
    assert kinds(drawn(line, 11), drawn(line, 11, spacing=0.02)) == set()
    assert kinds(drawn(line, 11), drawn(line.replace("three", "threc"), 11, spacing=0.02)) == {"change"}


def test_serifs_make_no_rule():
    assert not IssuedPrint(drawn("minimum minimum", 11)).rules.any()
