import errno
import json
import os

import numpy as np
import pytest
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

from printsafe.api.create import create
from printsafe.channel.profile import load_profile
from printsafe.errors import InputError
from printsafe.files.images import load_bitmap, load_picture
from printsafe.halftone.embed import dither
from printsafe.halftone.scores import cb_cdr, decode
from printsafe.issuing.seal.covers import fit_cover
from printsafe.issuing.seal.sealing import imprint
from printsafe.records.job import load_job
from tests.documents import PHOTO, find, one_line, page_text, render, save_picture

FILES = {
    "job.json",
    "mark.png",
    "share1.png",
    "share2.png",
    "share1.pdf",
    "share2.pdf",
    "share2-film.pdf",
    "preview.png",
}
QUICK = {"text": "Hush", "cells": 128, "printer_dpi": 300, "cell_dots": 3}
WORDS = ("create", PHOTO, "--text", "Hush", "--cells", 128)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return create(PHOTO, tmp_path_factory.mktemp("first") / "job", copy_check=True, decode="and", **QUICK)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_job_holds_its_shares_and_prints_them(first):
    assert set(contents(first.job)) == FILES
    issued = load_job(first.job)
    assert first.cb_cdr == cb_cdr(decode(issued.share1, issued.share2, "and"), issued.mark)
    one, two = imprint(issued, 1).dots(), imprint(issued, 2).dots()
    pages = [render(first.job / name, 300) for name in ("share1.pdf", "share2.pdf", "share2-film.pdf")]
    assert find(pages[0], one) == find(pages[1], two) == find(pages[2][:, ::-1], two) is not None
    assert find(pages[0], issued.patch) and not find(pages[1], issued.patch)
    assert not any("Hush" in page_text(path) for path in first.job.glob("*.pdf"))
    assert os.name == "nt" or first.job.stat().st_mode & 0o077 == 0


def test_each_job_has_its_own_cells_unless_seeded(tmp_path):
    a, b, c, d = (create(PHOTO, tmp_path / f"{n}", seed=seed, **QUICK) for n, seed in enumerate((None, None, 0, 0)))
    assert a.id != b.id and (load_job(a.job).share1 == load_job(b.job).share1).mean() < 0.8
    assert a.id not in json.loads((a.job / "job.json").read_bytes())["secret"]
    assert contents(c.job) == contents(d.job)


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_the_defaults_fit_and_a_mark_of_the_shares_size_is_untouched(tmp_path, paper):
    mark = save_picture(tmp_path / "mark.png", np.random.default_rng(0).integers(0, 2, (512, 512)) * 255)
    made = create(PHOTO, tmp_path / "job", mark=mark, paper=paper)
    assert (made.cells, made.cell_dots, made.printer_dpi) == ((512, 512), 6, 600)
    assert np.array_equal(load_job(made.job).mark, load_bitmap(mark))


def test_a_tall_cover_gets_a_width_that_fits_and_a_refusal_names_it(tmp_path):
    tall = save_picture(tmp_path / "tall.png", load_picture(PHOTO)[:, 150:300])
    width = create(tall, tmp_path / "job", text="A").cells[0]
    assert 200 < width < 300
    with pytest.raises(InputError, match=f"tall.png.*would fit with --cells {width} or with --cell-dots 5"):
        create(tall, tmp_path / "other", text="A", cells=width + 8)


def test_a_phone_photo_is_turned_upright(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.open(PHOTO).convert("RGB").resize((200, 100)).save(tmp_path / "phone.jpg", exif=exif)
    assert create(tmp_path / "phone.jpg", tmp_path / "job", **QUICK).cells == (128, 256)


def test_the_papers_cell_size_works_and_warns(tmp_path, cli):
    status, out, err = cli(*WORDS, "--cell-dpi", 96, "-o", tmp_path / "job", "--json")
    assert (status, json.loads(out)["cell_dots"]) == (0, 6.25) and "uneven" in err


def test_a_dark_cover_warns_and_squeeze_mends_it(tmp_path):
    dark = save_picture(tmp_path / "dark.png", load_picture(PHOTO) // 10)
    plain, squeezed = (create(dark, tmp_path / f"{on}", squeeze=on, **QUICK) for on in (False, True))
    assert "too dark or too light" in plain.warnings[0]
    assert squeezed.warnings == () and squeezed.cb_cdr > plain.cb_cdr + 0.02


def test_a_blank_cover_is_refused(tmp_path, cli):
    blank = save_picture(tmp_path / "blank.png", np.full((50, 50), 255))
    one_line(cli("create", blank, "--text", "A", "--cells", 128, "-o", tmp_path / "job"), "blank.png", "too little")
    assert list(tmp_path.iterdir()) == [blank]


def test_a_target_score_sets_the_strength(tmp_path):
    made = create(PHOTO, tmp_path / "job", target_cb_cdr=0.88, seed=1, **QUICK)
    assert 0.88 <= made.cb_cdr < 0.89


def test_a_profile_sets_the_cell_size_and_lightens_the_share(tmp_path):
    made = create(PHOTO, tmp_path / "job", text="A", cells=128, profile="inkjet")
    assert made.cell_dots == load_profile("inkjet").recommended_cell_dots
    assert load_job(made.job).share1.mean() > load_picture(PHOTO).mean() + 10


def test_one_film_reveals_another_mark(first, tmp_path):
    wide = save_picture(tmp_path / "wide.png", load_picture(PHOTO)[:300])
    cover = fit_cover(load_picture(wide), (128, 128))
    film, made = load_job(first.job), load_job(create(wide, tmp_path / "job", text="B", film=first.job).job)
    assert np.array_equal(made.share2, film.share2) and made.id != film.id
    assert (made.layout, made.cell_dots, made.printer_dpi, made.decode) == (film.layout, 3, 300, "and")
    assert cb_cdr(made.share1 & film.share2, made.mark) > cb_cdr(dither(cover) & film.share2, made.mark) + 0.05
    with pytest.raises(InputError, match="film's cells"):
        create(wide, tmp_path / "other", text="B", film=first.job, cell_dots=4)


def test_only_share_1_goes_on_a_certificate_or_a_stamp(tmp_path, cli):
    canvas = Canvas(str(tmp_path / "deed.pdf"))
    canvas.drawString(50, 800, "Ann")
    canvas.save()
    ways = [("--template", "certificate", "--field", "Name=Ann"), ("--stamp", tmp_path / "deed.pdf", "--at", "50,60")]
    for way in ways:
        assert cli(*WORDS, *way, "-o", tmp_path / "job", "--force")[0] == 0
        assert ["Ann" in page_text(tmp_path / "job" / f"share{n}.pdf") for n in (1, 2)] == [True, False]


def test_force_replaces_a_job_and_keeps_what_else_is_in_it(tmp_path, cli):
    job = create(PHOTO, tmp_path / "job", **QUICK).job
    (job / "scan.png").write_bytes(b"mine")
    before = contents(job)
    one_line(cli(*WORDS, "-o", job), "--force")
    one_line(cli(*WORDS, "-o", job, "--force", "--cells", 4000), "does not fit")
    assert contents(job) == before
    assert cli(*WORDS, "-o", job, "--force")[0] == 0
    after = contents(job)
    assert {name for name in before if after[name] == before[name]} == {"scan.png", "mark.png"}


def test_force_never_replaces_another_folder(tmp_path, cli):
    (tmp_path / "job.json").write_text("{}")
    one_line(cli(*WORDS, "-o", tmp_path, "--force"), "not a job")
    one_line(cli(*WORDS, "-o", tmp_path / "job.json", "--force"), "a file")
    assert contents(tmp_path) == {"job.json": b"{}"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--cells", 0), "--cells"),
        (("--cells", 10**9), "--cells"),
        (("--cells", 8192), "would fit with --cells"),
        (("--cell-dots", -1), "--cell-dots"),
        (("--cell-dpi", "nan"), "--cell-dpi"),
        (("--printer-dpi", 0), "--printer-dpi"),
        (("--strength", "nan"), "--strength"),
        (("--target-cb-cdr", 1), "CB-CDR"),
        (("--text", "\u0378"), "U+0378"),
        (("--template", "poster"), "certificate"),
        (("--at", "1,2"), "--stamp"),
        (("--field", "=x"), "--field"),
        (("--font", PHOTO), "not a usable font"),
        (("--film", PHOTO), "not a share"),
        (("--cover2", __file__), "test_create.py"),
    ],
)
def test_bad_options_get_one_line_and_leave_nothing(tmp_path, cli, words, cause):
    one_line(cli(*WORDS, *words, "-o", tmp_path / "deep" / "job"), cause)
    assert contents(tmp_path) == {}


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS])
def test_a_failed_write_keeps_the_old_job(first, monkeypatch, cli, number):
    def fail(descriptor):
        raise OSError(number, os.strerror(number))

    before = contents(first.job)
    monkeypatch.setattr(os, "fsync", fail)
    one_line(cli(*WORDS, "-o", first.job, "--force"), first.job, os.strerror(number))
    one_line(cli(*WORDS, "-o", first.job.parent / "deep" / "job"), os.strerror(number))
    assert contents(first.job) == before and list(first.job.parent.iterdir()) == [first.job]
