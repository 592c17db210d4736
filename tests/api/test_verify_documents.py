"""Documents of several pages, on paper: every page is found and compared, and what is left open is named."""

import csv
import io
import shutil

import cv2
import numpy as np
import pytest
from PIL import Image

import printsafe
from tests.documents import FROZEN, render
from tests.letters import letter, stamped_letter

BLANK = np.full((1500, 1330), 240, np.uint8)


def scan(pdf, page):
    halved = cv2.resize(render(pdf, 600, page=page), None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return cv2.GaussianBlur(np.pad(halved, 40, constant_values=255), (0, 0), 0.7)


def feeder(*pages):
    first, *rest = (Image.fromarray(np.ascontiguousarray(page)) for page in pages)
    first.save(file := io.BytesIO(), "TIFF", save_all=True, append_images=rest)
    return file.getvalue()


@pytest.fixture(scope="module")
def register(tmp_path_factory):
    return tmp_path_factory.mktemp("office") / "office.db"


@pytest.fixture(scope="module")
def maria(register):
    pdf = stamped_letter(register.parent, register, pages=3)
    return [scan(pdf, page) for page in (1, 2, 3)]


@pytest.fixture(scope="module")
def jonas(register):
    pdf = stamped_letter(register.parent, register, "Jonas Brandt")
    return [scan(pdf, page) for page in (1, 2)]


def test_two_documents_shuffled_and_turned_in_one_file(register, maria, jonas):
    pile = feeder(jonas[0], np.rot90(maria[1], 2), BLANK, maria[2], jonas[1], np.rot90(maria[0]))
    results = printsafe.verify(pile, register=register)
    assert [(one.fields.get("name", "")[:1], one.document_page) for one in results] == [
        ("J", 1), ("M", 2), ("", None), ("M", 3), ("J", 2), ("M", 1),
    ]  # fmt: skip
    assert {(one.verdict, one.page_check, one.caveats) for one in results if one.id} == {("match", "same", ())}
    assert results[2].code == "blank-page" and printsafe.exit_status(results, no_caveats=True) == 0


def test_a_change_on_a_page_with_no_seal_alters_the_document(register, jonas):
    raised = scan(letter("Jonas Brandt", sum="92,700"), 1)
    page, sealed = printsafe.verify([raised, jonas[1]], register=register, together=True)
    assert (page.verdict, page.page_check, page.id) == ("altered", "changed", sealed.id)
    assert (sealed.verdict, sealed.code, sealed.page_check) == ("altered", "other-page-changed", "same")


def test_files_are_apart_unless_they_go_together(register, jonas):
    page, sealed = printsafe.verify(jonas, register=register)
    assert (page.verdict, page.id, sealed.missing_pages) == ("unreadable", None, (1,))


def test_missing_and_extra_pages_are_named_everywhere(cli, register, maria, tmp_path, on_threads):
    stranger = np.full_like(BLANK, 255)
    cv2.putText(stranger, "The holder may sign for the firm", (80, 700), cv2.FONT_HERSHEY_SIMPLEX, 2, (0,), 4)
    (pile := tmp_path / "pile.tif").write_bytes(feeder(maria[0], stranger, maria[2]))
    outputs = "--csv", tmp_path / "table.csv", "--report", tmp_path / "report.html"
    status, out, _ = cli("verify", pile, "--register", register, "--no-caveats", *outputs)
    assert status == 3
    for text in out, (tmp_path / "report.html").read_text(encoding="utf-8"):
        assert all(part in text for part in ("[page-missing]", "[other-content]", "Page 2 of 3 was not shown"))
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["code"] for row in rows[:2]] == ["page-of-document", "extra-page"]
    assert (rows[2]["caveats"], rows[2]["missing_pages"]) == ("page-missing; other-content", "2")


def test_a_released_register_covers_the_pages_of_the_pdf_that_it_kept(tmp_path):
    batch = FROZEN / "stamped-batch-v2"
    field = printsafe.export_register(shutil.copy(batch / "office.db", tmp_path), tmp_path / "field.db").file
    results = printsafe.verify(sorted(batch.glob("scan-*.jpg")), register=field, together=True)
    assert [(one.verdict, one.document_page, one.caveats) for one in results] == [("match", n, ()) for n in (1, 2, 3)]
