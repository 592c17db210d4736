import errno
import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pikepdf
import pytest
from reportlab.pdfgen.canvas import Canvas

import printsafe
from printsafe.api.register import revoke
from printsafe.errors import InputError
from printsafe.frame.layout import Layout
from printsafe.issuing.batch import print_folder
from printsafe.issuing.seal.marks import plan_lettering, text_mark
from printsafe.issuing.seal.sealing import imprint
from tests.documents import FROZEN, find, page_text, render, save_picture
from tests.office import Office


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)


def test_each_row_gets_its_own_seal_on_its_own_pdf(office):
    office.people(["Ann,007", "Ann,007"], "Name,Serial,Photo,Text", ",photos\\a.png,Hush")
    steps = []
    done = office.issue(copy_check=True, progress=lambda *step: steps.append(step))
    assert (done.issued, done.written, steps[-1]) == (2, 2, (2, 2)) and "repeat" in done.warnings[0]
    seals = [office.find(entry.id) for entry in office.entries]
    assert (seals[0].share1 == seals[1].share1).mean() < 0.8
    for entry, seal in zip(office.entries, seals, strict=True):
        assert seal.fields == {"name": "Ann", "serial": "007"}
        assert find(render(office.out / entry.document, 300), imprint(seal, 1).dots())
        assert "007" in page_text(office.out / entry.document) and "Hush" not in page_text(office.out / entry.document)


def test_a_list_of_names_is_enough_for_compact_seals(office):
    office.people(["Ann"], "name", "")
    assert not office.issue(cells=None, cell_dots=None).warnings
    seal = office.find(office.entries[0].id)
    assert seal.layout == Layout(157, 157, module_cells=1) and seal.cell_dots == 3
    assert (seal.mark == text_mark(plan_lettering("Ann", (157, 157), None), (157, 157))).all()


def test_a_rosette_in_place_of_a_photo_is_no_surprise(office):
    office.people(["Ann,photos/a.png", "Bo,"], "Name,Photo", "")
    assert "line 3: no photo" in office.issue(dry_run=True).warnings[0]
    office.people(["Ann,photos/a.png"], "Name,Mugshot", "")
    assert "--column photo=Mugshot" in office.issue(dry_run=True).warnings[0]


def test_the_logo_and_the_address_are_kept_for_reprints_and_replacements(office, tmp_path):
    logo, url = save_picture(tmp_path / "logo.png", [[0, 255], [255, 0]]), "https://example.org/check"
    own = tmp_path / "own.toml"
    own.write_text("version = 2\nextends = 'card'\nlarger = 'big.toml'")
    (tmp_path / "big.toml").write_text("version = 2\nextends = 'labels-large'")
    office.people(["Ann"], "name", "")
    options = {"template": own, "logo": logo, "cells": 160}
    office.issue(**options)
    again = office.issue(**options, check_url=url)
    (entry,) = office.entries
    assert (again.issued, again.written) == (0, 1)
    for path in (logo, own, tmp_path / "big.toml"):
        path.unlink()
    printsafe.reprint(office.register, [entry.id], tmp_path / "again")
    assert (tmp_path / "again" / entry.document).read_bytes() == (office.out / entry.document).read_bytes()
    printsafe.replace(office.register, [entry.id], office.out)
    with pikepdf.open(office.out / office.entries[1].document) as pdf:
        assert len(pdf.pages[0].Resources.XObject) == 2  # the seal and the logo
    assert url in "".join(page_text(office.out / office.entries[1].document).split())  # a narrow label may wrap it


def test_a_mark_may_be_an_image_and_the_page_a_pdf(office, tmp_path):
    canvas = Canvas(str(tmp_path / "deed.pdf"))
    canvas.drawString(50, 800, "Deed")
    canvas.save()
    office.people(["Ann"], rest=f",photos/a.png,{FROZEN / 'job-v1' / 'mark.png'}")
    office.issue(stamp=tmp_path / "deed.pdf", at=(30, 40))
    (entry,) = office.entries
    assert find(render(office.out / entry.document, 300), imprint(office.find(entry.id), 1).dots()) == (354, 472)
    assert page_text(office.out / entry.document) == "Deed"


def test_hostile_names_stay_text_and_stay_in_the_folder(office):
    names = ["<script>", "=1+1", "../x", "CON", "..", "-rf", "{seal.id}", "é" * 200]
    office.people(names)
    office.issue()
    office.assert_complete(names)
    assert all(name.removesuffix(".pdf").replace("-", "").isalnum() and name[0] != "-" for name in office.files)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Bo,absent.png,OK", "absent.png"),
        ("Bo,people.csv,OK", "people.csv"),
        ("Bo,photos,OK", "not a file"),
        ("Bo,blank.png,OK", "too little information"),
        ("Bo,photos/a.png,", "`mark` is empty"),
        ("Bo,photos/a.png,\U0010fffd", "U\\+10FFFD"),
        ("\U0010fffd,photos/a.png,OK", "U\\+10FFFD"),
        ("B" * 1001 + ",photos/a.png,OK", "limit"),
    ],
    ids=range(8),
)
def test_a_bad_row_stops_the_batch_before_anything_is_written(office, row, cause):
    save_picture(office.table.with_name("blank.png"), [[255]])
    office.people(["Ann,photos/a.png,OK", row, "Cy,photos/a.png,OK", row], rest="")
    with pytest.raises(InputError, match=f"line 3: .*{cause}.*also at fault: line 5"):
        office.issue()
    assert not office.register.exists() and not office.out.exists()


def test_running_again_adds_new_rows_redraws_lost_pdfs_and_leaves_revoked_ones(office):
    office.people(["Ann", "Bo", "Cy"])
    office.issue()
    ann, bo, _ = office.entries
    original = (office.out / ann.document).read_bytes()
    revoke(office.register, bo.id)
    for entry in (ann, bo):
        (office.out / entry.document).unlink()
    office.people(["Cy", "Di", "Bo", "Ann"], "NAME;Extra;Photo;Mark", ";;./photos/a.png;OK")
    done = office.issue()
    assert (done.issued, done.already_issued, done.revoked, done.written) == (1, 2, 1, 2)
    assert (office.out / ann.document).read_bytes() == original and bo.document not in office.files


def test_other_options_make_other_documents_and_say_so(office):
    office.people(["Ann"])
    office.issue()
    assert "other options" in office.issue(template="badge").warnings[0]
    assert len(office.files) == 2


def test_labels_share_a_sheet_and_later_rows_start_a_new_one(office):
    for count in (9, 11):
        office.people(range(count))
        office.issue(template="labels")
    assert len(office.files) == 3
    shutil.rmtree(office.out)
    assert office.issue(template="labels").written == 3
    office.assert_complete(range(11))


def test_a_full_disk_loses_nothing(office, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    office.people(range(3))
    with monkeypatch.context() as patched, pytest.raises(InputError, match="free some space"):
        patched.setattr(os, "fsync", fail)
        office.issue()
    assert len(office.entries) == 1 and not office.files
    office.issue()
    office.assert_complete(range(3))


def test_an_unusable_folder_is_found_before_any_seal_is_recorded(office):
    office.people(["Ann"])
    office.out.write_text("a file")
    with pytest.raises(InputError, match="cannot write"):
        office.issue()
    assert not office.register.exists()


def test_no_pdf_is_written_before_its_record(office, monkeypatch):
    recorded = []
    monkeypatch.setattr(
        print_folder, "write_bytes", lambda path, *_, **__: recorded.append(path.name == office.entries[-1].document)
    )
    office.people(["Ann"])
    office.issue()
    assert recorded[0]


def test_two_writers_on_the_same_rows_issue_each_once(office):
    office.people(range(12))
    with ThreadPoolExecutor(2) as writers, ThreadPoolExecutor(2) as workers:
        runs = [writers.submit(office.issue, executor=workers) for _ in range(2)]
        assert sum(run.result().issued for run in runs) == 12
    office.assert_complete(range(12))


def test_the_command_killed_in_mid_batch_is_completed_by_another_run(office):
    office.people(range(40))
    words = ["issue", office.table, "--register", office.register, "-o", office.out, "--json"]
    words += ["--cells", "128", "--printer-dpi", "300", "--cell-dots", "3"]
    with subprocess.Popen([sys.executable, "-m", "printsafe", *words], stdout=subprocess.PIPE) as killed:
        while killed.poll() is None and not any(office.out.glob("*.pdf")):
            time.sleep(0.01)
        killed.kill()
        killed.communicate(timeout=60)  # the pipe closes only once every worker has gone too
    assert 0 < len(office.entries) < 40
    assert {path.name for path in office.out.glob("*.pdf")} <= {entry.document for entry in office.entries}
    (office.out / ".0123456789ab.part").write_text("half a PDF")
    office.issue()
    office.assert_complete(range(40))


def test_the_command_needs_no_options(office, cli):
    office.people(["Ann"])
    status, out, err = cli("issue", office.table, "--register", office.register, "-o", office.out, "--json")
    assert (status, json.loads(out)["issued"], err) == (0, 1, "")
    assert "Certificate" in page_text(office.out / office.entries[0].document)
