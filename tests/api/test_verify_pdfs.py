"""PDFs that were never printed. scripts/benchmarks/whole_documents.py tries every edit; these are one of each sort."""

import numpy as np
import pytest
from whole import edits
from whole.editor import PRINT_ONLY, SCREEN_ONLY, Editor, box, words
from whole.papers import Paper

import printsafe
from printsafe.files.images import load_picture
from tests.documents import PHOTO
from tests.letters import letter, stamped_letter

RAISED = box(), words("98,500")


def sum_(editor):
    return editor.find("38,500")


@pytest.fixture(scope="module")
def register(tmp_path_factory):
    return tmp_path_factory.mktemp("office") / "office.db"


@pytest.fixture(scope="module")
def paper(register):
    pdfs = (stamped_letter(register.parent, register, name) for name in ("Maria Keller", "Jonas Brandt"))
    return Paper("letter", *(pdf.read_bytes() for pdf in pdfs))


@pytest.fixture
def check(paper, register):
    """The result on the seal, after an edit."""

    def run(edit, **options):
        results = printsafe.verify(edits.apply(edit, Editor(paper)), register=register, **options)
        return next(one for one in results if one.seal)

    return run


def test_the_issued_file_is_known_without_reading_it_until_it_is_revoked(tmp_path, monkeypatch):
    pdf = stamped_letter(tmp_path, register := tmp_path / "office.db", pages=3)
    monkeypatch.setattr("printsafe.verifying.pipeline.inspect_file", None)
    results = printsafe.verify(pdf, register=register)
    assert [(one.code, one.document_page, one.caveats) for one in results] == [
        ("issued-file", n, ()) for n in (1, 2, 3)
    ]
    printsafe.revoke(register, results[0].id)
    assert {one.verdict for one in printsafe.verify(pdf, register=register)} == {"revoked"}


@pytest.mark.parametrize(
    "edit",
    [
        pytest.param(lambda e: e.retype("38,500", "88,500"), id="one figure"),
        pytest.param(lambda e: e.paint(e.find("paid"), box()), id="whited out"),
        pytest.param(lambda e: e.field(sum_(e), "98,500"), id="a field with no picture"),
        pytest.param(lambda e: e.annotate(sum_(e), "Stamp", *RAISED, flags=PRINT_ONLY), id="only in print"),
        pytest.param(lambda e: e.paint(sum_(e), *RAISED, layer={"View": "ON", "Print": "OFF"}), id="only on screen"),
        pytest.param(lambda e: e.pages(e.other.pages[0], 1), id="another holder's page"),
    ],
)
def test_a_change_to_issued_print_is_altered(check, edit):
    assert check(edit).code == "other-page-changed"


@pytest.mark.parametrize(
    ("edit", "caveat"),
    [
        (lambda e: e.paint(e.at(8, 112), words("Pay into account 9902")), "print-added"),
        (lambda e: e.paint(sum_(e), words("98,500", mode=3)), "print-added"),
        (lambda e: e.paint(sum_(e), *RAISED, layer={"View": "OFF", "Print": "OFF"}), "print-added"),
        (edits.OTHERS["an attached file"], "page-not-compared"),
        (lambda e: e.pages(1), "page-missing"),
        (
            lambda e: e.pages(0, 1, e.pdf.add_blank_page()).paint(e.at(9, 9, page=2), words("98,500", mode=3)),
            "other-content",
        ),
    ],
    ids=["a footer", "hidden text", "a hidden layer", "an attachment", "a page removed", "a page of hidden text"],
)
def test_anything_else_is_a_caveat(check, edit, caveat):
    result = check(edit)
    assert (result.verdict, result.caveats) == ("match", (caveat,))


@pytest.mark.parametrize("name", ["signed digitally", "turned on its side", "compressed by Ghostscript"])
def test_saving_again_changes_nothing(check, name, program):
    if "Ghostscript" in name:
        program("gs", "ghostscript")
    result = check(edits.HARMLESS[name])
    assert (result.verdict, result.page_check, result.caveats) == ("match", "same", ())


def test_the_report_pictures_an_addition_the_photo_and_what_was_checked(check, tmp_path):
    check(lambda e: e.paint(e.at(8, 112, page=1), words("Pay into account 9902")), report=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    captions = "Added after it was issued", "This is the photo as it was issued", "Only what is inside the blue line"
    assert all(f"<figcaption>{caption}" in page for caption in captions) and "match, with caveats" in page


def test_the_issuers_own_fields_and_comments_are_not_accused_and_simulate_prints_as_a_viewer(tmp_path):
    source = Editor(Paper("form", *[letter("Maria Keller", 1, lines=2)] * 2))
    source.field(source.at(10, 40, 30, 5), "Filled in")
    source.annotate(source.at(10, 50, 30, 5), "Square", box(0), flags=SCREEN_ONLY)
    (tmp_path / "form.pdf").write_bytes(source.saved())
    printsafe.create(PHOTO, job := tmp_path / "job", text="OK", cells=96, stamp=tmp_path / "form.pdf", at=(60, 70))
    saved = Editor(Paper("form", *[(job / "share1.pdf").read_bytes()] * 2)).saved(linearize=True)
    [result] = printsafe.verify(saved, job=job)
    assert (result.verdict, result.page_check, result.caveats) == ("match", "same", ())

    printsafe.simulate(tmp_path / "form.pdf", tmp_path / "scan.png", profile="laser", dpi=254)
    scan = load_picture(tmp_path / "scan.png")
    assert np.min(scan[390:470, 100:400]) < 100 < np.min(scan[500:560, 100:400])
