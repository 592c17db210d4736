import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import printsafe
from printsafe.api.stress import stress
from printsafe.characterise.sweeps import SWEEPS
from printsafe.files.images import write_image

PACKAGE = Path(printsafe.__file__).parent
SMALL = {"sweeps": ["cropping"], "cells": 64, "trials": 1}


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_an_interrupted_run_resumes_to_what_processes_give(cli, tmp_path):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        stress(tmp_path / "cut", progress=interrupt, **SMALL)
    with open(tmp_path / "cut" / "journal.jsonl", "ab") as journal:
        journal.write(b'\n{"trial":"0a')
    resumed = stress(tmp_path / "cut", **SMALL)
    assert (resumed.resumed, resumed.trials) == (3, len(SWEEPS["cropping"].values))

    status, out, err = cli("stress", "-o", tmp_path, "--sweep", "cropping", "--cells", 64, "--trials", 1, "--json")
    assert (status, err) == (0, "")
    table = rows(tmp_path / "results.csv")
    assert table == rows(resumed.csv)
    assert (table[0]["verdict"], table[-1]["verdict"]) == ("match", "unreadable")
    [point] = json.loads(out)["breaking_points"]
    assert point["holds_to"] < point["breaks_at"]


def test_the_report_is_self_contained_and_names_stay_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(PACKAGE.parent / "calibration" / "feeder.toml", "=a&b$.toml")
    done = stress("out", profiles=["=a&b$.toml"], methods=["deed", "dhced"], sweeps=["film"], cells=64, trials=1)
    page = done.report.read_text("utf-8")
    assert "=a&amp;b$.toml, dhced" in page
    assert page.count("<img") == page.count('src="data:image/png') == 2
    assert "http" not in page.replace("http-equiv", "").split("base64")[0]
    assert {row["profile"] for row in rows(done.csv)} == {"'=a&b$.toml"}


def test_profiles_are_compared_at_one_cell_size(cli, tmp_path, monkeypatch, on_threads):
    monkeypatch.setitem(SWEEPS, "noise", SWEEPS["noise"]._replace(values=(3,)))
    for name, dots, dpi in (("fine", 3, 600), ("coarse", 5, 600), ("old", 2, 300)):
        (tmp_path / name).write_text(f"version = 1\nrecommended_cell_dots = {dots}\n[printer]\ndpi = {dpi}\n")
    monkeypatch.chdir(tmp_path)
    profiles = ("--profile", "fine", "--profile", "coarse", "--profile", "old")
    status, out, err = cli("stress", "-o", "out", "--sweep", "noise", "--cells", 64, "--trials", 1, *profiles)
    assert status == 0 and "cells of 0.212 mm: 5 dots on fine, 5 dots on coarse, 3 dots on old" in out
    assert err.count("\n") == 1 and "old cannot print cells of 0.212 mm" in err


def test_real_scans_get_the_same_scores(cli, tmp_path, on_threads):
    made = printsafe.create(
        PACKAGE / "assets" / "astronaut.png", tmp_path / "job", text="OK", cells=96, printer_dpi=300
    )
    printsafe.simulate(made.job / "share1.pdf", tmp_path / "scans" / "a.png", dpi=150)
    write_image(tmp_path / "scans" / "b.png", np.full((300, 300), 250, np.uint8))
    (tmp_path / "scans" / "c.png").write_bytes(b"")
    assert cli("stress", "--scans", tmp_path / "scans", "--job", made.job, "-o", tmp_path / "out")[0] == 0
    table = rows(tmp_path / "out" / "scans.csv")
    assert [row["verdict"] for row in table] == ["match", "unreadable", "error"]
    assert float(table[0]["cb_cdr"]) == pytest.approx(made.cb_cdr, abs=0.002)
    assert [bool(row["grade"] and row["margin_db"] and row["plain_cdr"]) for row in table] == [True, False, False]
    assert made.id in (tmp_path / "out" / "scans.html").read_text("utf-8")


@pytest.mark.parametrize(
    "words",
    [
        "--cells 9",
        "--trials 0",
        "--seed -1",
        "--cell-dots 900",
        "--sweep heat",
        "--profile none",
        "--cover none.png",
        "--scans .",
        "--scans . --job . --trials 2",
    ],
)
def test_bad_options_get_one_line_and_no_folder(cli, tmp_path, words):
    status, out, err = cli("stress", "-o", tmp_path / "out", *words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert not (tmp_path / "out").exists()
