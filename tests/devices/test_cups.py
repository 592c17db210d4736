"""Printing to a private scheduler."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

from printsafe.api.devices import list_devices, print_pdf
from printsafe.devices.cups import Queue, job_options, paper_name
from printsafe.devices.ppd import parse_ppd
from printsafe.errors import DeviceError
from printsafe.typesetting.bitmap import PageGrid, place_dots, printable_bytes
from tests.documents import find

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


def driverless(draft, normal, high, default="Normal"):
    return described("cupsPrintQuality", default, ("Draft", draft), ("Normal", normal), ("High", high))


@pytest.mark.parametrize(
    ("ppd", "saved", "dpi", "expected"),
    [
        (driverless("600 600", "1200 1200", "1200 1200"), {}, 600, ["cupsPrintQuality=Normal"]),
        (driverless("300 150", "300 300", "600 600"), {}, 600, ["cupsPrintQuality=High"]),
        (driverless("600 300", "600 600", "600 600"), {}, 300, ["cupsPrintQuality=Normal"]),
        (driverless("600 600", "600 600", "600 600", "Draft"), {}, 600, ["cupsPrintQuality=Normal"]),
        (driverless("", "", "", "Draft") + "\n*DefaultResolution: 600dpi", {}, 600, ["cupsPrintQuality=Normal"]),
        (driverless(*["600 600"] * 3), {"cupsPrintQuality": "Draft"}, None, ["cupsPrintQuality=Normal"]),
        (driverless(*["600 600"] * 3), {"cupsPrintQuality": "High"}, None, []),
        (driverless(*["600 600"] * 3), {"print-quality": "3"}, 600, ["print-quality=5", "cupsPrintQuality=Normal"]),
        *(
            (described(name, on, (off, ""), (on, "")) + "\n*DefaultResolution: 600dpi", {}, 600, [f"{name}={off}"])
            for name, off, on in [("HPEconoMode", "False", "True"), ("TonerSaveMode", "OFF", "ON")]
        ),
    ],
    ids=range(10),
)
def test_draft_and_toner_saving_are_never_used(ppd, saved, dpi, expected):
    warnings = []
    options = job_options(Queue("q", "", False, parse_ppd(ppd), saved), "A4", dpi, warnings)
    assert (options[options.index("number-up=1") + 1 :], warnings) == (expected, [])


def test_a_discovered_printer_gets_its_queue_before_the_resolution_is_chosen(cups, fake_program, tmp_path):
    lpstat, lpadmin = (cups.program(name, "cups-client") for name in ("lpstat", "lpadmin"))
    add = [lpadmin, "-p", "found", "-E", "-v", f"file://{cups.folder}/out/found", "-P", f"{cups.folder}/fine.ppd"]
    fake_program("lpoptions", f"import os, sys\nif '-l' in sys.argv: os.execv({lpadmin!r}, {add})")
    fake_program("lpstat", f"import os, sys\nprint('found') if '-e' in sys.argv else os.execv({lpstat!r}, sys.argv)")
    try:
        assert print_pdf(sheet(tmp_path / "a.pdf"), printer="found").warnings == ()
        assert cups.raster("found")[1] == 600
    finally:
        cups.run("lpadmin", "-x", "found")


def test_many_files_are_all_checked_before_any_is_sent(cups, tmp_path, cli):
    cups.run("cupsdisable", "coarse")
    before = cups.run("lpstat", "-o", "coarse")
    files = [sheet(tmp_path / "a.pdf"), sheet(tmp_path / "b.pdf", LETTER)]
    (tmp_path / "cut.pdf").write_bytes(files[0].read_bytes()[:9000])
    status, _, err = cli("print", *files, tmp_path / "cut.pdf", tmp_path / "absent.pdf", "--printer", "coarse")
    assert (status, err.count("\n"), cups.run("lpstat", "-o", "coarse")) == (2, 1, before)
    assert all(words in err for words in ("cut.pdf", "absent.pdf", "nothing was printed"))

    status, out, err = cli("print", *files, "--printer", "coarse", "--json")
    jobs = [json.loads(line) for line in out.splitlines()]
    assert [(job["file"], job["paper"]) for job in jobs] == [(str(files[0]), "A4"), (str(files[1]), "Letter")]
    assert all(job["job"] in cups.run("lpstat", "-o", "coarse") for job in jobs)
    assert (status, err.count("is paused")) == (0, 1)


GREY_PRINTER = """*PPD-Adobe: "4.3"
*cupsFilter: "application/vnd.cups-raster 0 -"
*OpenUI *PageSize: PickOne
*DefaultPageSize: Card
*PageSize Card: "<</PageSize[144 %(height)s]/HWResolution[600 600]/cupsColorSpace 18/cupsBitsPerColor 8>>setpagedevice"
*CloseUI: *PageSize
*ImageableArea Card: "0 0 144 %(height)s"
*PaperDimension Card: "144 %(height)s"
"""


@pytest.mark.parametrize("height", [215.97, 216.08])
def test_popplers_filter_keeps_every_dot_when_the_paper_is_no_whole_number_of_them(tmp_path, program, height):
    program("cupsd", "cups")
    filters = Path("/usr/lib/cups/filter")
    if not shutil.which(filters / "pdftoraster"):
        pytest.skip("needs Debian's cups-filters")
    (tmp_path / "grey.ppd").write_text(GREY_PRINTER % {"height": height})
    with pikepdf.new() as pdf:
        place_dots(pdf, pdf.add_blank_page(page_size=(144, 216)), PageGrid(600, (1, 0, 0, 1, 0, 216)), DOTS, (300, 300))
        data = printable_bytes(pdf)
    options = " ".join(job_options(Queue("q", "", False, parse_ppd("*DefaultResolution: 600dpi")), "Card", 600, []))
    env = os.environ | {"PPD": str(tmp_path / "grey.ppd"), "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/absent"}
    for name in "pdftopdf", "pdftoraster":
        data = subprocess.run([filters / name, *"1ut1", options], input=data, env=env, capture_output=True).stdout
    assert find(np.frombuffer(data, np.uint8, offset=1800).reshape(-1, 1200), DOTS, 5)


def test_a_queue_that_uses_poppler_gets_a_warning(cups, fake_program, tmp_path):
    cups.run("cupsdisable", "coarse")
    fake_program("cupsfilter", "print('pdftopdf\\npdftoraster')")
    warnings = print_pdf(sheet(tmp_path / "a.pdf"), printer="coarse").warnings
    assert any("Poppler" in warning and "install Ghostscript" in warning for warning in warnings)


def test_other_sizes_are_custom():
    assert paper_name(242.64, 153) == "Custom.153x242.64"
