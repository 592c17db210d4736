"""The page check, from issuing to the verdict."""

import json

import numpy as np
import pytest
from reportlab.pdfgen.canvas import Canvas

import printsafe
from printsafe.channel.trip import trip
from printsafe.files.images import write_image
from tests.documents import PHOTO, one_line, render
from tests.trips import profile


def scanned(dots, path):
    write_image(path, trip(np.ascontiguousarray(dots), 300, profile("feeder"), 1))
    return path


def letter(path, grade):
    canvas = Canvas(str(path), pagesize=(300, 340))
    for row in range(8):
        canvas.drawString(
            25, 310 - 16 * row, f"Subject number {row}, taken in term {row % 3}: {grade if row == 4 else 70}"
        )
    canvas.showPage()
    canvas.drawString(25, 300, "The second page")
    canvas.save()
    return path


@pytest.fixture(scope="module")
def stamped(tmp_path_factory):
    """A job on a small transcript, with scans of it as issued and with one figure changed."""
    folder = tmp_path_factory.mktemp("stamped")
    for name, grade in (("job", 63), ("forged", 68)):
        pdf = letter(folder / f"{name}.pdf", grade)
        printsafe.create(PHOTO, folder / name, text="OK", cells=96, stamp=pdf, seed=1)
        scanned(render(folder / name / "share1.pdf", 300), folder / f"{name}.png")
    return folder


def test_a_stamped_page_is_the_same_and_its_other_pages_are_missed(stamped):
    [result] = printsafe.verify(stamped / "job.png", job=stamped / "job")
    assert (result.verdict, result.page_check, result.page_changes) == ("match", "same", ())
    assert (result.document_page, result.document_pages, result.caveats) == (1, 2, ("page-missing",))


def test_a_changed_figure_is_altered_located_and_shown(cli, stamped, tmp_path):
    words = "verify", stamped / "forged.png", "--job", stamped / "job"
    status, out, _ = cli(*words, "--json", "--report", tmp_path / "report.html")
    result = json.loads(out)
    assert (status, result["verdict"], result["page_check"], result["changed"]) == (1, "altered", "changed", [])
    [place] = result["page_changes"]
    assert place["x"] == pytest.approx(77, abs=4) and place["y"] == pytest.approx(31, abs=2)
    assert "<figcaption>Changed" in (tmp_path / "report.html").read_text(encoding="utf-8")
    status, out, _ = cli(*words, "--seal-only")
    assert status == 0 and "The text was not checked" in out


def test_a_job_that_lost_its_page_says_so(cli, stamped, tmp_path):
    printsafe.create(PHOTO, tmp_path / "job", text="OK", cells=96, stamp=stamped / "job.pdf", seed=1)
    (tmp_path / "job" / "document.bin").write_bytes(b"other")
    status, _, err = cli("verify", stamped / "job.png", "--job", tmp_path / "job")
    assert status == 2 and "document.bin" in err
    one_line(cli("verify", stamped / "job.png", "--job", tmp_path / "job", "--register", "x"), "--job")


def test_a_seal_moved_to_another_card_is_altered_in_a_field_copy_too(tmp_path):
    (tmp_path / "rows.csv").write_text("name,no\nHolder One,0041\nAnother Person,0877\n")
    printsafe.issue(tmp_path / "rows.csv", tmp_path / "office.db", tmp_path / "out", template="card")
    field = printsafe.export_register(tmp_path / "office.db", tmp_path / "field.db").file
    theirs, ours = (render(pdf, 300) for pdf in sorted((tmp_path / "out").glob("*.pdf")))
    theirs[:, : ours.shape[1] * 46 // 100] = ours[:, : ours.shape[1] * 46 // 100]
    scans = [
        scanned(np.pad(dots, 40, constant_values=255), tmp_path / f"{n}.png") for n, dots in enumerate((ours, theirs))
    ]
    found = [(one.verdict, one.page_check, one.fields["name"]) for one in printsafe.verify(scans, register=field)]
    assert found == [("match", "same", "Holder One"), ("altered", "changed", "Holder One")]
