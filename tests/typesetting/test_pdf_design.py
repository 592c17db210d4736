import io
import subprocess

import numpy as np
import pikepdf
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from printsafe.errors import InputError
from printsafe.typesetting import fonts
from printsafe.typesetting.fonts import BUNDLED
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.pdf_design.reading import open_design
from printsafe.typesetting.sheet import open_sheet
from tests.designs import HEIGHT, WIDTH, design, in_colour, ink_box
from tests.documents import find, mutations, page_text, random_imprint, render

DPI = 300
LONG = "Maximiliana Wolfeschlegelsteinhausen de la Cruz"


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "font_folders", lambda: (tmp_path,))  # no font is installed
    return tmp_path / "design.pdf"


def seal(**fields):
    return random_imprint(dpi=DPI, cell_dots=3, fields=fields)


def filled(path, **fields):
    return open_design(path, DPI, HouseStyle()).render([seal(**fields)])


def border(canvas):
    canvas.setFillColor("#ffeecc")
    canvas.rect(15, 15, WIDTH - 30, HEIGHT - 30, fill=1)


@pytest.mark.parametrize("name", ["Al", "Zoë Ångström"])
def test_each_line_keeps_its_alignment(path, name):
    lines = ("To {Name}.", "centre", 210, 350), ("By {Name},", "left", 40, 300), ("No. {Name};", "right", 380, 30)
    pdf = filled(design(path, *lines, before=border), name=name)
    left, _, right, _ = ink_box(pdf, f"To {name}.")
    assert (left + right) / 2 == pytest.approx(210, abs=1.5)
    assert ink_box(pdf, f"By {name},")[0] == pytest.approx(40, abs=1.5)
    assert ink_box(pdf, f"No. {name};")[2] == pytest.approx(380, abs=2)


def test_a_line_of_a_justified_paragraph_starts_where_the_others_do(path):
    lines = ("0000 0000 0000 0000 0000 0000 0000", "centre", 210, 316), ("Title", "centre", 210, 340)
    own = "0000 0000 0000 0000 0000 {00} 0000", "centre", 210, 300
    pdf = filled(design(path, *lines, own), **{"00": "1"})
    assert ink_box(pdf, "0000 0000 0000 0000 0000 1")[0] == pytest.approx(ink_box(pdf, lines[0][0])[0], abs=0.5)


def test_placeholders_are_removed_and_the_rest_of_the_page_is_as_it_was(path):
    red = {"colour": "#cc0000", "size": 30, "font": "sans-bold"}
    design(path, ("Diploma", "centre", 210, 350), ("{Name}", "centre", 210, 280, red), before=border)
    pdf = filled(path, name="Hugh")
    assert page_text(pdf).split() == ["Diploma", "Hugh"]
    before, after = in_colour(path), in_colour(pdf)
    assert before.shape[0] - after.shape[0] in (0, -1) and np.abs(before[:80, :400] - after[:80, :400]).mean() < 0.5
    left, bottom, _, top = ink_box(pdf, "H")
    assert top - bottom == pytest.approx(0.73 * 30, abs=0.5)
    assert after[round(HEIGHT - bottom - 5), round(left + 2.5)].tolist() == [204, 0, 0]
    with pikepdf.open(io.BytesIO(pdf)) as opened:
        assert str(opened.pages[0].Resources.Font.Value0.BaseFont).endswith("DejaVuSans-Bold")
        assert list(opened.pages[0].Resources.XObject.keys()) == ["/Seal0"]


def test_the_seal_is_centred_on_its_placeholder_and_dot_exact(path):
    dots = seal().dots()
    x, y = find(render(filled(design(path, seal=(300, 120))), DPI), dots)
    middle = np.array([x + dots.shape[1] / 2, y + dots.shape[0] / 2]) * 72 / DPI
    assert middle == pytest.approx([300, HEIGHT - 124], abs=1)


def test_a_long_line_shrinks_within_the_border_and_a_hopeless_one_is_refused(path):
    design(path, ("Awarded to {Name}", "centre", 210, 300, {"size": 24}), before=border)
    left, _, right, _ = ink_box(filled(path, name=LONG), f"Awarded to {LONG}")
    assert 15 < left < 60 and 360 < right < WIDTH - 15
    with pytest.raises(InputError, match=r"too long for the place of \{Name\}"):
        filled(path, name=4 * LONG)


def test_a_missing_font_gives_way_to_the_nearest_and_is_named(path):
    design(path, ("{Name} graduates", "centre", 210, 300, {"font": "Helvetica-Bold"}))
    [note] = open_design(path, DPI, HouseStyle()).notes
    assert "Helvetica-Bold is not installed" in note and "Bold, which is the nearest" in note and "--font" in note


@pytest.mark.parametrize("way", ["given", "installed", "embedded whole"])
def test_a_value_takes_the_designs_own_font(path, tmp_path_factory, way):
    own = (path.parent if way == "installed" else tmp_path_factory.mktemp("fonts")) / "own.ttf"
    own.write_bytes(BUNDLED["inter"].read_bytes().replace("Inter".encode("utf-16-be"), "Outer".encode("utf-16-be")))
    pdfmetrics.registerFont(TTFont("own", own))
    design(path, ("{Name}", "centre", 210, 300, {"font": "own"}))
    if way == "embedded whole":
        with pikepdf.open(path, allow_overwriting_input=True) as pdf:
            [font] = (font for font in pdf.pages[0].Resources.Font.values() if "Outer" in str(font.BaseFont))
            font.BaseFont = pikepdf.Name("/Outer-Regular")
            font.FontDescriptor.FontFile2.write(own.read_bytes())
            pdf.save()
    opened = open_design(path, DPI, HouseStyle(fonts=(own,) * (way == "given")))
    assert not opened.notes and b"+Outer-Regular" in opened.render([seal(name="Zoë")])


def test_a_soft_shadow_goes_with_its_placeholder(path):
    def shadow(canvas):
        canvas.drawImage(ImageReader(Image.new("RGBA", (9, 9), (0, 0, 255, 99))), 182, 295, 58, 18, mask="auto")

    page = in_colour(filled(design(path, ("{Name}", "centre", 210, 300), before=shadow), name="Al"))
    assert (page[..., 2] - page[..., 0]).max() < 5


@pytest.mark.parametrize(
    ("lines", "seal_at", "words"),
    [
        ([("Diploma", "left", 9, 300)], None, r"no placeholders; type \{Name\}"),
        ([], None, "pictures or outlines"),
        ([("{Name}", "left", 9, 300)], None, r"no \{seal\}"),
        ([("{seal}", "left", 9, 300)], (210, 90), "more than once"),
        ([("born {Date of", "left", 9, 300), ("birth}", "left", 9, 280)], (210, 90), "on one line"),
        ([("{Name}", "left", 9, 300, {"mode": 3})], (210, 90), "plain text in one colour"),
    ],
)
def test_a_design_that_cannot_be_filled_in_is_refused_with_the_remedy(path, lines, seal_at, words):
    with pytest.raises(InputError, match=words):
        open_design(design(path, *lines, seal=seal_at), DPI, HouseStyle())


def test_a_browsers_design_with_ligatures_effects_and_arabic(path, program):
    path.with_suffix(".html").write_text(
        f"""<meta charset=utf-8><style>@page {{size: 420pt 400pt}} body {{font: 16pt own; text-align: center}}
        @font-face {{font-family: own; src: url({BUNDLED["sans"].as_uri()})}}</style>
        <p style="text-shadow: 2px 2px 4px red; print-color-adjust: exact">{{Name}}<p>The <u>{{Office}}</u> certifies
        <p dir=rtl>شهادة {{الاسم}}<p style="margin-top: 70pt">{{seal}}""",
        encoding="utf-8",
    )
    quiet = "--headless", "--no-sandbox", "--disable-background-networking", "--no-pdf-header-footer"
    files = f"--user-data-dir={path.parent / 'browser'}", f"--print-to-pdf={path}", path.with_suffix(".html")
    subprocess.run([program("chromium", "chromium"), *quiet, *files], check=True, capture_output=True)
    pdf = filled(path, name="Ann Lee", office="Registry", الاسم="42")
    assert "{" not in page_text(pdf) and "42" in page_text(pdf)
    left, _, right, _ = ink_box(pdf, "Ann Lee")
    assert (left + right) / 2 == pytest.approx(210, abs=1.5)
    assert np.ptp(in_colour(path), axis=2).max() > 50 and np.ptp(in_colour(pdf), axis=2).max() < 5


@pytest.mark.parametrize("suffix", [".pdf", ".png"])
def test_a_templates_background_keeps_its_colour(path, suffix):
    Image.fromarray(in_colour(design(path, before=border, seal=None)).astype(np.uint8)).save(path.with_suffix(".png"))
    template = path.with_suffix(".toml")
    template.write_text(f'version = 2\nbackground = "design{suffix}"\nseal.box = [60, 60, -20, -20]')
    page = in_colour(open_sheet(template, "a4", DPI).render([seal()]))
    assert page[60, 60].tolist() == [255, 238, 204]
    assert page.shape[1] == pytest.approx(WIDTH if suffix == ".pdf" else 842, abs=1)


def test_a_turned_page_and_a_second_one_are_filled_in(path):
    back = design(path.with_name("back.pdf"), ("Marks of {Name}", "left", 40, 300), seal=None)
    design(path, ("{Name}", "centre", 210, 300))
    with pikepdf.open(path, allow_overwriting_input=True) as pdf, pikepdf.open(back) as other:
        pdf.pages[0].Rotate = 90
        pdf.pages.extend(other.pages)
        pdf.save()
    pdf = filled(path, name="Ann Lee")
    assert (page_text(pdf), page_text(pdf, 2)) == ("Ann Lee", "Marks of Ann Lee")
    assert sum(ink_box(pdf, "Ann Lee")[::2]) / 2 == pytest.approx(210, abs=1.5)
    assert find(render(pdf, DPI), seal().dots())


def test_damaged_drawing_instructions_are_filled_in_or_refused(path):
    with pikepdf.open(io.BytesIO(design(path, ("To {Name}", "centre", 210, 300), before=border).read_bytes())) as pdf:
        outcomes = set()
        for drawing in mutations(pdf.pages[0].Contents.read_bytes(), 25):
            pdf.pages[0].Contents = pdf.make_stream(drawing)
            pdf.save(path)
            try:
                outcomes.add(filled(path, name="Ann")[:4])
            except InputError as error:
                outcomes.add(str(error).count("\n"))
    assert outcomes == {b"%PDF", 0}
