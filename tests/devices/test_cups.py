"""Printing to a private scheduler."""

import json

import numpy as np
import pytest
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

from printsafe.api.devices import list_devices, print_pdf
from printsafe.devices.cups import Queue, job_options, paper_name
from printsafe.devices.ppd import parse_ppd
from printsafe.errors import DeviceError

DOTS = np.random.default_rng(0).integers(0, 2, (300, 400), np.uint8) * np.uint8(255)
A4, LETTER = (4960, 7016), (5100, 6600)


def sheet(path, size=A4):
    """A 600 dpi PDF with DOTS 1000 dots from its left and its top."""
    canvas = Canvas(str(path), (size[0] * 0.12, size[1] * 0.12))
    box = 1000.01, size[1] - 1299.99, 399.98, 299.98
    canvas.drawInlineImage(Image.fromarray(DOTS > 0), *(dots * 0.12 for dots in box))
    canvas.save()
    return path


@pytest.mark.parametrize(("size", "paper"), [(A4, "A4"), (LETTER, "Letter"), (A4[::-1], "A4")])
def test_every_dot_arrives_whatever_the_queues_defaults(cups, tmp_path, cli, size, paper):
    status, out, err = cli("print", sheet(tmp_path / "-o é.pdf", size), "--printer", "fine", "--json")
    assert (status, err) == (0, "")
    assert (json.loads(out)["paper"], json.loads(out)["printer_dpi"]) == (paper, 600)
    raster, dpi = cups.raster()
    assert dpi == 600
    assert np.abs(np.subtract(raster.shape, sorted(size)[::-1])).max() <= 4  # CUPS rounds A4 to whole points
    rows, columns = (np.flatnonzero(raster.min(axis) == 0) for axis in (1, 0))
    printed = raster[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    assert any(np.array_equal(np.rot90(printed, turns), DOTS) for turns in ((1, 3) if size[0] > size[1] else (0,)))


def test_an_unsuitable_queue_gets_warnings(cups, tmp_path):
    cups.run("cupsdisable", "coarse")
    result = print_pdf(sheet(tmp_path / "a.pdf", LETTER), printer="coarse")
    assert result.job in cups.run("lpstat", "-o", "coarse")
    paper, paused, resolution = result.warnings
    assert "Letter" in paper and "cupsenable coarse" in paused and "--printer-dpi 360" in resolution


def test_printers_are_listed_and_chosen(cups, tmp_path, sane_config, monkeypatch):
    (sane_config / "dll.conf").write_text("")
    for printer, words in (None, "no default printer"), ("-x", "no such printer"):
        with pytest.raises(DeviceError, match=f"{words}.*coarse, fine"):
            print_pdf(sheet(tmp_path / "a.pdf"), printer=printer)
    monkeypatch.setenv("PRINTER", "coarse")
    listed = [(printer.name, printer.dpi, printer.default) for printer in list_devices().printers]
    assert listed == [("coarse", (360,), True), ("fine", (300, 600), False)]
    cups.run("cupsreject", "coarse")
    with pytest.raises(DeviceError, match=r"coarse: refused the job .*not accepting"):
        print_pdf(tmp_path / "a.pdf")
    cups.run("cupsaccept", "coarse")


@pytest.mark.parametrize("installed", [True, False])
def test_without_cups_it_says_how_to_print_by_hand(tmp_path, monkeypatch, cli, installed):
    if not installed:
        monkeypatch.setenv("PATH", "")
    status, _, err = cli("print", sheet(tmp_path / "a.pdf"))
    assert (status, err.count("\n")) == (4, 1)
    assert all(words in err for words in ("A4 paper", "Actual size", "600 dpi"))


def test_only_a_pdf_is_sent(tmp_path, cli):
    (tmp_path / "a.pdf").write_text("plain text")
    assert cli("print", tmp_path / "a.pdf")[0] == 2


def described(option, default, *choices):
    lines = [f'*{option} {name}/Text: "<</HWResolution[{dpi}]>>setpagedevice"' for name, dpi in choices]
    return "\r\n".join([f"*OpenUI *{option}/Text: PickOne", f"*Default{option}: {default}", *lines])


@pytest.mark.parametrize(
    ("ppd", "option", "warned"),
    [
        (described("Resolution", "1200dpi", ("600dpi", ""), ("1200dpi", "")), "Resolution=600dpi", False),
        (described("BRResolution", "", ("300dpi", ""), ("2400x600dpi", "")), "BRResolution=2400x600dpi", False),
        (described("Resolution", "", ("150dpi", ""), ("600x300dpi", "")), "Resolution=600x300dpi", True),
        (described("Quality", "Normal", ("Normal", "600 600"), ("High", "600 600")), "Quality=Normal", False),
        (described("Quality", "Draft", ("Draft", "300 300"), ("High", "600 600")), "Quality=High", False),
        ("*DefaultResolution: 600x600dpi", "number-up=1", False),
        ("", "printer-resolution=600dpi", True),
    ],
    ids=range(7),
)
def test_the_resolution_is_the_lowest_that_keeps_every_dot(ppd, option, warned):
    warnings = []
    assert job_options(Queue("q", "", False, parse_ppd(ppd)), "A4", 600, warnings)[-1] == option
    assert bool(warnings) == warned


def test_other_sizes_are_custom():
    assert paper_name(242.64, 153) == "Custom.153x242.64"
