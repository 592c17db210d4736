import json

import numpy as np
import pytest

from printsafe.api.calibrate import calibrate_chart
from printsafe.channel.profile import Profile, load_profile, vary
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


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    chart = calibrate_chart(tmp_path_factory.mktemp("chart") / "chart.pdf", printer_dpi=300)
    return trip(render_page(chart.file, 300), 300, CARELESS, 1)


def test_one_scan_gives_the_devices_and_their_bad_settings(scan, cli, tmp_path):
    write_image(tmp_path / "a&b.bmp", scan, dpi=300)
    status, out, err = cli("calibrate", "fit", tmp_path / "a&b.bmp", "-o", tmp_path / "own.toml", "--json")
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
    page = (tmp_path / "own.html").read_text("utf-8")
    assert all(part in page for part in ("a&amp;b.bmp", "cannot tell apart", 'src="data:image/png'))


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
        "",
    ],
)
def test_bad_options_get_one_line(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli("calibrate", *words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert not list(tmp_path.iterdir())
