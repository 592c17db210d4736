import io
import pickle
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pytest
from PIL import Image

from printsafe.errors import InputError
from printsafe.files.folders import scan_files
from printsafe.files.images import iter_pages, load_picture
from printsafe.files.inputs import input_file
from printsafe.files.tables.spreadsheets import open_spreadsheet

GREY = np.random.default_rng(1).integers(0, 256, (24, 40), np.uint8)


def saved(form, **options):
    file = io.BytesIO()
    Image.fromarray(GREY).save(file, form, **options)
    return file  # left at its end, as callers leave it


@pytest.mark.parametrize(
    "make",
    [
        lambda: saved("PNG").getvalue(),
        lambda: saved("TIFF", compression="tiff_lzw").getbuffer(),
        lambda: saved("PPM"),
        lambda: Image.open(saved("BMP")),
        lambda: GREY,
        lambda: np.asfortranarray(GREY)[..., None],
        lambda: np.dstack([GREY] * 3),
        lambda: np.dstack([0 * GREY] * 3 + [255 - GREY]),
    ],
)
def test_every_form_gives_the_same_pixels(make):
    (file,) = scan_files(make())
    assert np.array_equal(load_picture(pickle.loads(pickle.dumps(file))), GREY)


def test_an_image_keeps_its_orientation_resolution_colour_and_pages():
    exif = Image.Exif()
    exif[274] = 6
    (page,) = iter_pages(input_file(Image.open(saved("PNG", exif=exif, dpi=(300, 300)))))
    assert np.array_equal(page.pixels, np.rot90(GREY, -1)) and page.dpi == 300
    rgb = np.dstack([GREY, 255 - GREY, GREY])
    assert np.array_equal(next(iter_pages(input_file(rgb))).colour(), rgb)
    two = Image.open(saved("TIFF", save_all=True, append_images=[Image.fromarray(GREY.T)]))
    assert [page.pixels.shape for page in iter_pages(input_file(two))] == [(24, 40), (40, 24)]
    assert two.tell() == 0


def test_names_differ_and_are_never_opened(tmp_path):
    Image.new("L", (5, 5)).save(tmp_path / "other.png")
    upload = saved("PNG")
    upload.name, upload.filename = "field", str(tmp_path / "other.png")
    files = scan_files([upload, upload, GREY])
    assert list(map(str, files)) == [upload.filename, f"{upload.filename} (2)", "<scan 3>"]
    assert np.array_equal(load_picture(files[0]), GREY)


@pytest.mark.parametrize(
    ("value", "said"),
    [
        (None, "NoneType is not a picture"),
        ([[1, 2]], "list is not a picture"),
        (GREY / 255, "float64"),
        (GREY[0], "shape"),
        (io.StringIO("x"), "open as text"),
        (Image.open(io.BytesIO(saved("PNG").getvalue()[:300])), "cut short"),
    ],
)
def test_other_values_are_refused(value, said):
    with pytest.raises(InputError, match=said):
        scan_files([value])


def test_rows_in_memory_are_a_table():
    records = [
        {"Name": "Ada", "No": 41.0, "Born": date(1990, 3, 2), "Photo": GREY, "Fee": Decimal("1.50")},
        {"Name": "Bo", "No": float("nan"), "Born": datetime(1991, 4, 5), "Photo": None, "Mean": 0.1 + 0.2},
    ]
    first, second = open_spreadsheet(iter(records), expected=bool).rows()
    assert np.array_equal(load_picture(first.values.pop("photo").file), GREY)
    assert first == (1, {"name": "Ada", "no": "41", "born": "1990-03-02", "fee": "1.50", "mean": ""}, None)
    assert second.values == {"name": "Bo", "no": "", "born": "1991-04-05", "photo": "", "fee": "", "mean": "0.3"}


@pytest.mark.parametrize("records", [7, b"name\nAda", {"name": "Ada"}, ["Ada"], [{1: "Ada"}], [{"name": ["Ada"]}], []])
def test_other_tables_are_refused(records):
    with pytest.raises(InputError, match="<rows>"):
        open_spreadsheet(records, expected=bool)
