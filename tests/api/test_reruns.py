import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

import printsafe
from printsafe.files.versioned import shipped_or_own
from tests.documents import FROZEN, PHOTO, page_text
from tests.office import Office, fates

HEAD = "Name,Course,Date,No,Email"
ONE, TWO = "Holder One,Welding,14/03/2020,0041,one@example.org", "Holder Two,Welding,02/03/2026,0042,two@example.org"
TYPO = ONE.replace("Holder", "Hodler")


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)


@pytest.fixture(scope="module")
def one_revoked(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("office"))
    printsafe.revoke(office.register, office.run(HEAD, ONE, TWO).rows[0].id)
    return office


@pytest.mark.parametrize(
    "options",
    [
        {"squeeze": True},
        {"template": "badge", "key": "No"},
        {"omit": ["Email"], "fields": {"Issuer": "The School"}},
        {"columns": {"Subject": "Course", "mark": "No"}, "expires": "2040-01-01"},
        {"cover": FROZEN / "batch-v1" / "photo.png"},
    ],
)
def test_a_revoked_row_stays_revoked_under_other_options(one_revoked, options):
    assert fates(one_revoked.run(HEAD, ONE, dry_run=True, **options)) == ["revoked"]


@pytest.mark.parametrize("key", [None, "No"])
@pytest.mark.parametrize("dates", [("2020-03-14", "2026-03-02"), ("3/14/20", "3/2/26"), ("14-Mar-20", "2-Mar-26")])
def test_a_table_that_was_saved_again_is_the_same_table(one_revoked, dates, key):
    rows = f"41,HOLDER ONE,WELDING,{dates[0]},one@example.org", f"42.0,HOLDER TWO,welding,{dates[1]},two@example.org"
    done = one_revoked.run("NO,NAME,COURSE,DATE,EMAIL", *rows, key=key)
    assert fates(done) == ["revoked", "already-issued"] and "(HOLDER ONE): held back" in done.warnings[0]
    one_revoked.assert_complete(["Holder Two"])


def test_a_key_does_not_let_a_revoked_row_back_in_changed(one_revoked):
    assert fates(one_revoked.run(HEAD, TYPO, key="No")) == ["revoked"]
    assert "the revoked seal" in one_revoked.run(HEAD, TYPO, dry_run=True).rows[0].note


def test_a_corrected_row_replaces_its_seal_under_a_key_and_is_named_without(office):
    typo = office.run(HEAD, TYPO, TWO).rows[0]
    assert f"nearly the same as seal {typo.id}" in office.run(HEAD, ONE, TWO, dry_run=True).rows[0].note
    done = office.run(HEAD, ONE, TWO, key="no")
    assert (fates(done), done.issued, done.replaced) == (["replaced", "already-issued"], 1, 1)
    assert office.entries[0].reason == f"replaced by {done.rows[0].id}"
    assert typo.document in done.warnings[-1] and (office.out / "withdrawn" / typo.document).is_file()
    office.assert_complete(["Holder One", "Holder Two"])
    assert fates(office.run(HEAD, TYPO, key="No")) == ["revoked"]
    assert fates(office.run(HEAD, ONE, key="No", template="badge")) == ["issued"]


def test_a_key_given_later_revokes_the_seal_that_was_corrected_without_it(office):
    office.run(HEAD, TYPO)
    office.run(HEAD, ONE)
    assert [office.run(HEAD, ONE, key="No").replaced for _ in range(2)] == [1, 0]
    office.assert_complete(["Holder One"])


@pytest.mark.parametrize(
    ("row", "options", "fate"),
    [
        (TWO.replace("02/03", "03/02"), {}, "replaced"),
        (TWO.replace("Holder", "HolDer"), {}, "replaced"),
        (TWO.replace("Holder Two", "Ann Married"), {}, "replaced"),
        (TWO, {"expires": "2040-01-01"}, "replaced"),
        (TWO, {"omit": "Email"}, "issued"),
        (TWO.replace("Welding", "Diving"), {"template": "badge"}, "issued"),
        ("Ann Other,Diving,02/03/2026,42,ann@example.org", {}, "refused"),
        (TWO.replace("0042", ""), {}, "refused"),
    ],
)
def test_what_a_key_takes_for_a_correction(one_revoked, row, options, fate):
    assert fates(one_revoked.run(HEAD, row, key="No", dry_run=True, **options)) == [fate]


def test_a_key_is_for_one_row_and_may_be_left_off_the_page(office):
    with pytest.raises(printsafe.InputError, match=r"line 3: .*on line 2 too"):
        office.run("Name,No", "Ann,7", "Bo,007", key="No")
    first = office.run("Name,No", "Ann,7", key="No", omit="No").rows[0]
    printsafe.revoke(office.register, first.id)
    assert fates(office.run("Name,No", "Ann,8", "Anne,7", key="No", omit="No")) == ["issued", "revoked"]


def test_classmates_and_second_courses_are_no_near_duplicates(office):
    office.run("Name,Course,Date", "Holder One,Welding,2026-01-05")
    rows = "Holder Two,Welding,2026-01-05", "Holder One,Diving,2026-02-09", "Holder Tow,Welding,2026-01-05"
    done = office.run("Name,Course,Date", *rows, dry_run=True)
    assert [row.note and row.note[:31] for row in done.rows] == [None, None, "it is nearly the same as line 2"]


def test_leaving_expires_off_gives_no_seal_that_lasts_for_ever(office):
    office.run(HEAD, ONE, expires="Date")
    assert office.find(office.entries[0].id).expires == date(2020, 3, 14)
    assert fates(office.run(HEAD, ONE)) == ["already-issued"]


def test_two_runs_at_once_replace_each_seal_once(office):
    office.run("Name,No", *(f"Nmae {n},{n}" for n in range(4)))
    office.people([f"Name {n},{n}" for n in range(4)], "Name,No", "")
    with ThreadPoolExecutor(2) as writers:
        runs = [writers.submit(office.issue, cover=PHOTO, key="No") for _ in range(2)]
        assert sum(run.result().replaced for run in runs) == 4
    office.assert_complete(f"Name {n}" for n in range(4))


def test_pdfs_from_an_older_template_are_drawn_again_or_named(office, tmp_path):
    template = tmp_path / "own.toml"
    template.write_text(
        shipped_or_own("certificate", "printsafe._templates", kind="template").read_text("utf-8"), "utf-8"
    )
    ann, bo = office.run("Name", "Ann", "Bo", template=template).rows
    with open(template, "a") as file:
        file.write('\n[[text]]\nbox = [20, 2, -20, 9]\ntext = "Second edition"\n')
    done = office.run("Name", "Ann", template=template)
    assert (done.issued, done.written) == (0, 1) and "Second edition" in page_text(office.out / ann.document)
    assert ann.document in done.warnings[0] and bo.document in done.warnings[1]
    assert os.name == "nt" or {path.stat().st_mode & 0o077 for path in [office.out, *office.out.rglob("*")]} == {0}


def test_a_sheet_is_drawn_again_without_its_revoked_label(office):
    ann, _ = office.run("Name", "Ann", "Bo", template="labels").rows
    printsafe.revoke(office.register, ann.id)
    assert [office.issue(cover=PHOTO, template="labels").written for _ in range(2)] == [1, 0]
    assert "Ann" not in page_text(office.out / ann.document) and "Bo" in page_text(office.out / ann.document)


def test_released_rows_are_known_when_saved_again_and_under_new_defaults(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN / "batch-v1", tmp_path / "v1"))
    monkeypatch.setattr("printsafe.issuing.recipe.USUAL_CELL_DOTS", 4)
    printsafe.revoke("office.db", next(printsafe.list_register("office.db")).id)
    table = tmp_path / "v1" / "people.csv"
    resaved = table.read_text("utf-8").replace("004", "4").replace("02/03/2026", "2026-03-02").replace("One", "ONE")
    table.write_text(resaved, "utf-8")
    for _ in range(2):
        assert fates(printsafe.issue(table, "office.db", "out")) == ["revoked", "already-issued"]
    table.write_text(resaved.replace("Zoë", "Zoé"), "utf-8")
    assert fates(printsafe.issue(table, "office.db", "out", key="No", cells=96)) == ["revoked", "replaced"]


def test_the_frozen_second_version_knows_its_row(office):
    shutil.copy(FROZEN / "register-v2.db", office.register)
    table = "Title,First name,Last name,CPD hours,Expires,No", "Ms,ZOË,LEE,6,2036-03-14,41"
    assert fates(office.run(*table, cover=FROZEN / "batch-v1" / "photo.png", cells=96)) == ["already-issued"]
