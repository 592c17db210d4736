import json
import shutil

import numpy as np
import pytest
from reportlab.pdfgen.canvas import Canvas

import printsafe
from printsafe.issuing.seal.sealing import imprint
from printsafe.records.register import Register
from printsafe.typesetting.fonts import BUNDLED
from tests.documents import FROZEN, find, one_line, page_text, render
from tests.office import Office, fates

TEMPLATE = """version = 1
seal.box = [20, 100, -20, -20]
picture = [{box = [20, 20, 60, 60], file = "photos/a.png"}]
text = [{box = [70, 20, -20, 60], text = "Own page of {name}\\n{fields.other}", font = "../in/own.ttf"}]
"""


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)


def test_a_document_is_found_reprinted_and_replaced_with_its_files_gone(office, tmp_path, cli):
    shutil.copy(BUNDLED["serif"], office.table.with_name("own.ttf"))
    office.table.with_name("own.toml").write_text(TEMPLATE)
    options = {"template": office.table.with_name("own.toml"), "paper": "letter", "expires": "2040-01-01"}
    table = "Name,CPD hours", "Zoë Lee,6", "Ann Lee,7"
    zoe, _ = office.run(*table, copy_check=True, **options).rows
    office.table.parent.rename(tmp_path / "gone")

    assert json.loads(cli("register", "list", office.register, "--find", "lee, ZOE", "--json")[1])["id"] == zoe.id
    assert cli("register", "reprint", office.register, zoe.id, "-o", tmp_path / "again")[0] == 0
    assert (tmp_path / "again" / zoe.document).read_bytes() == (office.out / zoe.document).read_bytes()

    done = json.loads(cli("register", "replace", office.register, zoe.id, "-o", office.out, "--json")[1])
    old, new = office.find(zoe.id), office.find(done["replaced"][zoe.id])
    assert old.revoked and not new.revoked and (old.share1 == new.share1).mean() < 0.8
    for name in ("fields", "headings", "expires", "layout", "mark", "patch_style"):
        assert np.array_equal(getattr(old, name), getattr(new, name)), name
    assert find(render(done["files"][0], 300), imprint(new, 1).dots()) and "Own page" in page_text(done["files"][0])
    office.assert_complete(["Zoë Lee", "Ann Lee"])
    for action in ("reprint", "replace"):
        one_line(cli("register", action, office.register, zoe.id, "-o", office.out), f"replaced by {new.id}")

    (tmp_path / "gone").rename(office.table.parent)
    again = office.run(*table, copy_check=True, **options)
    assert (fates(again), again.written, again.rows[0].id) == (["already-issued"] * 2, 0, new.id)


def test_a_revoked_stamp_is_replaced_and_never_reprinted(office, tmp_path):
    canvas = Canvas(str(office.table.with_name("deed.pdf")))
    canvas.drawString(50, 800, "Deed")
    canvas.save()
    (row,) = office.run("Name,PDF", "Ann,deed.pdf", stamp_column="PDF", at=(30, 40)).rows
    shutil.rmtree(office.table.parent)
    printsafe.revoke(office.register, row.id, reason="lost")
    with pytest.raises(printsafe.InputError, match="revoked"):
        printsafe.reprint(office.register, row.id, office.out)
    with pytest.raises(printsafe.InputError, match="field copy"):
        printsafe.replace(printsafe.export_register(office.register, tmp_path / "copy.db").file, row.id, office.out)
    done = printsafe.replace(office.register, row.id, office.out)
    assert find(render(done.files[0], 300), imprint(office.find(done.ids[0]), 1).dots()) == (354, 472)
    assert page_text(done.files[0]) == "Deed" and office.entries[0].reason == "lost"


def test_one_label_is_reprinted_without_the_rest_of_its_sheet(office):
    _, bo = office.run("Name", "Ann", "Bo", template="labels").rows
    (file,) = printsafe.reprint(office.register, bo.id, office.out).files
    assert "Bo" in page_text(file) and "Ann" not in page_text(file) and len(office.files) == 2


def test_a_released_seal_is_replaced_from_its_dots_and_its_row_follows(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN / "batch-v1", tmp_path / "v1"))
    first, second = printsafe.list_register("office.db")
    done = printsafe.replace("office.db", first.id, "out")
    assert "today's template certificate;" in done.warnings[0] and "softer" in done.warnings[1]
    assert "Holder One" in page_text(done.files[0])
    with Register("office.db") as register:
        old, new = (register.find(id).share1.astype(float) for id in (first.id, done.ids[0]))
    assert abs(old.mean() - new.mean()) < 3 and (old == new).mean() < 0.8
    assert [row.id for row in printsafe.issue("people.csv", "office.db", "out").rows] == [done.ids[0], second.id]
