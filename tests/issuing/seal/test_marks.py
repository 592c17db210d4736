import numpy as np
import pytest

from printsafe.errors import InputError
from printsafe.issuing.seal.covers import fit_cover
from printsafe.issuing.seal.marks import picture_mark, plan_lettering, text_mark


def mark(text, shape=(200, 200)):
    return text_mark(plan_lettering(text, shape, None), shape)


@pytest.mark.parametrize("shape", [(200, 200), (90, 400), (400, 130)])
@pytest.mark.parametrize("text", ["Ångström café 2031", "OK", "one\n\ntwo", "Пример текста", "x7" * 30, "Ann שלום ọ́"])
def test_text_fills_the_picture_and_stays_inside(text, shape):
    drawn = mark(text, shape)
    assert drawn.shape == shape and set(np.unique(drawn)) == {0, 255}
    rows, columns = np.nonzero(drawn == 0)
    assert max(np.ptp(rows) / shape[0], np.ptp(columns) / shape[1]) > 0.85
    assert min(rows.min(), columns.min(), shape[0] - 1 - rows.max(), shape[1] - 1 - columns.max()) >= 3


def test_lines_break_to_suit_the_shape():
    assert plan_lettering("VALID UNTIL 2031", (300, 300), None).lines == ["VALID", "UNTIL", "2031"]
    assert plan_lettering("VALID UNTIL 2031", (50, 600), None).lines == ["VALID UNTIL 2031"]


def test_a_name_is_broken_at_its_hyphen_and_never_within_a_word():
    name = "Wolfeschlegelsteinhausenberger"
    assert plan_lettering(f"Al {name}", (140, 110), None).lines[-1].endswith(name)
    assert plan_lettering("Featherstonehaugh-Cholmondeley", (140, 110), None).lines[1] == "Cholmondeley"


def test_shaped_text_is_upright_and_in_order():
    ink = mark("Lי") == 0  # an L, then a small letter that hangs from the top
    rows, columns = np.nonzero(ink)
    foot, right = ink[rows.max() - 3], ink[:, columns.max() - 3]
    assert foot.sum() > 0.4 * np.ptp(columns) and not foot[columns.max() - 3]
    assert np.flatnonzero(right).mean() < 100


def test_accents_are_drawn_however_they_were_typed():
    assert np.array_equal(mark("e\u0301"), mark("é"))
    assert not np.array_equal(mark("é"), mark("e"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("A\u0378", "U\\+0378"), ("a\0", "U\\+0000"), (" \n", "empty"), ("a" * 1001, "limit"), ("\udcff", "Unicode")],
    ids=range(5),
)
def test_text_that_cannot_be_drawn_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        mark(text)


def test_a_pale_logo_keeps_its_shape_and_is_not_cropped():
    logo = np.full((10, 40), 255, np.uint8)
    logo[:, :20] = 200
    expected = np.full((80, 80), 255)
    expected[30:50, :40] = 0
    assert np.array_equal(picture_mark(logo, (80, 80)), expected)


def test_a_second_cover_is_cropped_and_not_stretched():
    wide = np.zeros((50, 150), np.uint8)
    wide[:, 45:105] = 200
    assert (fit_cover(wide, (100, 100)) == 200).all()
