import re

import cv2
import numpy as np
import pikepdf
import pypdfium2
import pytest

from printsafe.errors import InputError
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.paper import to_dots, to_mm
from printsafe.typesetting.sheet import open_sheet
from tests.documents import PHOTO, RENDERERS, find, page_text, random_imprint, render

DOCUMENTS = ["certificate", "badge", "card", "cards", "labels"]
URL = "https://check.example.org/"
LONG = {
    "issuer": "The Northgate and District Institute of Occupational Safety",
    "title": "Approved Contractor Site Access",
    "name": "Maximiliane Alexandra Featherstonehaugh-Cholmondeley",
    **{f"field {number}": "Harbour Engineering Ltd" for number in range(6)},
}


def write(tmp_path, template, imprints, paper="a4", dpi=300):
    path = tmp_path / f"{template}.pdf"
    path.write_bytes(open_sheet(template, paper, dpi).render(imprints))
    return path


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize(
    ("paper", "dpi", "cell_dots"),
    [("a4", 300, 3), ("a4", 600, 6.25), ("letter", 600, 4), ("a4", 720, 5), ("letter", 1200, 8)],
)
def test_a_seal_renders_dot_for_dot(tmp_path, program, renderer, paper, dpi, cell_dots):
    seal = random_imprint(dpi=dpi, cell_dots=cell_dots)
    page = render(write(tmp_path, "sheet", [seal], paper, dpi), dpi, renderer, program)
    assert find(page, seal.dots(), seal.quiet_dots)


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_film_turned_over_lies_on_the_sheet(tmp_path, paper):
    seal = random_imprint(cells=97, dpi=300, cell_dots=3)
    sheet, film = (render(write(tmp_path, name, [seal], paper), 300) for name in ("sheet", "film"))
    assert find(film, seal.dots()) is None
    assert find(film[:, ::-1], seal.dots()) == find(sheet, seal.dots()) is not None
    both = (sheet < 200) & (film[:, ::-1] < 200)
    assert not both[:400].any() and not both[-400:].any()  # the headings, rulers and advice


def test_a_page_is_whole_dots_and_asks_not_to_be_scaled(tmp_path):
    with pikepdf.open(write(tmp_path, "sheet", [random_imprint()], dpi=600)) as pdf:
        (page,) = pdf.pages
        assert [float(edge) for edge in page.mediabox] == [0, 0, 595.2, 841.92]
        assert pdf.Root.ViewerPreferences.PrintScaling == "/None"
        fonts = [font.get("/DescendantFonts", [font])[0] for _, font in page.Resources.Font.items()]
        assert all("/FontFile2" in font.FontDescriptor for font in fonts)


def test_the_ruler_is_100_mm(tmp_path):
    page = render(write(tmp_path, "sheet", [random_imprint(dpi=300)]), 254)
    assert 1000 <= (page[-320:-200] < 200).sum(axis=1).max() <= 1003


@pytest.mark.parametrize("paper", ["a4", "letter"])
@pytest.mark.parametrize("template", DOCUMENTS)
def test_shipped_templates_print_every_field(tmp_path, template, paper):
    fields = {"name": "Zoë (Nguyễn)", "note": "{seal.id} \\ <b>", "id": "007", "empty": ""}
    seal = random_imprint(dpi=300, cell_dots=3, fields=fields)
    path = write(tmp_path, template, [seal], paper)
    text = " ".join(page_text(path).split())
    assert all(words in text for words in ("Zoë (Nguyễn)", "Note", "{seal.id} \\ <b>", "ID", "007", seal.header.id))
    assert "Empty" not in text
    assert find(render(path, 300), seal.dots(), seal.quiet_dots)


@pytest.mark.parametrize("template", [*DOCUMENTS, "certificate-large", "badge-large", "labels-large"])
def test_a_full_document_keeps_its_words_whole_and_apart_and_its_qr_code_reads(template):
    sheet = open_sheet(template, "letter", 300, HouseStyle(logo=PHOTO, check_url=URL))
    seal = random_imprint(dpi=300, cell_dots=3, fields=LONG)
    pdf, [(_, card, _)] = sheet.render([seal]), sheet.places([seal])
    assert set(" ".join(LONG.values()).replace("-", " ").split()) <= set(re.split(r"[\s\ufffe\x02-]", page_text(pdf)))
    with pypdfium2.PdfDocument(pdf) as document:
        text, height = document[0].get_textpage(), document[0].get_height()
        letters = [n for n in range(text.count_chars()) if text.get_text_range(n, 1).isalnum()]
        left, bottom, right, top = np.array([text.get_charbox(n) for n in letters]).T
    assert left.min() > (card.left + 2) * 72 / 25.4 and right.max() < (card.right - 2) * 72 / 25.4
    assert height - bottom.min() < (card.bottom - 1) * 72 / 25.4
    across, down = (np.minimum.outer(b, b) - np.maximum.outer(a, a) for a, b in ((left, right), (bottom, top)))
    apart = np.abs(np.subtract.outer(letters, letters)) > 2
    assert not ((across > 0) & (down > 0) & apart).any()
    page = render(pdf, 300)
    corner = page[: to_dots(card.bottom, 300), : to_dots(card.right, 300)][-850:]
    assert cv2.QRCodeDetectorAruco().detectAndDecode(corner)[0] == URL


@pytest.mark.parametrize(("template", "count"), [("labels", 8), ("cards", 10), ("badge", 4), ("film", 1)])
def test_cards_fill_a_sheet_and_run_on_and_their_places_are_known(template, count):
    seals = [random_imprint(dpi=150, cell_dots=1, seed=seed) for seed in range(count + 1)]
    sheet = open_sheet(template, "a4", 150)
    pdf, places = sheet.render(seals), sheet.places(seals)
    pages = [render(pdf, 150, page=number) for number in (1, 2)]
    assert [place.page for place in places] == [1] * count + [2]
    for seal, (number, card, area) in zip(seals, places, strict=True):
        x, y, width, height = (to_dots(length, 150) for length in area)
        dots = seal.dots()[:, ::-1] if template == "film" else seal.dots()
        assert np.array_equal(pages[number - 1][y : y + height, x : x + width], dots)
        assert [other.seal.overlaps(card) for other in places if other.page == number].count(True) == 1


def test_a_card_has_a_page_of_its_own_size():
    assert render(open_sheet("card", "letter", 300).render([random_imprint(dpi=300, cell_dots=3)]), 300).shape == (
        638,
        1011,
    )


@pytest.mark.parametrize("template", DOCUMENTS)
def test_there_is_room_for_a_frame_of_five_and_a_half_millimetres(template):
    window = open_sheet(template, "a4", 600).window
    for picture in window.photo, window.rosette:
        assert all(side + 2 * (5.5 + 0.51) <= to_mm(room, 600) for side, room in zip(picture, window.room, strict=True))


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_the_released_room_and_usual_width_remain(paper):
    released = {"certificate": (160, 148, 384), "badge": (90, 88, 256), "labels": (58, 59, None)}
    for template, (width, height, cells) in released.items():
        sheet = open_sheet(template, paper, 600)
        assert sheet.room[0] >= to_dots(width, 600) - 1 and sheet.room[1] >= to_dots(height, 600)
        assert sheet.usual_cells == cells
        large = random_imprint(cells=int(min(width, height) / 0.254) - 50, cell_dots=6)
        assert sheet.for_seal(large.header.layout, 6) is sheet.larger


def test_long_text_shrinks_and_too_long_text_is_refused():
    badge = open_sheet("badge", "a4", 600)
    badge.check_fields({"name": "Wolfeschlegelsteinhausen " * 4, **{f"field {n}": "value" for n in range(12)}})
    with pytest.raises(InputError, match=r"Wolfe.* too long for key `column\[0\].box`"):
        badge.check_fields({"title": "Wolfeschlegelsteinhausen " * 39})


def test_a_character_that_no_font_has_is_refused():
    with pytest.raises(InputError, match=r"Ann.*no font here has .*U\+0378.*--font"):
        open_sheet("certificate", "a4", 600).check_fields({"name": "Ann \u0378"})
