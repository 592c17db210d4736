import json
from dataclasses import replace

import msgspec
import numpy as np
import pytest
from trials import sheet

import printsafe
from printsafe.channel.copiers import photocopy, rescan
from printsafe.channel.trip import trip
from printsafe.files.images import load_picture, write_image
from printsafe.frame.patch import patch_dots
from printsafe.issuing.seal.sealing import imprint
from printsafe.records.baseline import load_baseline
from printsafe.records.job import load_job
from printsafe.verifying.seal.copy_check import assess, measure_patch
from tests.documents import FROZEN, PHOTO, mutations, one_line
from tests.trips import only_seal, profile


def make_job(folder, seed, **options):
    printsafe.create(PHOTO, folder, text="OK", cells=96, seed=seed, **options)
    return folder


def scanned(job, path, seed, copier=None, **scanner):
    dots = sheet(load_job(job))
    dots = copier(dots, 600, profile(), seed) if copier else dots
    write_image(path, trip(dots, 600, profile(scanner={"dpi": 1200} | scanner), seed))
    return path


@pytest.fixture(scope="module")
def enrolled(tmp_path_factory):
    """A folder with a baseline from one job, and another job to check with it."""
    folder = tmp_path_factory.mktemp("copies")
    first = make_job(folder / "first", 1, copy_check=True)
    make_job(folder / "job", 2, copy_check=True)
    for seed in range(5):
        scanned(first, folder / "originals" / f"{seed}.pgm", seed)
    assert printsafe.enrol(folder / "originals", folder / "baseline.toml", job=first).scans == 5
    return folder


@pytest.mark.parametrize(
    ("how", "status", "verdict", "check", "words"),
    [
        ({}, 0, "match", "original", "detail of an original"),
        ({"copier": photocopy}, 1, "copy", "copy", "lost more detail"),
        ({"copier": rescan}, 1, "copy", "copy", "lost more detail"),
        ({"blur_um": 62}, 0, "match", "not-assessed", "blurrier"),
        ({"blur_um": 110}, 0, "match", "not-assessed", "blurrier"),
        ({"noise": 25}, 0, "match", "not-assessed", "noisier"),
        ({"dpi": 600}, 0, "match", "not-assessed", "enrolled at 1200"),
    ],
)
def test_a_baseline_serves_another_job(cli, enrolled, tmp_path, how, status, verdict, check, words):
    scan, report = scanned(enrolled / "job", tmp_path / "scan.pgm", 9, **how), tmp_path / "report.html"
    found, out, _ = cli(
        "verify",
        scan,
        "--job",
        enrolled / "job",
        "--baseline",
        enrolled / "baseline.toml",
        "--json",
        "--report",
        report,
    )
    line = json.loads(out)
    assert (found, line["verdict"], line["copy_check"]) == (status, verdict, check)
    assert words in line["copy_reason"]
    assert (line["copy_score"] > line["copy_threshold"]) == (check == "original") or "dpi" in how
    assert f"{line['copy_score']:.3f}" in report.read_text()


def test_without_a_baseline_or_a_patch_the_output_warns_of_copies(cli, enrolled, tmp_path):
    out = cli("verify", enrolled / "originals" / "0.pgm", "--job", enrolled / "first")[1]
    assert "No baseline was given, so a copy would also match" in out
    plain = make_job(tmp_path / "plain", 3)
    scan = scanned(plain, tmp_path / "scan.pgm", 1)
    assert (
        "no copy patch, so a copy" in cli("verify", scan, "--job", plain, "--baseline", enrolled / "baseline.toml")[1]
    )
    one_line(cli("enrol", *[scan] * 5, "--job", plain, "-o", tmp_path / "b.toml"), "--copy-check")


def test_only_share_one_has_the_patch(enrolled):
    issued = load_job(enrolled / "job")
    assert imprint(issued, 1).patch is not None and imprint(issued, 2).patch is None


def test_enrol_refuses_too_few_scans_and_a_copy_among_them(cli, enrolled, tmp_path):
    four, output = sorted((enrolled / "originals").iterdir())[:4], tmp_path / "baseline.toml"
    one_line(cli("enrol", *four, "--job", enrolled / "first", "-o", output), "needs 5 scans", "has 4")
    copy = scanned(enrolled / "first", tmp_path / "copy.pgm", 1, photocopy)
    one_line(cli("enrol", *four, copy, "--job", enrolled / "first", "-o", output), "differ too much")
    assert not output.exists()


def test_a_wrong_pattern_scores_nothing_on_a_small_patch(tmp_path):
    printsafe.create(PHOTO, tmp_path, mark=PHOTO, cells=32, cell_dots=3, copy_check=True, seed=1)
    issued = load_job(tmp_path)
    pixels = trip(sheet(issued), 600, profile(scanner={"dpi": 1200}), 1)
    seal = only_seal(pixels)
    assert measure_patch(pixels, seal, issued).score > 0.35
    patches = (patch_dots(bytes([key]), issued.patch_style, issued.layout, issued.cell_dots) for key in range(6))
    wrong = [measure_patch(pixels, seal, replace(issued, patch=patch)) for patch in patches]
    assert abs(np.mean([one.score for one in wrong])) < 0.04 < 0.08 < wrong[0].fitted_score
    # A released baseline of so small a patch may have a threshold that the filter's flattery alone would reach.
    measures = {name: getattr(wrong[0], name) for name in ("blur", "noise", "pixels_per_dot")}
    weak = msgspec.structs.replace(load_baseline(FROZEN / "baseline-v1.toml"), threshold=0.08, **measures)
    check = assess(wrong[0], weak)
    assert check.score > check.threshold and check.result == "not-assessed" and "enrol again" in check.reason


def test_each_version_of_baseline_gets_the_score_that_it_holds():
    pixels, issued = load_picture(FROZEN / "scan-v1.jpg"), load_job(FROZEN / "job-v1")
    measured = measure_patch(pixels, only_seal(pixels), issued)
    for version, score in ((1, measured.fitted_score), (2, measured.score)):
        check = assess(measured, load_baseline(FROZEN / f"baseline-v{version}.toml"))
        assert (check.result, check.score) == ("original", score)
    assert measured.fitted_score > measured.score == pytest.approx(0.896, abs=0.01)


def test_a_damaged_baseline_is_refused_or_still_sane(tmp_path):
    path, refused = tmp_path / "baseline.toml", 0
    for data in mutations((FROZEN / "baseline-v1.toml").read_bytes(), 300):
        path.write_bytes(data)
        try:
            assert 0 < load_baseline(path).threshold < 1
        except printsafe.InputError as error:
            refused += 1
            assert str(path) in str(error) and "\n" not in str(error)
    assert refused > 150
