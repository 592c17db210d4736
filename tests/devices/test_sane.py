"""Both SANE back ends, against the real library and its virtual devices."""

import json
import os
import sys
from functools import wraps

import numpy as np
import pytest
from PIL import Image

from printsafe.api import devices
from printsafe.api.devices import list_devices
from printsafe.devices.faults import ScanError
from printsafe.errors import InputError
from printsafe.files.images import iter_pages, load_picture


def outlasting_hangs(plain_scan):
    """SANE's `test` driver hangs once in a while. That is reported as it should be (test_misbehaviour.py), but it is
    not what these tests are about, so such a scan is undone and tried again."""

    @wraps(plain_scan)
    def scan_again(output, **keywords):
        for _ in range(3):
            try:
                return plain_scan(output, **{"timeout": 20} | keywords)
            except ScanError as error:
                if "no answer" not in str(error):
                    raise
                for path in error.paths:
                    path.unlink()
        return plain_scan(output, **keywords)

    return scan_again


scan = outlasting_hangs(devices.scan)


@pytest.fixture(autouse=True)
def commands_outlast_hangs(monkeypatch):
    monkeypatch.setattr(devices, "scan", scan)


@pytest.mark.parametrize(("mode", "shape"), [("L", (7016, 4960)), ("1", (403, 304)), ("RGB", (403, 301))])
def test_a_scan_is_pixel_exact(backend, tmp_path, mode, shape):
    random = np.random.default_rng(0)
    # Rows differ by an offset: that still catches a lost row, and compresses quickly.
    pixels = random.integers(0, 256, shape[1], np.uint8) + random.integers(0, 256, (shape[0], 1), np.uint8)
    page = Image.fromarray(pixels).convert(mode)
    page.save(tmp_path / "pagé.pnm")
    steps = []
    result = scan(
        tmp_path / "scan.pgm",
        device="pnm:0",
        backend=backend,
        options={"filename": tmp_path / "pagé.pnm"},
        progress=lambda *step: steps.append(step),
    )
    assert np.array_equal(load_picture(result.paths[0]), page.convert("L"))
    assert result.warnings == ("pnm:0: scans at 300 dpi, not 600, so fine cells may not read",)
    assert steps == sorted(steps) and steps[-1] == (100, 100)


@pytest.mark.parametrize(
    "options",
    [{}, {"depth": 16}, {"depth": 1}, {"mode": "color", "three-pass": True}, {"ppl-loss": 7}, {"hand-scanner": "on"}],
    ids=str,
)
def test_every_kind_of_frame_gives_the_same_grid(backend, tmp_path, options):
    scan(tmp_path / "a.png", device="test:0", backend=backend, dpi=127, options={"test-picture": "Grid", **options})
    [page] = iter_pages(tmp_path / "a.png")
    assert page.dpi == 127
    assert page.pixels.shape == (1000, 1000) or options  # the whole bed, where the default is 80 x 100 mm
    centres = page.pixels[25:500:50, 25:500:50]
    assert np.array_equal(centres, 255 - 255 * (np.add.outer(range(10), range(10)) % 2))


def test_a_feeder_numbers_its_pages_after_those_already_there(backend, tmp_path, cli):
    (tmp_path / "100%d-002.png").write_bytes(b"from before a jam")
    words = "--device", "test:0", "--backend", backend, "--dpi", 20, "--feeder", "--json"
    status, out, err = cli("scan", "-o", tmp_path / "100%d.png", *words)
    assert (status, err) == (0, "")
    assert json.loads(out)["paths"] == [str(tmp_path / f"100%d-{number:03}.png") for number in range(3, 13)]
    assert (tmp_path / "100%d-002.png").read_bytes() == b"from before a jam"


@pytest.mark.parametrize(
    ("status", "words"),
    [
        ("DEVICE_BUSY", "is busy"),
        ("JAMMED", "has jammed"),
        ("NO_DOCS", "feeder is empty"),
        ("COVER_OPEN", "cover is open"),
        ("IO_ERROR", "plugged in"),
        ("EOF", "cut short"),
    ],
)
def test_each_fault_has_its_message_and_leaves_no_file(backend, tmp_path, cli, status, words):
    fault = "--option", f"read-return-value=SANE_STATUS_{status}"
    result = cli(
        "scan", "-o", tmp_path / "a.png", "--device=test:0", "--backend", backend, "--dpi=20", "--feeder", *fault
    )
    assert result[:2] == (4, "")
    assert words in result[2] and result[2].count("\n") == 1
    assert not os.listdir(tmp_path)


def test_an_unknown_scanner_is_named(backend, tmp_path, cli):
    status, _, err = cli("scan", "-o", tmp_path / "a.png", "--device", "gone:0", "--backend", backend)
    assert status == 4 and "gone:0: no such scanner" in err


def test_devices_say_what_they_offer(backend, sane_config):
    (sane_config / "dll.conf").write_text("test\n")
    found = list_devices(backend=backend).scanners[0]
    assert (found.name, found.model, found.feeder, found.dpi[-1]) == ("test:0", "Noname frontend-tester", True, 1200)
    assert (found.options["mode"].choices, found.options["x"].span) == (("Gray", "Color"), (0, 200, 1))
    assert "three-pass" not in found.options  # inactive in grey
    assert "pyinsane2" not in sys.modules


@pytest.mark.parametrize("backend", ["scanimage"], indirect=True)
class TestUsage:
    @pytest.mark.parametrize(
        ("keywords", "words"),
        [
            ({"options": {"output-file": "x"}}, "no option `output-file`.* brightness"),
            ({"options": {"read-only": 1}}, "no option `read-only`"),
            ({"options": {"brightness": 101}}, "give -100 to 100 %"),
            ({"options": {"brightness": "nan"}}, "give -100 to 100 %"),
            ({"options": {"grayify": "perhaps"}}, r"give yes \| no"),
            ({"feeder": True}, "has no feeder"),
            ({"dpi": -600}, "give a resolution"),
            ({"timeout": float("nan")}, "give a time limit"),
        ],
    )
    def test_bad_requests_are_refused(self, backend, tmp_path, keywords, words):
        with pytest.raises(InputError, match=words):
            scan(tmp_path / "a.png", device="pnm:0", backend=backend, **keywords)

    def test_the_first_scanner_is_the_default(self, backend, tmp_path, sane_config, cli):
        (sane_config / "dll.conf").write_text("test\n")
        status, out, err = cli("scan", "-o", tmp_path / "a.png", "--dpi", 20, "--backend", backend)
        assert (status, out) == (0, f"Scanned {tmp_path / 'a.png'} at 20 dpi\n")
        assert "test:0 is used" in err

    def test_no_scanner_gives_the_command_for_drivers(self, backend, tmp_path, sane_config, cli):
        (sane_config / "dll.conf").write_text("")
        status, _, err = cli("scan", "-o", tmp_path / "a.png", "--backend", backend)
        assert status == 4 and "no scanner found" in err and "install sane-" in err

    def test_the_listing_names_scanners_and_their_settings(self, backend, cli):
        assert "test:0  (Noname frontend-tester, 75 to 1200 dpi, feeder)" in cli("devices", "--backend", backend)[1]
        assert "brightness=0  (-100 to 100 %)" in cli("devices", "--device", "pnm:0", "--backend", backend)[1]


def test_a_bad_output_is_refused_before_the_scanner_is_touched(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    (tmp_path / "file").touch()
    (tmp_path / "folder.png").mkdir()
    for name, words in ("a.txt", "end the name in"), ("file/a.png", "cannot write"), ("folder.png", "is a folder"):
        with pytest.raises(InputError, match=words):
            scan(tmp_path / name, backend="scanimage")


@pytest.mark.skipif(sys.platform == "win32", reason="SANE does not run on Windows")
def test_what_is_missing_comes_with_its_install_command(tmp_path, monkeypatch, cli):
    monkeypatch.setenv("PATH", "")
    (tmp_path / "pyinsane2.py").write_text("raise ImportError")
    monkeypatch.syspath_prepend(tmp_path)
    for name, words in ("scanimage", "install sane-"), ("pyinsane", 'pip install ".[pyinsane]"'), ("wia", "Windows"):
        status, _, err = cli("scan", "-o", tmp_path / "a.png", "--backend", name)
        assert status == 4 and words in err
    status, out, err = cli("devices", "--json")
    assert (status, json.loads(out)["scanners"]) == (0, [])
    assert "install sane-" in err and "install cups" in err
