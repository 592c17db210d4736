import io

import numpy as np
import pikepdf
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from printsafe.errors import InputError
from printsafe.typesetting.fonts import BUNDLED
from printsafe.typesetting.pdf_parts import split_pdf
from tests.documents import page_text
from tests.office import Office, fates

NAMES = "Ana Ruiz", "Ana Ruiz Soto", "Íñigo Muñoz"


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)


def merge(office, names, each=2):
    """Each holder has a picture, a bookmark and a form field too, and the pages share one list of pictures."""
    path = office.table.with_name("merged.pdf")
    canvas = Canvas(str(path), pagesize=(300, 400))
    canvas.setTitle(", ".join(names))
    for number, name in enumerate(names):
        canvas.bookmarkPage(name)
        canvas.addOutlineEntry(name, name)
        canvas.drawString(20, 370, f"Transcript of {name}")
        canvas.drawImage(ImageReader(Image.new("L", (10 + number, 9))), 20, 300)
        canvas.acroForm.textfield(name=f"grade{number}", value=f"secret{number}", x=20, y=250)
        for _ in range(each):
            canvas.drawString(20, 350, "Grades")
            canvas.showPage()
    canvas.save()
    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        pictures = {name: picture for page in pdf.pages for name, picture in page.Resources.get("/XObject", {}).items()}
        for page in pdf.pages:
            page.Resources.XObject = pictures
        pdf.save()
    return path


def test_each_holder_gets_their_own_pages_and_nothing_of_the_others(office):
    done = office.run("Name", *NAMES, stamp=merge(office, NAMES), pages_each=2)
    assert not done.warnings
    for number, row in enumerate(done.rows):
        assert f"Transcript of {NAMES[number]}\r" in page_text(office.out / row.document)
        with pikepdf.open(office.out / row.document) as pdf:
            streams = [item for item in pdf.objects if isinstance(item, pikepdf.Stream)]
            inside = b"".join([*(one.read_bytes() for one in streams), *(repr(one).encode() for one in pdf.objects)])
            assert len(pdf.pages) == 2 and inside.count(b"Transcript of") <= 2 and "/Outlines" not in pdf.Root
            assert [f"secret{n}".encode() in inside for n in range(3)] == (np.arange(3) == number).tolist()
            assert [one.Width for one in streams if one.get("/Height") == 9] == [10 + number]
    again = office.run("Name", *NAMES, stamp=merge(office, NAMES), pages_each=2)
    assert fates(again) == ["already-issued"] * 3


@pytest.mark.parametrize(
    ("merged", "each", "words"),
    [
        (NAMES, None, "every holder would get the others' pages; if it is a mail merge, add --pages-each 2"),
        (NAMES, 3, "6 pages, but 3 rows of 3 make 9; give --pages-each 2"),
        (NAMES[:2], 2, "no page names Íñigo Muñoz"),
        ((NAMES[1], NAMES[0], NAMES[2]), 2, "page 1 names Ana Ruiz Soto, but would go to Ana Ruiz on line 2"),
        (("MUNOZ, Inigo", NAMES[1], NAMES[0]), 2, "page 1 names Íñigo Muñoz"),
    ],
)
def test_a_mix_up_issues_nothing(office, merged, each, words):
    with pytest.raises(InputError, match=words):
        office.run("Name", *NAMES, stamp=merge(office, merged), pages_each=each)
    assert not office.register.exists() and not office.out.exists()


def test_a_shared_font_does_not_spell_the_other_holders_names(tmp_path):
    pdfmetrics.registerFont(TTFont("sans", BUNDLED["sans"]))
    canvas = Canvas(str(tmp_path / "merged.pdf"), initialFontName="sans")
    for name in "Яна", "Жук":
        canvas.drawString(9, 99, name)
        canvas.showPage()
    canvas.save()
    [part] = split_pdf(tmp_path / "merged.pdf", [range(1, 2)])
    with pikepdf.open(io.BytesIO(part)) as pdf:
        maps = b"".join(font.ToUnicode.read_bytes() for font in pdf.pages[0].Resources.Font.values())
    assert page_text(part) == "Жук" and b"<0416>" in maps and b"<042f>" not in maps.lower()


def test_pages_that_name_nobody_get_a_warning(office):
    done = office.run("Name", "Ann Lee", stamp=merge(office, ["0041"]), pages_each=2, dry_run=True)
    assert "name was not found on the pages for line 2" in done.warnings[0]
