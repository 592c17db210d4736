import ctypes.util
import random

import pytest
from fontTools.feaLib.builder import addOpenTypeFeaturesFromString
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.ttLib import TTCollection

from printsafe.errors import InputError
from printsafe.issuing.seal.marks import plan_lettering, text_mark
from printsafe.typesetting import bidi, fonts
from printsafe.typesetting.breaks import graphemes, wrap
from printsafe.typesetting.fonts import BUNDLED, fonts_in, tidy_text
from printsafe.typesetting.shaping import Style, shape
from printsafe.typesetting.sheet import open_sheet
from tests.documents import FROZEN, RENDERERS, page_text, random_imprint, render

SANS = Style(fonts_in(BUNDLED["sans"]))


def block_font(name, characters, *, rules="", embedding=0, blank=""):
    """A font with PostScript outlines, in which every character is a square, but those left `blank`."""
    pen = T2CharStringPen(1000, None)
    pen.moveTo((100, 0))
    for point in (900, 0), (900, 800), (100, 800):
        pen.lineTo(point)
    pen.closePath()
    square, names = pen.getCharString(), [".notdef", *(f"u{ord(one):04X}" for one in characters)]
    builder = FontBuilder(1000, isTTF=False)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(dict(zip(map(ord, characters), names[1:], strict=True)))
    empty = {f"u{ord(one):04X}": T2CharStringPen(1000, None).getCharString() for one in blank}
    builder.setupCFF(name, {}, dict.fromkeys(names, square) | empty, {})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 100)))
    builder.setupHorizontalHeader()
    builder.setupNameTable({"psName": name})
    builder.setupOS2(fsType=embedding)
    if rules:
        addOpenTypeFeaturesFromString(builder.font, rules)
    return builder.font


@pytest.fixture(scope="module")
def font_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fonts")
    collection = TTCollection()
    collection.fonts = [block_font("Thai", "ก"), block_font("Han", "漢字")]
    collection.save(folder / "both.ttc")
    rules = "languagesystem dev2 dflt; feature pres { sub u0916 by u0915; } pres;"
    block_font("Devanagari", "कखि", rules=rules).save(folder / "devanagari.otf")
    block_font("Bare", "कखिক").save(folder / "bare.otf")
    block_font("Restricted", "한", embedding=2).save(folder / "restricted.otf")
    (folder / "broken.ttf").write_bytes(BUNDLED["sans"].read_bytes()[:5000])
    return folder


@pytest.fixture
def installed(font_files, monkeypatch):
    monkeypatch.setattr(fonts, "font_folders", lambda: (font_files,))
    shape.cache_clear()
    yield
    shape.cache_clear()


def printed(name):
    seal = random_imprint(dpi=150, cell_dots=1, fields={"full name": name})
    return open_sheet(FROZEN / "template-v1.toml", "a4", 150).render([seal])


def left_to_right(text, from_right=False):
    return "".join(cluster.text for cluster, _ in shape(text, SANS, from_right).clusters)


def test_installed_fonts_fill_in_within_one_line(installed):
    used = [cluster.font.name for cluster, _ in shape("A漢กकि", SANS).clusters]
    assert used == ["DejaVuSans", "Han", "Thai", "Devanagari"]
    assert (text_mark(plan_lettering("漢", (60, 60), None), (60, 60))[10:50, 10:50] == 0).all()


@pytest.mark.parametrize(("text", "cause"), [("ক", "rules for writing"), ("한", "U\\+D55C"), ("a\u202eb", "reverses")])
def test_what_would_come_out_wrong_or_may_not_be_embedded_is_refused(installed, text, cause):
    with pytest.raises(InputError, match=cause):
        printed(text)


def test_several_own_fonts_serve_one_text(font_files, monkeypatch, cli, tmp_path):
    monkeypatch.setattr(fonts, "font_folders", tuple)
    own = ["--font", font_files / "restricted.otf", "--font", font_files / "both.ttc"]
    options = ["--template", "labels", "--field", "name=한 漢字", "--cells", 64, "-o", tmp_path / "job"]
    assert cli("create", FROZEN / "batch-v1/photo.png", "--text", "字한", *own, *options)[0] == 0
    assert "한 漢字" in page_text(tmp_path / "job/share1.pdf")


def test_a_font_that_was_cut_short_is_refused(font_files):
    with pytest.raises(InputError, match=r"broken\.ttf: not a usable font"):
        fonts_in(font_files / "broken.ttf")


@pytest.mark.parametrize("name", ["Ọlọ́run", "سلام", "שלום", "Ann 漢字 कि"])
def test_shaped_text_can_be_searched(installed, name):
    assert name in page_text(printed(name))


@pytest.mark.parametrize("renderer", RENDERERS)
def test_every_renderer_draws_shaped_text(installed, tmp_path, program, renderer):
    ink = []
    for name in "漢", "漢" * 5:
        (tmp_path / "page.pdf").write_bytes(printed(name))
        ink.append((render(tmp_path / "page.pdf", 150, renderer, program) < 128).sum())
    assert ink[1] - ink[0] == pytest.approx(4 * (0.8 * 9 * 150 / 72) ** 2, rel=0.2)


def test_right_to_left_text_is_ordered_and_joined():
    assert left_to_right("אב 12 (cd)", from_right=True) == ")cd( 12 בא"  # the brackets' glyphs are mirrored
    assert left_to_right("אב \u202a03 555\u202c", from_right=True).replace("\u200e", "") == "03 555 בא"
    assert len({cluster.glyphs for cluster, _ in shape("ببب", SANS, True).clusters}) == 3


def test_the_order_agrees_with_fribidi(missing):
    fribidi = ctypes.CDLL(ctypes.util.find_library("fribidi") or missing("needs FriBiDi (package libfribidi0)"))
    rng = random.Random(0)
    for _ in range(1500):
        parts = rng.choices(["a", "א", "ب", "1", "٣", " ", ",", "-", "%", "!", "(א)", "(a)", "[1]", "(!)"], k=8)
        text, from_right = "".join(parts).strip(), rng.random() < 0.5
        order, direction = (ctypes.c_int * len(text))(), ctypes.c_uint32(0x111 if from_right else 0x110)
        fribidi.fribidi_log2vis(text.encode("utf-32-le"), len(text), ctypes.byref(direction), None, None, order, None)
        levels = bidi.levels(text, from_right)
        assert bidi.visual_order([(level, index) for index, level in enumerate(levels)]) == list(order), text


def test_tidy_text_composes_accents_and_keeps_line_breaks():
    assert tidy_text("  e\u0301\u00a0 a\u200b\r\n\tb ", "text") == "é a\nb"


def test_lines_break_at_spaces_then_at_joints_and_within_words_only_when_asked():
    assert wrap("aa bb cccccc\nd", len, 5) == ["aa bb", "cccccc", "d"]
    assert wrap("Anna-Lena 2026-12 漢字漢字漢。", len, 5, at_joints=True) == [
        "Anna-",
        "Lena",
        "2026-12",
        "漢字漢字",
        "漢。",
    ]
    assert wrap("cccccc d", len, 5, may_split=bool) == ["ccccc", "c d"]
    assert graphemes("ọ́क्षिเก้") == ["ọ́", "क्षि", "เก้"]


def test_a_character_that_a_font_leaves_blank_is_one_that_it_lacks(tmp_path):
    block_font("Gappy", "漢字\u3000", blank="字\u3000").save(tmp_path / "gappy.otf")
    [font] = fonts_in(tmp_path / "gappy.otf")
    assert font.has("漢\u3000") and not font.has("字")
