"""Pictures that were shrunk, inverted or compressed on their way."""

import io
import zlib

import cv2
import numpy as np
import pikepdf
import pytest
from PIL import Image
from trials import sheet

from printsafe import InputError, UnreadableError, read
from printsafe.files.pictures import decoding
from tests.trips import scan, seal


def jpeg(pixels, quality):
    return cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()


def screenshot(pixels_a_cell):
    page = np.pad(sheet(seal()), 300, constant_values=255)
    return cv2.resize(page, None, fx=pixels_a_cell / 4, fy=pixels_a_cell / 4, interpolation=cv2.INTER_AREA)


def compact_pdf(pixels):
    """A blurred ground, and the ink as a stencil at a lower resolution than the scan's."""
    ground, ink = (cv2.resize(pixels, None, fx=n, fy=n, interpolation=cv2.INTER_AREA) for n in (1 / 6, 1 / 2))
    pdf, buffer = pikepdf.new(), io.BytesIO()

    def image(plane, data, **keys):
        keys |= {"Subtype": pikepdf.Name.Image, "Width": plane.shape[1], "Height": len(plane)}
        return pdf.make_stream(zlib.compress(data.tobytes()), Filter=pikepdf.Name.FlateDecode, **keys)

    page = pdf.add_blank_page(page_size=(116, 116))
    under = image(ground, ground, BitsPerComponent=8, ColorSpace=pikepdf.Name.DeviceGray)
    page.Resources = {"/XObject": {"/A": under, "/B": image(ink, np.packbits(ink > 50, axis=1), ImageMask=True)}}
    page.Contents = pdf.make_stream(b"116 0 0 116 0 0 cm /A Do /B Do")
    pdf.save(buffer)
    return buffer.getvalue()


def test_a_photo_of_about_one_pixel_a_cell_is_read():
    photo = scan(seal(cell_dots=6), "phone", scanner={"dpi": 300})
    [share] = read(jpeg(cv2.resize(photo, None, fx=0.38, fy=0.38, interpolation=cv2.INTER_AREA), 75)).shares
    assert share.pixels_per_cell < 1.15 and np.mean(share.cells != seal(cell_dots=6).share1) < 0.01


@pytest.mark.parametrize(("limit", "shrink"), [(3_000_000, 2), (1_000_000, 4)])
def test_a_photo_over_a_servers_limit_is_decoded_smaller(monkeypatch, limit, shrink):
    monkeypatch.setattr(decoding, "_most_pixels", limit)
    [share] = read(jpeg(np.kron(screenshot(4), np.ones((2, 2), np.uint8)), 90)).shares
    assert share.pixels_per_cell == pytest.approx(8 / shrink, 0.01) and np.array_equal(share.cells, seal().share1)


def test_a_negative_is_read():
    [share] = read(255 - screenshot(2.1)).shares
    assert np.array_equal(share.cells, seal().share1)


@pytest.mark.parametrize("pixels_a_cell", [0.25, 0.45, 0.6])
@pytest.mark.parametrize("is_negative", [False, True])
def test_a_shrunk_picture_is_said_to_have_too_few_pixels(pixels_a_cell, is_negative):
    with pytest.raises(UnreadableError, match=r"too few pixels.*send the original"):
        read(jpeg(screenshot(pixels_a_cell) ^ np.uint8(255 * is_negative), 80))


def test_a_small_picture_with_no_seal_is_not():
    page = cv2.rectangle(np.full((600, 400), 255, np.uint8), (100, 100), (220, 220), 0, 1)
    with pytest.raises(UnreadableError, match="no seal found; scan"):
        read(cv2.putText(page, "Invoice", (40, 300), cv2.FONT_HERSHEY_DUPLEX, 2, 0, 3))


def test_heavy_compression_is_named():
    halved = cv2.resize(scan(seal()), None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    for file in jpeg(halved, 3), compact_pdf(scan(seal())):
        with pytest.raises(UnreadableError, match="heavy compression"):
            read(file)


@pytest.mark.parametrize("tags", [{50706: b"\1\4\0\0"}, {254: 1, 330: 8}], ids=["DNG", "NEF"])
def test_a_raw_file_is_named_by_its_content(tags):
    buffer = io.BytesIO()
    Image.new("L", (40, 40)).save(buffer, "TIFF", tiffinfo=tags)
    with pytest.raises(InputError, match="camera RAW"):
        read(buffer.getvalue())
