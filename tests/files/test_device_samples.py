"""Files as real scanners and phones saved them."""

import numpy as np
import pypdfium2 as pdfium
import pytest
from PIL import Image

from printsafe.errors import InputError
from printsafe.files.images import iter_pages, load_picture

# Pages, width, height, dpi, and the mean grey of each quarter, which pins orientation and polarity.
ANSWERS = {
    "canon_flate_jpeg.pdf": (1, 2550, 3300, 300, (255, 255, 255, 255)),
    "epson.pdf": (1, 2480, 3507, 300, (222, 230, 236, 248)),
    "exif5_mirrored.jpg": (1, 1800, 1200, 72, (163, 106, 92, 90)),
    "exif6.jpg": (1, 1800, 1200, 72, (163, 106, 92, 90)),
    "fax_204x98.tif": (1, 1728, 2386, 204, (255, 255, 255, 255)),
    "g4_5page.tif": (5, 2480, 3518, 300, (233, 254, 229, 253)),
    "g4_miniswhite_icc.tif": (1, 2479, 3508, 300, (222, 246, 232, 234)),
    "g4_orientation6.tif": (1, 590, 88, 96, (212, 228, 228, 240)),
    "grey16.pgm": (1, 128, 128, None, (80, 118, 63, 76)),
    "grey16_bigendian.tif": (1, 64, 64, 72, (98, 93, 99, 93)),
    "hp_g4.tif": (1, 2548, 3296, 200, (228, 237, 234, 237)),
    "jbig2.pdf": (1, 2550, 3300, 300, (231, 238, 235, 237)),
    "kodak_ccitt.pdf": (1, 1914, 930, 300, (239, 241, 239, 248)),
    "kofax_oldjpeg.tif": (1, 4160, 870, 300, (80, 75, 116, 59)),
    "masks_mrc.pdf": (1, 2464, 3456, 298, (240, 246, 240, 247)),
    "nonsquare_dpi.pdf": (1, 1000, 800, 200, (207, 207, 241, 241)),
    "packbits_minisblack.tif": (1, 2408, 3436, 300, (235, 237, 254, 255)),
    "phone_arrow.heic": (1, 3024, 4032, None, (156, 163, 158, 163)),
    "rgb16.tif": (1, 100, 40, 72, (14, 34, 24, 55)),
    "ricoh_ccitt.pdf": (1, 1748, 2480, 300, (225, 223, 220, 216)),
    "rotated_skew.pdf": (1, 2550, 3300, 300, (231, 239, 235, 237)),
    "twain_2page.tif": (2, 850, 1100, 100, (232, 237, 219, 214)),
    "xerox_jpeg.tif": (1, 2482, 3520, 300, (240, 244, 253, 248)),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_each_sample_opens_upright(shared_data, capfd, name):
    count, width, height, dpi, quarters = ANSWERS[name]
    pages = list(iter_pages(shared_data / "formats" / name))
    first = pages[0]
    assert (len(pages), first.pixels.shape, first.dpi and round(first.dpi)) == (count, (height, width), dpi)
    means = np.asarray(Image.fromarray(first.pixels).resize((2, 2), Image.Resampling.BOX), int).ravel()
    assert np.abs(means - quarters).max() <= 1
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "turns"), [("epson", 0), ("kodak_ccitt", 0), ("jbig2", 0), ("ricoh_ccitt", 1), ("rotated_skew", 0)]
)
def test_a_scanner_pdf_gives_its_stored_pixels(shared_data, name, turns):
    path = shared_data / "formats" / f"{name}.pdf"
    with pdfium.PdfDocument(path) as document:
        stored = np.array(next(document[0].get_objects()).get_bitmap().to_pil().convert("L"))
    assert np.array_equal(load_picture(path), np.rot90(stored, turns))


@pytest.mark.parametrize("name", ANSWERS)
def test_half_of_each_sample_is_refused(shared_data, tmp_path, capfd, name):
    data = (shared_data / "formats" / name).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) // 2])
    with pytest.raises(InputError, match="cut short"):
        list(iter_pages(tmp_path / name))
    assert capfd.readouterr() == ("", "")
