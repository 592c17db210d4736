import io
import os
import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest
from PIL import Image, ImageOps

from printsafe.errors import InputError
from printsafe.files.images import encode_png, iter_pages, load_bitmap, load_picture, write_image

GREY = np.random.default_rng(0).integers(0, 256, (90, 123), np.uint8)
RGB = np.random.default_rng(1).integers(0, 256, (90, 123, 3), np.uint8)
BILEVEL = (GREY > 127) * np.uint8(255)


def encoded(pixels, form, mode=None, **options):
    image, buffer = Image.fromarray(pixels), io.BytesIO()
    (image.convert(mode) if mode else image).save(buffer, form, **options)
    return buffer.getvalue()


def exif(orientation):
    tags = Image.Exif()
    tags[274] = orientation
    return tags


def png(width, height, rows):
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0), b"IDAT" + zlib.compress(rows), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join((len(c) - 4).to_bytes(4) + c + zlib.crc32(c).to_bytes(4) for c in chunks)


@pytest.fixture
def pages(tmp_path, capfd):
    """Read bytes under a misleading name, and require silence."""

    def read(data):
        path = tmp_path / "Späť 扫描.JPG"
        path.write_bytes(data)
        try:
            return list(iter_pages(path))
        finally:
            assert capfd.readouterr() == ("", "")

    return read


WHOLE = {
    "png": (encoded(GREY, "PNG"), GREY),
    "png rgb": (encoded(GREY, "PNG", "RGB"), GREY),
    "png rgba": (encoded(GREY, "PNG", "RGBA"), GREY),
    "png palette": (encoded(GREY, "PNG", "P"), GREY),
    "png 1 bit": (encoded(BILEVEL, "PNG", "1"), BILEVEL),
    "png 16 bits": (encoded(GREY * np.uint16(257), "PNG"), GREY),
    "bmp": (encoded(GREY, "BMP", "RGB"), GREY),
    "gif": (encoded(GREY, "GIF"), GREY),
    "webp": (encoded(GREY, "WEBP", lossless=True), GREY),
    "jpeg 2000": (encoded(GREY, "JPEG2000"), GREY),
    "pbm": (encoded(BILEVEL, "PPM", "1"), BILEVEL),
    "pgm": (b"P5\n# SANE data follows\n123 90\n255\n" + GREY.tobytes(), GREY),
    "pgm as text": (b"P2 123 90 255 " + b" ".join(b"%d" % value for value in GREY.flat), GREY),
    "pgm 10 bits": (b"P5 123 90 1020\n" + (GREY * np.uint16(4)).astype(">u2").tobytes(), GREY),
    "ppm": (encoded(GREY, "PPM", "RGB"), GREY),
    "ppm 16 bits": (b"P6 123 90 65535\n" + GREY.repeat(6).tobytes(), GREY),
    "tiff": (encoded(GREY, "TIFF"), GREY),
    "tiff lzw": (encoded(GREY, "TIFF", compression="tiff_lzw"), GREY),
    "tiff g4": (encoded(BILEVEL, "TIFF", "1", compression="group4"), BILEVEL),
    "tiff g4 white is zero": (encoded(BILEVEL, "TIFF", "1", compression="group4", tiffinfo={262: 0}), BILEVEL),
    "tiff cmyk": (encoded(GREY, "TIFF", "CMYK"), GREY),
    "tiff float": (encoded(GREY / np.float32(255), "TIFF"), GREY),
    "tiff 12 bits in 16": (encoded(np.rint(GREY * (4095 / 255)).astype(np.uint16), "TIFF"), GREY),
    "tiff 16 bits white is zero": (encoded(~GREY * np.uint16(257), "TIFF", tiffinfo={262: 0}), GREY),
    "tiff the same, big-endian": (encoded((~GREY * np.uint16(257)).astype(">u2"), "TIFF", tiffinfo={262: 0}), GREY),
}
LOSSY = {
    "avif": encoded(GREY, "AVIF", speed=10),
    "jpeg": encoded(GREY, "JPEG"),
    "jpeg progressive": encoded(RGB, "JPEG", progressive=True),
}
SAMPLES = {name: data for name, (data, _) in WHOLE.items()} | LOSSY


@pytest.mark.parametrize("name", WHOLE)
def test_lossless_formats_are_exact(pages, name):
    data, expected = WHOLE[name]
    [page] = pages(data)
    assert (page.number, page.pixels.dtype, page.pixels.flags.writeable) == (1, np.uint8, True)
    assert np.array_equal(page.pixels, expected)


@pytest.mark.parametrize(("form", "mode"), [("PNG", "RGB"), ("PPM", "RGB"), ("JPEG", "RGB"), ("JPEG", "CMYK")])
def test_colour_becomes_the_same_grey(pages, form, mode):
    [page] = pages(encoded(RGB, form, mode, quality=100, subsampling=0))
    assert np.abs(page.pixels - np.asarray(Image.fromarray(RGB).convert("L"), int)).max() <= 3


@pytest.mark.parametrize(
    ("form", "mode", "slack"),
    [
        *((form, "RGB", 0) for form in ("PNG", "PPM", "TIFF", "BMP")),
        *(("PNG", "RGBA", 0), ("TIFF", "CMYK", 0), ("JPEG", "RGB", 4), ("JPEG", "CMYK", 4), ("PDF", "RGB", 4)),
    ],
)
def test_colour_comes_on_demand(pages, form, mode, slack):
    [page] = pages(encoded(RGB, form, mode, **({"quality": 100, "subsampling": 0} if slack else {})))
    assert page.colour().dtype == np.uint8
    assert np.abs(page.colour() - RGB.astype(int)).max() <= slack


@pytest.mark.parametrize("form", ["JPEG", "PNG", "TIFF"])
def test_colour_has_the_geometry_of_the_grey(pages, form):
    smooth = np.asarray(Image.fromarray(RGB[:6, :8] // 2 + 64).resize((123, 90)))
    [page] = pages(encoded(smooth, form, dpi=(600, 300), exif=exif(6)))
    assert np.abs(np.asarray(Image.fromarray(page.colour()).convert("L"), int) - page.pixels).max() <= 2


@pytest.mark.parametrize("form", ["PNG", "JPEG", "TIFF", "PDF", "PPM"])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_grey_page_has_no_colour(pages, form, mode):
    assert pages(encoded(GREY, form, mode))[0].colour() is None


@pytest.mark.parametrize("form", ["TIFF", "PDF"])
def test_each_page_has_its_own_colour(pages, form):
    first, second = pages(encoded(GREY, form, save_all=True, append_images=[Image.new("RGB", (50, 40), "blue")]))
    assert first.colour() is None
    assert np.abs(second.colour() - np.array([0, 0, 255])).max() <= 2


def test_transparency_lies_over_white(pages):
    assert pages(encoded(np.uint8([[[0, 0, 0, 0], [0, 0, 0, 128]]]), "PNG"))[0].pixels.tolist() == [[255, 127]]
    assert pages(encoded(np.uint8([[0, 9]]), "PNG", transparency=0))[0].pixels.tolist() == [[255, 9]]


@pytest.mark.parametrize("form", ["JPEG", "PNG", "TIFF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_pages_are_turned_upright(pages, form, orientation):
    data = encoded(GREY, form, exif=exif(orientation))
    expected = np.asarray(ImageOps.exif_transpose(Image.open(io.BytesIO(data))), int)
    assert np.abs(pages(data)[0].pixels - expected).max() <= 1


@pytest.mark.parametrize("form", ["JPEG", "PNG", "TIFF"])
def test_the_coarser_axis_is_enlarged(pages, form):
    [page] = pages(encoded(GREY, form, dpi=(600, 300)))
    assert (page.pixels.shape, page.dpi) == ((180, 123), 600)
    assert pages(encoded(GREY, form, dpi=(600, 300), exif=exif(6)))[0].pixels.shape == (123, 180)


@pytest.mark.parametrize("dpi", [None, (0, 0), (1, 1), (600, 1), (72, 2400), (10**6, 10**6)])
@pytest.mark.parametrize("form", ["PNG", "TIFF"])
def test_a_wrong_or_missing_dpi_changes_no_pixel(pages, form, dpi):
    [page] = pages(encoded(GREY, form, **({"dpi": dpi} if dpi else {})))
    assert page.dpi is None
    assert np.array_equal(page.pixels, GREY)


def test_a_bitmap_is_never_stretched(tmp_path):
    (tmp_path / "mark").write_bytes(encoded(GREY, "PNG", dpi=(200, 100)))
    assert np.array_equal(load_bitmap(tmp_path / "mark"), BILEVEL)


def test_tiff_pages_may_differ_and_thumbnails_are_not_pages(pages):
    thumbnail, last = Image.fromarray(GREY[:9, :9]), Image.fromarray(GREY.T > 127)
    thumbnail.encoderinfo = {"tiffinfo": {254: 1}}
    first, second = pages(encoded(GREY, "TIFF", "RGB", save_all=True, append_images=[thumbnail, last]))
    assert (first.number, second.number) == (1, 2)
    assert np.array_equal(first.pixels, GREY) and np.array_equal(second.pixels, BILEVEL.T)


@pytest.mark.parametrize("form", ["MPO", "GIF", "PNG"])
def test_previews_and_animation_are_not_pages(pages, form):
    assert len(pages(encoded(GREY, form, save_all=True, append_images=[Image.fromarray(~GREY)]))) == 1


@pytest.mark.parametrize("name", SAMPLES)
def test_a_cut_file_is_refused(pages, name):
    data = SAMPLES[name]
    for length in 20, len(data) // 2, len(data) - 40:
        with pytest.raises(InputError, match=r"扫描\.JPG: .*cut short"):
            pages(data[:length])


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw"])
def test_a_tiff_cut_between_pages_is_refused(pages, compression):
    more = [Image.fromarray(GREY)] * 2
    data = encoded(GREY, "TIFF", save_all=True, append_images=more, compression=compression)
    for length in range(len(data) // 3 - 200, len(data) - 40, 97):
        with pytest.raises(InputError, match="cut short"):
            pages(data[:length])


def test_missing_rows_are_refused_in_a_file_that_ends_properly(pages):
    for data in LOSSY["jpeg"][:3000] + b"\xff\xd9", png(10, 10, bytes(55)):
        with pytest.raises(InputError, match="cut short"):
            pages(data)


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_pages_or_one_line(pages, name):
    random = np.random.default_rng(5)
    for reach in [40, 200, len(SAMPLES[name])] * 3:
        data = np.frombuffer(SAMPLES[name], np.uint8).copy()
        data[random.integers(0, reach, 2)] ^= np.uint8(1 << random.integers(0, 5))
        try:
            assert all(page.pixels.ndim == 2 for page in pages(data.tobytes()))
        except InputError as error:
            assert "\n" not in str(error)


def test_other_files_are_refused(pages, tmp_path):
    not_a_number = encoded(np.float32([[0, np.nan]]), "TIFF")
    for data, words in (b"", "empty"), (b"Dear Sir", "not an image"), (not_a_number, "NaN"):
        with pytest.raises(InputError, match=words):
            pages(data)
    for path in tmp_path, tmp_path / "absent.png":
        with pytest.raises(InputError, match="cannot open"):
            load_picture(path)


def test_heic_without_a_decoder_says_what_to_install(pages, monkeypatch):
    for module in "pi_heif.as_plugin", "pillow_heif.as_plugin":
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=r"no HEIC decoder.*pip install pillow-heif"):
        pages(b"\0\0\0\x18ftypheic" + bytes(40))


def test_too_many_pages_are_refused(pages, monkeypatch):
    monkeypatch.setattr("printsafe.files.pictures.decoding.MAX_PAGES", 2)
    with pytest.raises(InputError, match="limit of 2 pages"):
        pages(encoded(GREY, "TIFF", save_all=True, append_images=[Image.fromarray(GREY)] * 2))


@pytest.mark.skipif(os.name != "posix" or sys.platform == "darwin", reason="needs names that are not Unicode")
def test_a_name_in_another_encoding_opens(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.png")
    path.write_bytes(SAMPLES["png rgb"])
    assert np.array_equal(load_picture(path), GREY)


def test_a_png_loads_no_other_decoder(tmp_path):
    write_image(tmp_path / "scan.png", GREY)
    code = "import sys, printsafe.files.images as i; i.load_picture(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, tmp_path / "scan.png"], text=True).split()
    assert not {"PIL", "pypdfium2", "pi_heif", "pikepdf"} & set(loaded)


@pytest.mark.parametrize("suffix", [".png", ".TIF", ".bmp", ".pgm"])
def test_written_images_come_back(tmp_path, suffix):
    write_image(tmp_path / f"a{suffix}", GREY, dpi=600)
    [page] = iter_pages(tmp_path / f"a{suffix}")
    assert np.array_equal(page.pixels, GREY)
    assert page.dpi == (None if suffix == ".pgm" else 600)


def test_two_levels_are_written_in_one_bit():
    assert [Image.open(io.BytesIO(encode_png(pixels))).mode for pixels in (BILEVEL, GREY, RGB)] == ["1", "L", "RGB"]


def test_bad_writes_leave_nothing(tmp_path):
    for name, pixels in ("a.txt", GREY), ("a.png", GREY / 2), ("a.png", GREY[:0]):
        with pytest.raises(InputError):
            write_image(tmp_path / name, pixels)
    assert not os.listdir(tmp_path)
