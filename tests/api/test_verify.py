import csv
import json
import shutil
from datetime import date, timedelta

import numpy as np
import pytest
from PIL import Image
from trials import sheet

import printsafe
from printsafe.files.images import load_bitmap, write_image
from printsafe.issuing.seal.sealing import imprint
from printsafe.records.job import load_job
from printsafe.records.register import Register
from tests.documents import FROZEN, PHOTO, one_line
from tests.trips import scan

NAMES = ["<script>alert(1)</script>", "=1+1", "../x"]
BLANK = np.full((400, 300), 250, np.uint8)


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """A job, with a genuine scan, a forged one, a cut one and a blank page."""
    folder = tmp_path_factory.mktemp("verify")
    for name, seed in (("job", 1), ("other", 2)):
        printsafe.create(PHOTO, folder / name, text="OK", cells=128, seed=seed)
    issued = load_job(folder / "job")
    write_image(folder / "genuine.png", scan(issued, "feeder"))
    write_image(folder / "forged.png", scan(issued, "feeder", cells=load_job(folder / "other").share1))
    write_image(folder / "cut.png", scan(issued, "feeder")[:, :400])
    write_image(folder / "blank.png", BLANK)
    (folder / "broken.png").write_bytes((folder / "genuine.png").read_bytes()[:5000])
    return folder


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """A register of three seals with hostile names, and a folder of their scans."""
    folder = tmp_path_factory.mktemp("office")
    (folder / "rows.csv").write_text("name,photo,mark\n" + "".join(f"{name},{PHOTO},OK\n" for name in NAMES))
    printsafe.issue(folder / "rows.csv", folder / "office.db", folder / "out", cells=96)
    with Register(folder / "office.db") as register:
        for entry in register.entries():
            name = f"{NAMES.index(entry.fields['name'])} <b>é.PNG"
            write_image(folder / "pile" / name, scan(register.find(entry.id), "feeder"))
    return folder


def lines(out):
    return [json.loads(line) for line in out.splitlines()]


@pytest.mark.parametrize(
    ("files", "status", "verdicts"),
    [
        ("genuine", 0, ["match"]),
        ("blank", 3, ["unreadable"]),
        ("genuine cut", 3, ["match", "unreadable"]),
        ("broken absent blank genuine", 2, ["error", "error", "unreadable", "match"]),
        ("broken forged blank", 1, ["error", "mismatch", "unreadable"]),
    ],
)
def test_verdicts_and_exit_status(cli, desk, files, status, verdicts, on_threads):
    found, out, _ = cli("verify", *(desk / f"{name}.png" for name in files.split()), "--job", desk / "job", "--json")
    assert (found, [line["verdict"] for line in lines(out)]) == (status, verdicts)
    promised = {"file", "page", "id", "verdict", "reason", "cdr", "cb_cdr", "cell_error_rate", "copy_check"}
    assert all(promised <= set(line) for line in lines(out))


def test_a_page_without_a_seal_counts_only_if_its_file_has_none(cli, desk, tmp_path, on_threads):
    Image.fromarray(BLANK).save(tmp_path / "two.tif", save_all=True, append_images=[Image.open(desk / "genuine.png")])
    status, out, _ = cli("verify", tmp_path / "two.tif", "--job", desk / "job", "--json")
    assert (status, [(one["page"], one["verdict"]) for one in lines(out)]) == (0, [(1, "unreadable"), (2, "match")])


def test_another_jobs_page_is_a_mismatch(desk):
    [result] = printsafe.verify(desk / "genuine.png", job=desk / "other")
    assert result.verdict == "mismatch" and "another seal" in result.reason


def test_the_mirrored_film_matches_as_share_two(desk):
    [result] = printsafe.verify(desk / "job" / "share2-film.pdf", job=desk / "job")
    assert (result.verdict, result.share, result.cell_error_rate) == ("match", 2, 0)


def test_the_papers_trial_is_beaten(shared_data, tmp_path):
    made = printsafe.create(shared_data / "covers/barbara.png", tmp_path / "job", mark=shared_data / "test-mark.png")
    printsafe.simulate(tmp_path / "job/share1.pdf", tmp_path / "scan.pgm")
    [result] = printsafe.verify(tmp_path / "scan.pgm", job=tmp_path / "job")
    assert result.verdict == "match" and abs(result.cdr - made.cdr) < 0.002 and result.cdr > 0.8269


def test_a_folder_against_a_register_keeps_names_as_text(cli, office, tmp_path, on_threads):
    report, table = tmp_path / "report.html", tmp_path / "results.csv"
    status, out, _ = cli(
        "verify", office / "pile", "--register", office / "office.db", "--report", report, "--csv", table
    )
    assert status == 0 and out.endswith("3 match\n") and all(f"MATCH      {name} (" in out for name in NAMES)
    html = report.read_text(encoding="utf-8")
    assert "&lt;script&gt;" in html and "<script" not in html and "<b>" not in html and "http:" not in html
    rows = list(csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines()))
    assert [row["field:name"] for row in rows] == [NAMES[0], "'=1+1", "../x"]


def test_a_pile_calls_out_bare_pages_and_seals_seen_twice(cli, desk, tmp_path):
    genuine = Image.open(desk / "genuine.png")
    genuine.save(tmp_path / "pile.tif", save_all=True, append_images=[Image.fromarray(BLANK), genuine.copy()])
    steps = []
    printsafe.verify(tmp_path / "pile.tif", job=desk / "job", progress=lambda *step: steps.append(step))
    assert steps == [(0, 3), (1, 3), (2, 3), (3, 3)]
    status, out, _ = cli("verify", tmp_path / "pile.tif", "--job", desk / "job", "--every-page")
    assert status == 3 and [line[:7] for line in out.splitlines()[:3]] == ["MATCH  ", "NO SEAL", "MATCH  "]
    assert f"No seal, so not checked: {tmp_path}/pile.tif, page 2." in out and "was seen twice" in out
    assert "CDR" not in out


def test_a_seal_is_valid_through_its_last_day(tmp_path):
    today = date.today()
    (tmp_path / "rows.csv").write_text(f"name,until\nOld,{today - timedelta(1)}\nNew,{today}\n")
    register = tmp_path / "office.db"
    printsafe.issue(tmp_path / "rows.csv", register, tmp_path / "out", expires="until", template="card")
    new, old = printsafe.verify(sorted((tmp_path / "out").glob("*.pdf")), register=register)
    assert (new.verdict, new.expires, printsafe.exit_status([new])) == ("match", f"{today}", 0)
    assert (old.verdict, printsafe.exit_status([old])) == ("expired", 1) and old.expires in old.reason


def test_unknown_revoked_and_the_verifiers_share(desk, office, tmp_path):
    register = shutil.copy(office / "office.db", tmp_path)
    first, second, _ = printsafe.verify(office / "pile", register=register)
    printsafe.revoke(register, first.id, reason="lost")
    with Register(register) as records:
        write_image(tmp_path / "film.png", np.pad(imprint(records.find(second.id), 2).dots(), 30, constant_values=255))
    results = printsafe.verify([first.file, desk / "genuine.png", tmp_path / "film.png"], register=register)
    assert [result.verdict for result in results] == ["revoked", "unknown", "mismatch"]
    assert "lost" in results[0].reason and printsafe.exit_status(results) == 1


def test_changed_areas_are_listed_and_drawn(cli, desk, tmp_path):
    issued = load_job(desk / "job")
    cells = issued.share1.copy()
    cells[10:42, 60:92] = load_job(desk / "other").share1[10:42, 60:92]
    write_image(tmp_path / "scan.png", scan(issued, "feeder", cells=cells))
    status, out, _ = cli(
        "verify", tmp_path / "scan.png", "--job", desk / "job", "--json", "--report", tmp_path / "r.html"
    )
    [area] = json.loads(out)["changed"]
    assert status == 1 and np.allclose(list(area.values()), [60, 10, 32, 32], atol=4)
    assert "changes outlined" in (tmp_path / "r.html").read_text()


def test_bad_usage_is_one_line(cli, desk, tmp_path):
    genuine, job = desk / "genuine.png", desk / "job"
    one_line(cli("verify", genuine), "--job")
    one_line(cli("verify", "--job", job), "--scan")
    one_line(cli("verify", genuine, "--job", tmp_path / "absent"), "absent", "not a job")
    one_line(cli("verify", genuine, "--job", job, "--report", genuine), "would be lost")
    assert cli("verify", tmp_path, "--job", job)[0] == 2


def test_read_writes_the_share_and_its_stages(cli, desk, tmp_path):
    status, out, _ = cli(
        "read", desk / "genuine.png", "-o", tmp_path / "cells.png", "--stages", tmp_path / "s", "--json"
    )
    assert (status, json.loads(out)["id"]) == (0, load_job(desk / "job").id)
    assert np.array_equal(load_bitmap(tmp_path / "cells.png"), load_bitmap(desk / "job/share1.png"))
    assert len(list((tmp_path / "s").iterdir())) == 6


def test_read_numbers_further_seals(desk, tmp_path):
    write_image(tmp_path / "two.png", np.hstack([sheet(load_job(desk / name)) for name in ("job", "other")]))
    printsafe.read(tmp_path / "two.png", tmp_path / "cells.png")
    assert np.array_equal(load_bitmap(tmp_path / "cells-2.png"), load_bitmap(desk / "other/share1.png"))


def test_read_with_a_reference_reports_the_error_rate(cli, desk, tmp_path):
    reference = load_bitmap(desk / "job/share1.png")
    reference[::10, ::10] ^= 255
    write_image(tmp_path / "reference.png", reference)
    out = cli(
        "read", desk / "genuine.png", "-o", tmp_path / "c.png", "--reference", tmp_path / "reference.png", "--json"
    )[1]
    assert json.loads(out)["cell_error_rate"] == pytest.approx(13 * 13 / 128**2, abs=2e-4)


def test_an_unreadable_scan_writes_no_cells(cli, desk, tmp_path):
    status, out, err = cli("read", desk / "cut.png", "-o", tmp_path / "cells.png")
    assert (status, out, list(tmp_path.iterdir())) == (3, "", []) and "cut.png: right edge cut off" in err


@pytest.mark.parametrize("a", ["job/share1.png", "genuine.png"])
@pytest.mark.parametrize("b", ["job/share2.png", "job/share2-film.pdf"])
def test_decode_takes_scans_and_clean_shares(cli, desk, tmp_path, a, b):
    out = cli("decode", desk / a, desk / b, "-o", tmp_path / "shown.png", "--mark", desk / "job/mark.png", "--json")[1]
    issued = load_job(desk / "job")
    shown = printsafe.decode(issued.share1, issued.share2)
    assert np.array_equal(load_bitmap(tmp_path / "shown.png"), shown)
    assert json.loads(out)["cb_cdr"] == printsafe.cb_cdr(shown, issued.mark)


def test_decode_refuses_what_is_no_pair(cli, desk, tmp_path):
    write_image(tmp_path / "small.png", load_bitmap(desk / "job/share2.png")[:64])
    one_line(cli("decode", desk / "genuine.png", tmp_path / "small.png", "-o", tmp_path / "o.png"), "128 × 64")
    assert cli("decode", desk / "blank.png", desk / "job/share2.png", "-o", tmp_path / "o.png")[0] == 3


def test_a_page_job_and_baseline_from_release_one_still_verify():
    [result] = printsafe.verify(FROZEN / "scan-v1.jpg", job=FROZEN / "job-v1", baseline=FROZEN / "baseline-v1.toml")
    assert (result.verdict, result.cell_error_rate, result.copy_check) == ("match", 0, "original")
    # A baseline holds scores, so the way of scoring is part of its format.
    assert result.copy_score == pytest.approx(0.896, abs=0.01)


def test_the_demo_shows_a_match_and_a_refusal_and_spares_other_jobs(cli, desk, tmp_path):
    status, out, _ = cli("demo", "-o", tmp_path / "demo")
    assert (
        status == 0
        and "\nMATCH " in out
        and "\nALTERED " in out
        and "\nMISMATCH " in out
        and f"Open {tmp_path}/demo/overview.png" in out
    )
    assert Image.open(tmp_path / "demo/overview.png").width > 1000
    one_line(cli("demo", "-o", desk), "already holds a job")
