import csv
import io
import json
import os

import numpy as np
import pytest
from PIL import Image

import printsafe
from printsafe.files.images import load_picture, write_image
from printsafe.files.times import time_taken
from printsafe.grading import margin
from tests.documents import FROZEN, PHOTO


@pytest.fixture(autouse=True)
def roughly(monkeypatch):
    monkeypatch.setattr(margin, "_MOST_TRIALS", 2)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grade")
    made = printsafe.create(PHOTO, folder / "job", text="OK", cells=96, printer_dpi=300, cell_dots=3)
    printsafe.simulate(made.job / "share1.pdf", folder / "good.png", dpi=200)
    pixels = load_picture(folder / "good.png")
    rows, columns = np.nonzero(pixels[50:-50, 50:-50] < 60)
    good = pixels[rows.min() : rows.max() + 100, columns.min() : columns.max() + 100]
    (folder / "run").mkdir()
    write_image(folder / "run" / "b&w.png", good)
    write_image(folder / "run" / "a-later.png", 200 + good // 5)
    os.utime(folder / "run" / "b&w.png", (1.7e9, 1.7e9))
    return made, folder / "run"


def test_a_print_run_is_watched_with_a_least_grade(made, cli, tmp_path, on_threads):
    job, run = made
    files = ("--csv", tmp_path / "run.csv", "--report", tmp_path / "run.html")
    status, out, err = cli("grade", run, "--job", job.job, "--least", "b", "--json", *files)
    pale, good = map(json.loads, out.splitlines())
    assert (status, err) == (1, "")
    assert (good["id"], good["seal"], good["passes"], good["cell_error_rate"]) == (job.id, 1, True, 0)
    assert good["cb_cdr"] == pytest.approx(job.cb_cdr) and good["plain_cb_cdr"] <= good["cb_cdr"]
    assert (pale["passes"], pale["limited_by"]) == (False, "contrast") and "toner" in pale["remedy"]
    with open(tmp_path / "run.csv", encoding="utf-8-sig", newline="") as file:
        assert [float(row["margin_db"]) for row in csv.DictReader(file)] == [pale["margin_db"], good["margin_db"]]
    page = (tmp_path / "run.html").read_text("utf-8")
    assert page.index("b&amp;w.png") < page.index("a-later.png")
    assert page.count('src="data:image/jpeg') == 2 and page.count('src="data:image/png') == 1


def test_one_scan_needs_no_job_and_gets_its_measures(made, cli):
    status, out, _ = cli("grade", made[1] / "b&w.png", "--least", "D")
    assert status == 0 and all(words in out for words in ("dB", "To do better", "Growth down")) and "CDR" not in out


def test_pictures_in_memory_get_the_same_grade(made):
    file = made[1] / "b&w.png"
    found = printsafe.grade(
        [file, file.read_bytes(), io.BytesIO(file.read_bytes()), Image.open(file), load_picture(file)]
    )
    assert len({(one.grade, one.margin_db) for one in found}) == 1 and len(found) == 5


def test_a_seal_that_the_register_lacks_is_graded_all_the_same(made):
    [found] = printsafe.grade(made[1] / "b&w.png", register=FROZEN / "register-v2.db")
    assert found.grade and (found.cdr, found.code) == (None, "not-in-register")


def test_a_seal_that_is_cut_off_fails(made):
    pixels = load_picture(made[1] / "b&w.png")
    [found] = printsafe.grade(pixels[:, : pixels.shape[1] * 2 // 3], least="D")
    assert (found.grade, found.passes, found.limited_by) == ("F", False, "frame-damage")


def test_a_file_with_no_seal_never_passes_in_silence(cli, tmp_path, on_threads):
    write_image(tmp_path / "blank.png", np.full((300, 300), 250, np.uint8))
    status, out, _ = cli("grade", tmp_path, "--least", "C", "--report", tmp_path / "report.html")
    assert status == 3 and "no seal found" in out
    (tmp_path / "empty.png").write_bytes(b"")
    status, _, err = cli("grade", tmp_path)
    assert (status, err.count("\n")) == (2, 1) and "empty.png" in err


@pytest.mark.parametrize("words", ["", "s.png --least E", "s.png --job none", "s.png --job j --register r"])
def test_bad_options_get_one_line(cli, words):
    status, out, err = cli("grade", *words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize(("stated", "year"), [("2021:03:04 05:06:07", 2021), ("1980:01:01 00:00:00", 2023)])
@pytest.mark.parametrize("name", ["scan.jpg", "scan.tif", "scan.png"])
def test_the_devices_own_time_comes_before_the_files_unless_its_clock_was_never_set(tmp_path, name, stated, year):
    exif = Image.Exif()
    exif[306] = stated
    Image.new("L", (8, 8)).save(tmp_path / name, exif=exif)
    os.utime(tmp_path / name, (1.7e9, 1.7e9))
    assert time_taken(tmp_path / name).year == year
