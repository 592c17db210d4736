"""The page check with nothing secret: a public key, a list, and a folder or a host of published pages."""

import json
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import cv2
import pikepdf
import pytest
from reportlab.pdfgen.canvas import Canvas
from serving import ask

import printsafe
from printsafe.files.images import write_image
from printsafe.records.key_file import load_signer
from printsafe.records.published.lists import save_list
from printsafe.records.register import Register
from printsafe.signing.keys import new_key
from printsafe.signing.page_file import PageFile
from tests.documents import FROZEN, render
from tests.static_host import static_host

KEY, PUBLIC = FROZEN / "key-v1", FROZEN / "key-v1.pub"
ACCOUNT, RETYPED = b"12345678", b"98761234"

pytestmark = pytest.mark.usefixtures("on_threads")


def letter(path):
    canvas = Canvas(str(path), pagesize=(340, 420))
    for row in range(7):
        canvas.drawString(25, 390 - 16 * row, f"Clause {row}: pay {row * 731} to account {ACCOUNT.decode()}")
    canvas.showPage()
    canvas.drawString(25, 390, f"The second page repeats the account, {ACCOUNT.decode()}.")
    canvas.save()
    return path


def retyped(pdf, page, path):
    with pikepdf.open(pdf) as document:
        for stream in (one for one in document.objects if isinstance(one, pikepdf.Stream)):
            if (b"Clause", b"The second")[page - 1] in (text := stream.read_bytes()):
                stream.write(text.replace(ACCOUNT, RETYPED, 1))
        document.save(path)
    return path


def scanned(pdf):
    write_image(path := pdf.with_suffix(".png"), cv2.GaussianBlur(render(pdf, 300), (0, 0), 0.6))
    return path


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """Two holders' letters of two pages. `file` is the published file of the first, and `other` that of the second."""
    folder = tmp_path_factory.mktemp("published")
    (folder / "rows.csv").write_text("name\nAnn\nBo\n")
    register, listed, pages = folder / "office.db", folder / "list.json", folder / "pages"
    printsafe.issue(folder / "rows.csv", register, folder, stamp=letter(folder / "letter.pdf"), sign=KEY)
    printsafe.publish(register, listed, sign=KEY, pages=pages, valid_days=30)
    entries = list(printsafe.list_register(register))
    with Register(register) as opened:
        file, other = (PageFile(one.message, one.share1) for one in (opened.find(entry.id) for entry in entries))
    pdf = folder / entries[0].document
    return SimpleNamespace(folder=folder, trust=[PUBLIC, listed], pages=pages, pdf=pdf, file=file, other=other)


def test_a_retyped_account_is_altered_on_either_page_and_on_paper(office):
    edits = [retyped(office.pdf, page, office.folder / f"edit{page}.pdf") for page in (1, 2)]
    with static_host(office.pages) as address:
        results = printsafe.verify([office.pdf, *edits, scanned(edits[0])], trust=office.trust, pages=address)
    assert [(one.verdict, one.page_check, one.caveats) for one in results[:2]] == [("match", "same", ())] * 2
    changed = {(Path(one.file).name, one.page) for one in results if one.page_check == "changed"}
    assert changed >= {("edit1.pdf", 1), ("edit2.pdf", 2), ("edit1.png", 1)}
    assert [one.verdict for one in results[2:] if one.seal] == ["altered"] * 3


def test_a_seal_that_an_earlier_release_printed_is_checked_by_the_frozen_folder():
    batch = FROZEN / "signed-batch-v2"
    [result] = printsafe.verify(batch / "scan.jpg", trust=batch / "office.key.pub", pages=FROZEN / "pages-v1")
    assert (result.verdict, result.page_check, result.caveats) == ("match", "same", ("revocation-unknown",))


@pytest.mark.parametrize(
    ("code", "served"),
    [
        ("pages-not-published", lambda office, good: None),
        ("pages-damaged", lambda office, good: good[:-1]),
        ("pages-of-another-seal", lambda office, good: (office.pages / office.other.name).read_bytes()),
        # Any holder can encrypt a record of their own.
        ("pages-not-signed", lambda office, good: office.file.encode(b"retyped", bytes(16), new_key())),
    ],
)
def test_a_bad_file_is_neither_a_pass_nor_an_accusation(office, tmp_path, cli, code, served):
    if data := served(office, (office.pages / office.file.name).read_bytes()):
        (tmp_path / office.file.name).write_bytes(data)
    words = "verify", office.pdf, "--trust", office.trust[1], "--pages", tmp_path, "--no-caveats", "--json"
    status, out, _ = cli(*words)
    sealed = json.loads(out.splitlines()[0])
    assert (status, sealed["verdict"], sealed["page_code"]) == (3, "match", code)
    assert "page-not-compared" in sealed["caveats"] and "altered" not in out


@pytest.mark.parametrize(("published", "expires"), [("2001-01-01", "2001-01-31"), ("2099-01-01", None)])
def test_a_list_that_has_run_out_or_is_yet_to_come_cannot_vouch(office, tmp_path, published, expires):
    days = date.fromisoformat(published), expires and date.fromisoformat(expires)
    save_list(tmp_path / "list.json", load_signer(KEY), [], *days)
    sealed, _ = printsafe.verify(office.pdf, trust=tmp_path / "list.json", pages=office.pages)
    assert (sealed.verdict, sealed.caveats) == ("match", ("revocation-unknown",))


def test_a_server_with_no_secret_checks_the_text(office):
    edit = retyped(office.pdf, 2, office.folder / "upload.pdf")
    with (
        static_host(office.pages) as address,
        printsafe.serve(trust=office.trust, pages=address, port=0, workers=1) as server,
    ):
        genuine, edited = (json.loads(ask(server.url, pdf.read_bytes()).text) for pdf in (office.pdf, edit))
    assert [(page["page_check"], page["caveats"]) for page in genuine] == [("same", [])] * 2
    assert [page["verdict"] for page in edited] == ["altered"] * 2


def test_the_folder_watcher_checks_the_text(office, tmp_path):
    shutil.copy(retyped(office.pdf, 1, office.folder / "watched.pdf"), tmp_path)
    script, log = Path(__file__).parents[2] / "scripts" / "watch_folder.py", office.folder / "log.jsonl"
    against = "--trust", office.trust[1], "--pages", office.pages
    subprocess.run([sys.executable, script, tmp_path, *against, "--log", log, "--once", "--settle", "0"], check=True)
    assert json.loads(log.read_text().splitlines()[0])["verdict"] == "altered"
