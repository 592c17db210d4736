import io

import pytest
from PIL import features
from reportlab.pdfgen.canvas import Canvas

from printsafe.errors import InputError
from printsafe.page.fonts import BUNDLED, choose_font, tidy_text, wrap
from printsafe.page.typeset import draw_line, face_for
from tests.documents import render


def drawn(text):
    output = io.BytesIO()
    canvas = Canvas(output, pagesize=(100, 60))
    draw_line(canvas, face_for(text, BUNDLED["sans"]), 40, 10, 20, text, "#000000")
    canvas.save()
    return render(output.getvalue(), 72) < 128


def test_right_to_left_text_starts_on_the_right(missing):
    if not features.check("raqm"):
        missing("needs FriBiDi (package libfribidi0)")
    ink = drawn("לי")  # a tall letter, then a small one
    small_letter = ink[:, : ink.any(axis=0).argmax() + 4]
    assert small_letter.any(axis=1).sum() < 0.6 * ink.any(axis=1).sum()


def test_right_to_left_text_is_refused_where_it_cannot_be_shaped(monkeypatch):
    monkeypatch.setattr(features, "check", lambda feature: False)
    with pytest.raises(InputError, match="FriBiDi"):
        choose_font("לי", [BUNDLED["sans"]], "name")


def test_tidy_text_composes_accents_and_keeps_line_breaks():
    assert tidy_text("  e\u0301\u00a0 a\u200b\r\n\tb ", "text") == "é a\nb"


def test_wrap_breaks_at_spaces_and_splits_words_only_when_asked():
    assert wrap("aa bb cccccc\nd", len, 5) == ["aa bb", "cccccc", "d"]
    assert wrap("cccccc d", len, 5, split_words=True) == ["ccccc", "c d"]
