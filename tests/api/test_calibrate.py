import json
import os
from datetime import datetime
from pathlib import Path

import msgspec
import numpy as np
import pytest

from printsafe.api.calibrate import calibrate_chart
from printsafe.channel.profile import Profile, load_profile, save_profile, vary
from printsafe.channel.sensor import total_blur_um
from printsafe.channel.trip import trip
from printsafe.files.images import write_image
from printsafe.files.pdf.pages import render_page
from printsafe.frame.dots import seal_dots
from printsafe.frame.header import plan_header

# A 300 dpi printer keeps the chart's cells few, and these tests quick.
CARELESS = vary(
    load_profile("inkjet"),
    printer={"dpi": 300},
    geometry={"scale_x": 0.945, "scale_y": 0.938, "rotation_deg": 90},
    scanner={"dpi": 300, "paper_level": 275, "sharpen": 0.9, "sharpen_px": 1.4},
)
NAME = ("--name", "Desk <2>")
FROZEN = Path(__file__).parents[1] / "frozen"


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    chart = calibrate_chart(tmp_path_factory.mktemp("chart") / "chart.pdf", printer_dpi=300)
    return trip(render_page(chart.file, 300), 300, CARELESS, 1)


def test_one_scan_gives_the_devices_and_their_bad_settings(scan, cli, tmp_path):
    write_image(tmp_path / "a&b.bmp", scan, dpi=300)
    os.utime(tmp_path / "a&b.bmp", (datetime(2024, 5, 4, 9, 30).timestamp(),) * 2)
    status, out, err = cli("calibrate", "fit", tmp_path / "a&b.bmp", "-o", tmp_path / "own.toml", "--json", *NAME)
    found, profile = json.loads(out), load_profile(tmp_path / "own.toml")
    assert status == 0
    assert (found["scale_x"], found["scale_y"]) == pytest.approx((0.945, 0.938), rel=0.0005)
    assert found["shear_deg"] == pytest.approx(0.2, abs=0.04)
    assert found["warp_um"] == pytest.approx(70, rel=0.25)
    assert total_blur_um(profile) == pytest.approx(total_blur_um(CARELESS), rel=0.15)
    assert profile.printer.spread_um == pytest.approx(CARELESS.printer.spread_um, rel=0.15)
    assert found["recommended_cell_dots"] == profile.recommended_cell_dots == 2
    assert [size["safe"] for size in found["sizes"]] == [False] + [True] * 7
    assert found["fit_to_page"] and found["clipped"] and found["sharpened"]
    assert all(remedy in err for remedy in ("Actual size", "background removal", "Unsharp mask"))
    assert (profile.name, profile.date) == (found["name"], found["date"]) == ("Desk <2>", "2024-05-04T09:30:00")
    for name in ("spread_um", "banding", "voids_per_cm2"):
        true = getattr(CARELESS.printer, name)
        assert getattr(profile.printer, name) == pytest.approx(true, abs=found["uncertainty"][name]), name
    assert np.interp(found["mtf50_x"], found["mtf_cycles_per_mm"], found["mtf_x"]) == pytest.approx(0.5, abs=0.01)
    assert found["mtf50_y"] < found["mtf10_y"] == profile.measured.mtf10_y
    assert "scanner.gamma" in found["fitted"] and "gamma" not in found["uncertainty"]
    assert profile.scanner.black_level >= -30
    page = (tmp_path / "own.html").read_text("utf-8")
    assert all(part in page for part in ("a&amp;b.bmp", "Desk &lt;2&gt;", "not measured", 'src="data:image/png'))


def later(path, *, date, name=None, dots=None, **changes):
    """The frozen profile, measured again with these changes."""
    profile, replace = load_profile(FROZEN / "profile-v2.toml"), msgspec.structs.replace
    figures = {key: getattr(profile.measured, key) + change for key, change in changes.items()}
    profile = replace(profile, recommended_cell_dots=dots or profile.recommended_cell_dots, name=name or profile.name)
    save_profile(path, replace(profile, date=date, measured=replace(profile.measured, **figures)))
    return path


def test_a_history_is_put_in_order_and_only_real_changes_are_named(cli, tmp_path):
    june = later(tmp_path / "june.toml", date="2031-06-01", dots=4, spread_um=25, mtf50_x=-1, scale_y=0.01, noise=0.2)
    january = later(tmp_path / "january.toml", date="2031-01-01T08:00")
    march = later(tmp_path / "march.toml", date="2031-03-01", spread_um=2)
    status, out, _ = cli("calibrate", "compare", june, january, march, "-o", tmp_path / "r.html", "--json")
    found = json.loads(out)
    assert status == 0 and found["in_time"]
    assert [one["profile"] for one in found["profiles"]] == [str(january), str(march), str(june)]
    real = {(Path(one["profile"]).stem, one["figure"]): one["cells"] for one in found["differences"] if one["is_real"]}
    assert real == {("june", "spread_um"): "larger", ("june", "mtf50_x"): "larger", ("june", "scale_y"): None}
    page = (tmp_path / "r.html").read_text("utf-8")
    assert all(part in page for part in ("over time", "No difference exceeds", "4 dots a cell (169 µm) against 3"))


def test_other_devices_and_older_profiles_stay_in_the_order_given(cli, tmp_path):
    other = later(tmp_path / "$a_{.toml", date="2020-01-01", name="<b>")
    status, out, _ = cli("calibrate", "compare", "inkjet", other, FROZEN / "profile-v1.toml", "-o", tmp_path / "r.html")
    assert status == 0 and out.startswith(f"{other} against inkjet")
    assert "against 76: better for fine cells" in out
    assert "<b>" not in (tmp_path / "r.html").read_text("utf-8")


def another_seal(_):
    share = np.random.default_rng(0).integers(0, 2, (64, 64), np.uint8) * 255
    dots = seal_dots(plan_header("0123456789ab", 1, share.shape, 0.254), share, 6)
    return trip(np.pad(dots, 60, constant_values=255), 600, Profile(), 0)


@pytest.mark.parametrize(
    ("spoil", "named"),
    [
        (lambda scan: scan[:, : scan.shape[1] // 2], "whole page"),
        (lambda scan: np.where(np.arange(len(scan))[:, None] < len(scan) / 2, scan, np.uint8(255)), "whole page"),
        (lambda scan: np.full((500, 400), 250, np.uint8), "no sign of the calibration chart"),
        (another_seal, "seal 0123456789ab, not the calibration chart"),
    ],
    ids=["cut", "covered", "blank", "another seal"],
)
def test_the_wrong_page_gets_one_line_and_no_profile(scan, cli, tmp_path, spoil, named):
    write_image(tmp_path / "scan.bmp", spoil(scan))
    status, out, err = cli("calibrate", "fit", tmp_path / "scan.bmp", "-o", tmp_path / "own.toml")
    assert (status, out, err.count("\n")) == (3, "", 1)
    assert "scan.bmp" in err and named in err
    assert [file.name for file in tmp_path.iterdir()] == ["scan.bmp"]


@pytest.mark.parametrize(
    "words",
    [
        "chart -o c.png",
        "chart -o c.pdf --printer-dpi 10",
        "fit none.png -o p.toml",
        "fit s.png -o .",
        "fit s.png -o p.html",
        "fit s.png -o p.toml --dpi 0",
        "compare laser -o r.html",
        "compare laser none.toml -o r.html",
        "compare laser inkjet -o r.toml",
        "",
    ],
)
def test_bad_options_get_one_line(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli("calibrate", *words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert not list(tmp_path.iterdir())
