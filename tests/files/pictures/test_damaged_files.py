"""Feeders' JPEG headers, and files of which only some pages are whole."""

import io
import re

import numpy as np
import pikepdf
import pytest
from PIL import Image

from printsafe.errors import InputError
from printsafe.files.images import BadPage, load_picture, try_pages
from printsafe.files.pdf.pages import page_facts

RGB = np.random.default_rng(0).integers(0, 256, (91, 250, 3), np.uint8)
GREY = RGB[..., 0]


def saved(pictures, form, **options):
    buffer = io.BytesIO()
    first, *more = map(Image.fromarray, pictures)
    first.save(buffer, form, **({"save_all": True, "append_images": more} if more else {}), **options)
    return buffer.getvalue()


def with_height(jpeg, height, *, line_count=False):
    at = jpeg.index(b"\xff\xc0") + 5
    ending = b"\xff\xdc\0\4" + jpeg[at : at + 2] if line_count else b""
    return jpeg[:at] + height.to_bytes(2) + jpeg[at + 2 : -2] + ending + jpeg[-2:]


def pdf_of(jpegs, rows=91, **options):
    pdf, buffer = pikepdf.new(), io.BytesIO()
    for jpeg in jpegs:
        page = pdf.add_blank_page(page_size=(60, 60))
        page.MediaBox = [0, 0, 60, rows * 0.24]
        names = {"Subtype": "/Image", "Filter": "/DCTDecode", "ColorSpace": "/DeviceGray"}
        keys = {key: pikepdf.Name(name) for key, name in names.items()}
        page.Resources = {"/XObject": {"/I": pdf.make_stream(jpeg, Width=250, Height=rows, BitsPerComponent=8, **keys)}}
        page.Contents = pdf.make_stream(f"60 0 0 {rows * 0.24} 0 0 cm /I Do".encode())
    pdf.save(buffer, **options)
    return buffer.getvalue()


JPEG = saved([GREY], "JPEG")
DECODED = np.asarray(Image.open(io.BytesIO(JPEG)))


@pytest.fixture
def stored(tmp_path, capfd):
    def store(data):
        (tmp_path / "scan").write_bytes(data)
        return tmp_path / "scan"

    yield store
    assert capfd.readouterr() == ("", "")


@pytest.fixture
def fates(stored):
    """For each page: True if it is the picture, or the reason why it was not read."""

    def read(data):
        pages = list(try_pages(stored(data)))
        assert [page.number for page in pages] == list(range(1, len(pages) + 1))
        return [
            re.search(r"scan: (.*);", page.reason)[1] if isinstance(page, BadPage) else is_picture(page.pixels)
            for page in pages
        ]

    return read


def is_picture(pixels):
    return pixels.shape == DECODED.shape and bool(np.abs(pixels - DECODED.astype(int)).max() <= 1)


@pytest.mark.parametrize("height", [0, 65535, 4200, 97])
@pytest.mark.parametrize("line_count", [False, True])
@pytest.mark.parametrize(("pixels", "options"), [(GREY, {}), (RGB, {}), (RGB, {"restart_marker_rows": 1})])
def test_a_placeholder_height_gives_the_rows_that_were_sent(stored, height, line_count, pixels, options):
    whole = saved([pixels], "JPEG", **options)
    expected = load_picture(stored(whole))
    found = load_picture(stored(with_height(whole, height, line_count=line_count)))
    assert len(found) == (91 if line_count else 96)
    assert np.array_equal(found[:91], expected)


@pytest.mark.parametrize(
    ("height", "rows"), [(0, 91), (65535, 91), (400, 91), (400, 400), (65535, 400), (65535, 65535)]
)
@pytest.mark.parametrize("line_count", [False, True])
def test_a_placeholder_height_in_a_pdf(stored, height, rows, line_count):
    found = load_picture(stored(pdf_of([with_height(JPEG, height, line_count=line_count)], rows)))
    assert is_picture(found[:91])


@pytest.mark.parametrize("height", [91, 0, 65535, 400])
def test_a_placeholder_does_not_excuse_lost_data(stored, height):
    data = with_height(JPEG, height)
    for cut in data[:5000], data[:5000] + b"\xff\xd9", data[:5000] + b"\xff\xdc\0\4\0\x5b\xff\xd9":
        with pytest.raises(InputError, match="cut short"):
            load_picture(stored(cut))


HARMLESS = {
    "stray bytes": lambda data: data.replace(b"\xff\xda", b"\0\0\xff\xda", 1),
    "unknown JFIF version": lambda data: data.replace(b"JFIF\0\1", b"JFIF\0\7", 1),
    "padded data": lambda data: re.sub(rb"\xff[\xd0\xd9]", lambda marker: bytes(20) + marker[0], data),
}


@pytest.mark.parametrize("quirk", HARMLESS)
@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_blocks": 5}])
def test_a_harmless_warning_hides_no_loss(stored, quirk, options):
    data = saved([RGB], "JPEG", **options)
    expected = load_picture(stored(data))
    data = HARMLESS[quirk](data)
    assert np.array_equal(load_picture(stored(data)), expected)
    for damaged in data[:-2000] + data[-2:], data[:-3000] + data[-1500:]:
        with pytest.raises(InputError, match="cut short"):
            load_picture(stored(damaged))


def test_a_jpeg_that_lacks_only_its_end_mark_is_whole(fates):
    assert fates(JPEG[:-2]) == [True]


@pytest.mark.parametrize("streams", [pikepdf.ObjectStreamMode.disable, pikepdf.ObjectStreamMode.generate])
def test_a_pdf_with_a_clipped_or_padded_end_is_whole(fates, streams):
    data = pdf_of([JPEG] * 2, object_stream_mode=streams)
    ends = [data[:-3], data[:-7], data[: data.rindex(b"startxref") + 11], data + bytes(5000), b"Subject: x\n\n" + data]
    if b"trailer" in data:
        ends += [data[: data.index(b"trailer") + 12], data[: data.index(b"\nxref") + 40]]
    assert [fates(end) for end in ends] == [[True, True]] * len(ends)


def test_a_bad_page_of_a_pdf_spares_the_others(fates):
    bad = "page 2 is cut short or damaged"
    assert fates(pdf_of([JPEG, JPEG[:5000], JPEG])) == [True, bad, True]
    data = pdf_of([JPEG] * 3)
    drawing, image = (data.index(b"\n%d 0 obj" % number) for number in (8, 9))
    for start in data.index(b"stream", drawing) + 8, drawing, image:
        assert fates(data[:start] + bytes(12) + data[start + 12 :]) == [True, bad, True]


def test_a_cut_pdf_gives_the_pages_before_the_cut(fates, stored):
    data = pdf_of([JPEG] * 3)
    data = data[: len(data) // 2]
    assert fates(data) == [True, "page 2 is cut short or damaged", "page 3 is cut short or damaged"]
    with pytest.raises(InputError, match="cut short"):
        page_facts(stored(data))


def test_an_image_that_has_lost_its_mask_is_not_whole(fates):
    buffer = io.BytesIO()
    with pikepdf.open(io.BytesIO(pdf_of([JPEG] * 2))) as pdf:
        mask = {"Subtype": pikepdf.Name.Image, "ImageMask": True, "Width": 8, "Height": 8}
        pdf.pages[1].Resources.XObject.I.Mask = pdf.make_stream(bytes(8), **mask)
        pdf.save(buffer)
    data = buffer.getvalue()
    for end in data.index(b"/ImageMask") - 20, data.rindex(b"endstream") - 4:
        assert fates(data[:end]) == [True, "page 2 is cut short or damaged"]


def test_pages_are_found_when_their_list_is_lost(fates, stored):
    """Scanners write each page as it comes, and the list of pages last."""
    page = (
        b"%(n)d1 0 obj <</Subtype/Image/Filter/DCTDecode/ColorSpace/DeviceGray/BitsPerComponent 8/Width 250/Height 91"
        b"/Length %(length)d>> stream\n%(jpeg)b\nendstream endobj\n"
        b"%(n)d2 0 obj <</Length 25>> stream\n60 0 0 21.84 0 0 cm /I Do\nendstream endobj\n"
        b"%(n)d3 0 obj <</Type/Page/Parent 1 0 R/MediaBox[0 0 60 21.84]/Contents %(n)d2 0 R"
        b"/Resources<</XObject<</I %(n)d1 0 R>>>>>> endobj\n"
    )
    pages = (page % {b"n": n, b"length": len(JPEG), b"jpeg": JPEG} for n in (1, 2, 3))
    data = (b"%PDF-1.4\n" + b"".join(pages))[:-3000]
    assert fates(data) == [True, True, "the file is cut short after page 2, and any later pages are lost"]
    with pytest.raises(InputError, match="cut short"):
        page_facts(stored(data))


@pytest.mark.parametrize("compression", ["raw", "tiff_adobe_deflate"])
def test_a_bad_page_of_a_tiff_spares_the_others(fates, compression):
    data = saved([DECODED] * 3, "TIFF", compression=compression)
    first, *rest = fates(data[: len(data) // 2])
    assert first is True and rest and all("cut short" in reason for reason in rest)
    width = list(re.finditer(rb"\0\x01[\x03\x04]\0\x01\0\0\0", data))[1].start()
    assert fates(data[:width] + b"\xff\xfe" + data[width + 2 :]) == [True, "page 2 is cut short or damaged", True]


def test_bad_data_on_the_first_page_of_a_tiff(fates):
    data = saved([DECODED] * 2, "TIFF", compression="tiff_adobe_deflate")
    assert fates(data[:8] + bytes(500) + data[508:]) == ["page 1 is cut short or damaged", True]
