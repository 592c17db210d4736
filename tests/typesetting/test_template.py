import shutil

import pytest

from printsafe.errors import InputError
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.sheet import open_sheet
from tests.documents import FROZEN, find, mutations, page_text, random_imprint, render

SEAL = "version = 1\n[seal]\nbox = [20, 20, 120, 120]\n"
TEXT = SEAL + "[[text]]\nbox = [20, 130, -20, 150]\n"
COLUMN = TEXT.replace("version = 1", "version = 2").replace("text", "column")


def test_the_frozen_template_of_version_2_prints():
    seal = random_imprint(dpi=300, cell_dots=3, fields={"name": "Ann", "room": "12"})
    sheet = open_sheet(FROZEN / "template-v2.toml", "a4", 300, HouseStyle(check_url="https://example.org"))
    pdf = sheet.render([seal])
    assert page_text(pdf).split() == ["Office", "Ann", "pass", "Room", "12", "https://example.org"]
    assert render(pdf, 300).shape == (945, 1417)
    assert (sheet.window.photo, sheet.window.rosette, sheet.larger.path.stem) == ((30, 40), (32, 32), "labels-large")


def test_an_address_is_refused_by_a_template_with_no_place_for_it():
    with pytest.raises(InputError, match="--check-url"):
        open_sheet(FROZEN / "template-v1.toml", "a4", 300, HouseStyle(check_url="https://example.org"))


def test_the_frozen_template_prints():
    seal = random_imprint(dpi=300, cell_dots=3, fields={"full name": "Ann", "room": "12"})
    pdf = open_sheet(FROZEN / "template-v1.toml", "a4", 300).render([seal])
    assert " ".join(page_text(pdf).split()).endswith("{Ann} pass 000000000000 1 96 × 89 3 300 Room: 12")
    page = render(pdf, 300)
    assert page.shape == (2480, 3508)
    assert find(page, seal.dots(), seal.quiet_dots)  # the tint under the seal is cleared


@pytest.mark.parametrize(
    ("source", "named"),
    [
        ("version = 1", "`seal`"),
        (SEAL.replace("= 1\n", "= 3\n"), "newer"),
        (SEAL + "photo = [30, 40]", "`version = 2` at key `seal.photo`"),
        ("version = 2\nextends = 'poster'", "`extends`"),
        (COLUMN.replace("130", "100") + "parts = []", "`column[0].box`"),
        (COLUMN + "parts = [{}, {text = '{name'}]", "`column[0].parts[1].text`"),
        (COLUMN + "parts = [{font = 'comic'}]", "`column[0].parts[0].font`"),
        (SEAL + "colour = 1", "`colour`"),
        (SEAL.replace("120, 120", "nan, 120"), "seal.box"),
        (SEAL.replace("120, 120", "10, 120"), "`seal.box`"),
        (SEAL.replace("120, 120", "400, 120"), "`seal.box`"),
        (SEAL + "[grid]\nsize = [150, 150]\ncolumns = 2", "`grid`"),
        (TEXT + "text = '{name'", "`text[0].text`"),
        (TEXT + "text = '{seal.secret}'", "`text[0].text`"),
        (TEXT + "text = 'a'\nalign = 'middle'", "`text[0].align`"),
        (TEXT + "text = 'a'\nfont = 'comic'", "`text[0].font`"),
        (TEXT + "text = 'a'\nfont = 'own.toml'", "`text[0].font`"),
        (TEXT.replace("130", "100") + "text = 'a'", "`text[0].box`"),
        (SEAL + "[[picture]]\nbox = [20, 130, 40, 150]\nfile = 'absent.png'", "`picture[0].file`"),
    ],
)
def test_a_mistake_is_named_by_its_key(tmp_path, source, named):
    (tmp_path / "own.toml").write_text(source)
    with pytest.raises(InputError) as raised:
        open_sheet(tmp_path / "own.toml", "a4", 600)
    assert named in str(raised.value)
    assert "own.toml" in str(raised.value)


def test_a_field_with_no_default_is_required():
    sheet = open_sheet(FROZEN / "template-v1.toml", "a4", 300)
    sheet.require_columns(["full name"], "people.csv")
    with pytest.raises(InputError, match=r"people\.csv.*`full name`"):
        sheet.require_columns(["name"], "people.csv")


@pytest.mark.parametrize("name", ["template-v1.toml", "template-v2.toml"])
def test_a_damaged_template_prints_or_is_refused_in_one_line(tmp_path, name):
    shutil.copytree(FROZEN / "job-v1", tmp_path / "job-v1")
    seal = random_imprint(dpi=150, cell_dots=1, fields={"full name": "Ann", "name": "Ann"})
    path, printed = tmp_path / "own.toml", 0
    for data in mutations((FROZEN / name).read_bytes(), 250):
        path.write_bytes(data)
        try:
            printed += open_sheet(path, "a4", 150).render([seal]).startswith(b"%PDF")
        except InputError as error:
            assert "\n" not in str(error)
    assert 5 < printed < 200
