import json
from pathlib import Path

import cv2
import numpy as np
import pikepdf
import pytest

import printsafe
from printsafe.api.simulate import simulate
from printsafe.files.images import iter_pages, load_bitmap, load_picture
from printsafe.reader.seals import read_seals

PHOTO = Path(printsafe.__file__).parent / "assets" / "astronaut.png"


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """Made for 300 dpi, which the profiles' printers do not have."""
    folder = tmp_path_factory.mktemp("simulate") / "job"
    printsafe.create(PHOTO, folder, text="OK", cells=96, printer_dpi=300, cell_dots=5, decode="and", seed=1)
    return folder


def test_the_scan_holds_the_pdfs_own_cells(job, cli, tmp_path):
    status, out, err = cli("simulate", job / "share1.pdf", "-o", tmp_path / "scan.png", "--dpi", 200, "--json")
    assert (status, err, json.loads(out)["printer_dpi"]) == (0, "", 300)
    [page] = iter_pages(tmp_path / "scan.png")
    assert page.dpi == 200
    assert page.pixels.shape == pytest.approx((2339, 1654), rel=0.04)
    assert np.array_equal(read_seals(page.pixels)[0].cells, load_bitmap(job / "share1.png"))


def test_pages_go_into_one_tiff_or_numbered_files(job, tmp_path):
    with pikepdf.open(job / "share1.pdf") as pdf:
        pdf.pages.append(pdf.pages[0])
        pdf.save(tmp_path / "two.pdf")
    simulate(tmp_path / "two.pdf", tmp_path / "scan.tif", dpi=50)
    files = simulate(tmp_path / "two.pdf", tmp_path / "scan.png", dpi=50).files
    first, second = iter_pages(tmp_path / "scan.tif")
    assert [file.name for file in files] == ["scan-1.png", "scan-2.png"]
    assert np.array_equal(second.pixels, load_picture(files[1]))
    assert not np.array_equal(first.pixels, second.pixels)


def test_a_mirrored_film_is_turned_over_and_lined_up(job, tmp_path):
    def wrong(**misalignment):
        simulate(job / "share1.pdf", tmp_path / "s.bmp", overlay=job / "share2-film.pdf", dpi=200, **misalignment)
        grey = cv2.remap(load_picture(tmp_path / "s.bmp"), *centres, cv2.INTER_LINEAR)
        return np.mean((grey > 110) != both)

    simulate(job / "share1.pdf", tmp_path / "s.bmp", dpi=200)
    [seal] = read_seals(load_picture(tmp_path / "s.bmp"))
    centres = cv2.split(seal.share(seal.reading.grid) - 0.5)
    both = load_bitmap(job / "share1.png") & load_bitmap(job / "share2.png") > 0
    assert wrong() < 0.002
    assert wrong(shift=(0.42, 0)) > 0.1


def test_a_pdf_with_no_seal_travels_with_a_warning(cli, tmp_path):
    with pikepdf.new() as pdf:
        pdf.add_blank_page(page_size=(72, 72))
        pdf.save(tmp_path / "blank.pdf")
    status, _, err = cli("simulate", tmp_path / "blank.pdf", "-o", tmp_path / "scan.jpg")
    assert status == 0
    assert "has no seal" in err


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["--dpi", "5"], "--dpi"),
        (["--seed", "-1"], "--seed"),
        (["--profile", "lazer"], "laser"),
        (["--shift", "1,0"], "--overlay"),
        (["--shift", "nan,0"], "--shift"),
        (["--dpi", "4800"], "too large"),
        (["-o", "scan.xyz"], "scan.xyz"),
    ],
)
def test_bad_options_get_one_line_and_no_file(job, cli, tmp_path, words, named):
    status, out, err = cli("simulate", job / "share1.pdf", "-o", tmp_path / "scan.png", *words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert named in err
    assert not list(tmp_path.iterdir())
