import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pikepdf
import pytest
from reportlab.pdfgen.canvas import Canvas

from printsafe.errors import InputError
from printsafe.issuing.seal.sealing import imprint
from tests.documents import PHOTO, RENDERERS, find, page_text, render
from tests.office import Office, fates


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)


def test_a_name_is_joined_and_headings_keep_their_capitals(office):
    done = office.run("Title,First name,Last name,Email,CPD hours", "Ms,Holder,One,one@example.org,6", omit=["email"])
    text = page_text(office.out / done.rows[0].document)
    assert "Holder One" in text and "CPD hours" in text and "Certificate" in text
    assert not [word for word in ("Ms", "First name", "example.org") if word in text]
    fields = {"name": "Holder One", "salutation": "Ms", "first name": "Holder", "last name": "One", "cpd hours": "6"}
    assert office.entries[0].fields == fields and done.columns[3].use == "left out"


def test_a_column_of_grades_is_named_and_can_be_printed(office):
    table = "Full Name,Mark", "Holder One,87"
    assert "--column Grade=Mark" in office.run(*table, dry_run=True).warnings[0]
    done = office.run(*table, columns={"Grade": "Mark"}, fields={"title": "Diploma"})
    assert not done.warnings and {"Grade", "87", "Diploma"} <= set(
        page_text(office.out / done.rows[0].document).replace(":", " ").split()
    )
    with pytest.raises(InputError, match=r"no column is headed 'Marks'.*Full Name, Mark"):
        office.run(*table, omit="Marks")


def test_rows_that_are_no_holders_are_skipped_and_named(office):
    odd = {
        "(surname first),(h)": "units", ",6": "blank", "??? ???,6": "lost its letters", "#N/A,6": "#N/A",
        "Bo,#DIV/0!": "#DIV/0!", "Cy,1.23457E+11": "rounded", "TBC,6": "not a name", "Grand total:,4": "total",
        "Exported on 5 May 2026,": "a note",
    }  # fmt: skip
    done = office.run("Name,Hours", *odd, "Tom Total,6")
    assert (done.issued, done.skipped) == (1, len(odd))
    for line, (warning, reason) in enumerate(zip(done.warnings, odd.values(), strict=True), 2):
        assert f"line {line}" in warning and reason in warning
    with pytest.raises(InputError, match="total"):
        office.run("Name,Hours", "Total,4")


def test_every_bad_row_is_listed_and_a_dry_run_records_nothing(office, cli, monkeypatch):
    monkeypatch.setattr("printsafe.workers.process_pool", ThreadPoolExecutor)
    office.people(["Ann,photos/a.png", *(f"Bo {n},{n}.png" for n in range(12))], "Name,Photo", "")
    words = "issue", office.table, "--register", office.register, "-o", office.out, "--cells", 96
    status, _, err = cli(*words)
    assert status == 2 and all(f"{n}.png" in line for n, line in zip(range(12), err.splitlines(), strict=True))
    status, out, _ = cli(*words, "--dry-run")
    assert status == 2 and "line 2, Ann: would be issued" in out and "Photo: the photo" in out
    assert "Ann" in page_text(json.loads(cli(*words, "--dry-run", "--json")[1])["sample"])
    assert not office.register.exists()
    office.run("Name", "Ann")
    office.assert_complete(["Ann"])


def test_an_expiry_is_settled_by_its_column_or_refused(office):
    head, unsure = "Name,Valid until", "Ann,02/03/2036"
    assert '--expires "Valid until"' in office.run(head, unsure, dry_run=True).warnings[0]
    for rows in ([unsure], [unsure, "Bo,14/03/2036", "Cy,03/14/2036"]):
        with pytest.raises(InputError, match="line 2: the expiry 02/03/2036 may be 2036-02-03 or 2036-03-02"):
            office.run(head, *rows, expires="valid until")
    for literal in ("02/03/2036", "soon"):
        with pytest.raises(InputError, match=literal):
            office.run(head, unsure, expires=literal)
    office.run(head, unsure, "Bo,3/14/2036", "Cy,", expires="Valid until")
    office.run("Name", "Di", expires=date(2040, 1, 2))
    assert [entry.expires for entry in office.entries] == ["2036-02-03", "2036-03-14", None, "2040-01-02"]
    assert "2040-01-02" in page_text(office.out / office.entries[-1].document)


def test_each_row_is_stamped_on_its_own_pdf_and_all_combine_dot_for_dot(office, tmp_path, program):
    for name, size in (("one", (595.3, 841.9)), ("two", (400.2, 300.7))):
        canvas = Canvas(str(office.table.with_name(f"{name}.pdf")), size)
        for page in range(2):
            canvas.drawString(20, 200, f"{name} {page}")
            canvas.showPage()
        canvas.save()
    table = "Name,PDF", "Ann,one.pdf", "Bo,two.pdf"
    done = office.run(*table, stamp_column="PDF", page=2, combined=tmp_path / "all.pdf")
    assert [page_text(done.combined, n) for n in (1, 2, 3, 4)] == ["one 0", "one 1", "two 0", "two 1"]
    assert office.entries[0].fields == {"name": "Ann"}
    for renderer in RENDERERS:
        assert find(render(done.combined, 300, renderer, program, 4), imprint(office.find(done.rows[1].id), 1).dots())
    with pikepdf.open(done.combined) as pdf:
        assert pdf.Root.ViewerPreferences.PrintScaling == "/None"
    assert fates(office.issue(cover=PHOTO, stamp_column="PDF", page=2)) == ["already-issued"] * 2
    with pytest.raises(InputError, match="also an input"):
        office.run(*table, stamp_column="PDF", combined=office.table.with_name("one.pdf"))
