import io
import shutil
from datetime import date

import numpy as np
import pikepdf
import pytest
from PIL import Image, ImageOps

import printsafe
from printsafe.errors import InputError
from tests.designs import HEIGHT, design, in_colour
from tests.documents import FROZEN, PHOTO, page_text
from tests.office import QUICK, Office, fates

LINES = ("{Nombre} {Apellidos}", "centre", 210, 340, {"size": 22}), ("Madrid, {Fecha}", "centre", 210, 300)
CLASS = "Nombre,Apellidos,Fecha", "Ana,Ruiz Soto,2026-03-14", "María José,Núñez Peña,2026-03-14"


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)


@pytest.fixture
def diploma(office):
    return design(office.table.with_name("diploma.pdf"), *LINES, ("{photo}", "centre", 70, 120), seal=(300, 120))


def test_a_signed_diploma_is_issued_reprinted_and_replaced_with_its_design_gone(office, diploma, tmp_path):
    printsafe.keygen(key := tmp_path / "office.key", issuer="Instituto")
    with Image.open(PHOTO) as grey:
        sepia = ImageOps.colorize(grey.convert("L"), "black", "white", "#b07040")
    options = {"template": diploma, "language": "es", "sign": key, "cover": sepia}
    [row] = office.run(*CLASS[:2], **options).rows
    pdf = office.out / row.document
    assert "Ana Ruiz Soto" in page_text(pdf) and "Madrid, 14 de marzo de 2026" in page_text(pdf)
    assert np.ptp(in_colour(pdf)[HEIGHT - 170 : HEIGHT - 80, 40:100], axis=2).mean() > 15  # the photo's colours
    [checked] = printsafe.verify(pdf, trust=f"{key}.pub")
    assert checked.verdict == "match" and "14 de marzo de 2026" in checked.fields.values()
    assert fates(office.run(*CLASS[:2], **options)) == ["already-issued"]

    diploma.unlink()
    [again] = printsafe.reprint(office.register, row.id, tmp_path / "again").files
    assert again.read_bytes() == pdf.read_bytes()
    [new] = printsafe.replace(office.register, row.id, office.out, sign=key).files
    assert page_text(new) == page_text(again) and (in_colour(new)[:, :150] == in_colour(again)[:, :150]).all()


def test_a_frozen_register_reprints_its_design_photo_and_words(tmp_path):
    register = shutil.copy(FROZEN / "design-batch-v3.db", tmp_path)
    [entry] = printsafe.list_register(register)
    [pdf] = printsafe.reprint(register, entry.id, tmp_path).files
    assert all(words in page_text(pdf) for words in ("Ana Ruiz Soto", "14 de marzo de 2026", "Verifique este"))
    assert in_colour(pdf)[HEIGHT - 170 : HEIGHT - 80, 40:100].std() > 30


def test_an_edited_design_is_drawn_again_with_the_same_seal(office, diploma):
    [old] = office.run(*CLASS[:2], template=diploma).rows
    design(diploma, *LINES, ("Honours", "centre", 210, 260))
    [new] = office.run(*CLASS[:2], template=diploma).rows
    assert new.id == old.id and "Honours" in page_text(office.out / new.document)


def test_a_dry_run_shows_the_longest_row_and_every_seal(office, diploma):
    done = office.run(*CLASS, template=diploma, dry_run=True)
    assert "Núñez Peña" in page_text(done.sample)
    assert "Ana Ruiz Soto" in page_text(done.contact_sheet) and not office.register.exists()


def test_a_placeholder_with_no_column_is_refused_and_a_design_with_no_name_is_noted(office, diploma):
    with pytest.raises(InputError, match=r"has \{fecha\}.*--field 'fecha=VALUE'"):
        office.run("Nombre,Apellidos", "Ana,Ruiz", template=diploma)
    done = office.run(*CLASS[:2], template=design(diploma, LINES[1]), dry_run=True)
    assert "does not print the holder's name" in done.warnings[0]


def test_rows_and_their_photos_may_be_in_memory(office):
    with Image.open(PHOTO) as image:
        photos = [PHOTO.read_bytes(), io.BytesIO(PHOTO.read_bytes()), image.copy(), np.asarray(image), PHOTO]

    def run(**options):
        photos[1].seek(0)
        rows = (
            {"Name": name, "Photo": one, "Date": date(2026, 3, 14)} for name, one in zip("ABCDE", photos, strict=True)
        )
        return printsafe.issue(rows, office.register, office.out, **QUICK | options)

    assert (run(template="labels").issued, fates(run(template="labels"))) == (5, ["already-issued"] * 5)
    assert office.entries[0].fields == {"name": "A", "date": "2026-03-14"}
    seals = [office.find(entry.id).share1.reshape(-1, 16).mean(axis=1) for entry in office.entries]
    assert np.corrcoef(seals).min() > 0.7
    for wrong in ([["Ann"]], [{"Name": "Ann", "Photo": 3.5}], 7, []):
        with pytest.raises(InputError):
            printsafe.issue(wrong, office.register, office.out)


def test_the_check_note_uses_only_what_an_archival_pdf_allows(office):
    letter = design(office.table.with_name("letter.pdf"), seal=None)
    [row] = office.run("Name", "Ann", stamp=letter, check_url="https://example.org/check").rows
    with pikepdf.open(office.out / row.document) as pdf:
        [note] = (item for item in pdf.pages[0].Resources.XObject.values() if item.Subtype == "/Form")
        operators = {str(one.operator) for one in pikepdf.parse_content_stream(note)}
        assert "TJ" in operators and not operators & {"rg", "RG", "gs"}
        assert all("/CIDSet" in font.DescendantFonts[0].FontDescriptor for font in note.Resources.Font.values())
