"""Large and lying files, each read in a process of its own."""

import io
import struct
import subprocess
import sys
import zlib

import pikepdf
import pytest
from PIL import Image

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory accounting")

READ = """
import re, resource, sys
import cv2, pypdfium2
from printsafe.errors import InputError
from printsafe.files.images import load_picture

def used(key):
    return int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024

if spare := int(sys.argv[1]):
    resource.setrlimit(resource.RLIMIT_AS, (used("VmSize") + spare, resource.RLIM_INFINITY))
for path in sys.argv[2:]:
    try:
        print(*load_picture(path).shape, used("VmHWM"))
    except InputError as error:
        print(error)
"""


def read(paths, spare_bytes=0):
    done = subprocess.run([sys.executable, "-c", READ, str(spare_bytes), *paths], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


def black_png(width, height, *, depth=8, channels=1, rows=None):
    packer, row = zlib.compressobj(1), bytes(1 + (width * channels * depth + 7) // 8)
    data = b"".join(packer.compress(row) for _ in range(rows or height)) + packer.flush()
    header = struct.pack(">IIBBBBB", width, height, depth, 2 if channels == 3 else 0, 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + data, b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join((len(c) - 4).to_bytes(4) + c + zlib.crc32(c).to_bytes(4) for c in chunks)


def enlarged(form, layout):
    """A small image whose header claims 60,000 pixels each way."""
    buffer = io.BytesIO()
    Image.new("L", (77, 77)).save(buffer, form)
    return buffer.getvalue().replace(struct.pack(layout, 77), struct.pack(layout, 60_000), 2)


def pdf(points, pixels):
    document, buffer = pikepdf.new(), io.BytesIO()
    page = document.add_blank_page(page_size=(points, points))
    if pixels:
        keys = {"Subtype": pikepdf.Name.Image, "Width": pixels, "Height": pixels, "ImageMask": True}
        page.Resources = {"/XObject": {"/I": document.make_stream(b"\0", **keys)}}
        page.Contents = document.make_stream(b"q 9 0 0 9 0 0 cm /I Do Q")
    document.save(buffer)
    return buffer.getvalue()


def test_huge_pages_are_refused_before_they_are_allocated(tmp_path):
    files = [black_png(60_000, 60_000, rows=1), b"P5 60000 60000 255\n", pdf(14_000, 0), pdf(100, 60_000)]
    files += [enlarged("JPEG", ">H"), enlarged("TIFF", "<I"), enlarged("BMP", "<I"), enlarged("GIF", "<H")]
    for number, data in enumerate(files):
        (tmp_path / str(number)).write_bytes(data)
    lines = read(sorted(tmp_path.iterdir()), spare_bytes=100_000_000)
    assert ["over the limit" in line for line in lines] == [True] * len(files), lines


@pytest.mark.parametrize(("width", "height", "most"), [(4960, 7016, 250e6), (9921, 14031, 900e6)])
def test_a4_in_colour_stays_within_its_memory(tmp_path, width, height, most):
    (tmp_path / "a4.png").write_bytes(black_png(width, height, channels=3))
    *shape, peak = map(int, read([tmp_path / "a4.png"])[0].split())
    assert shape == [height, width]
    assert peak < most


def test_a3_at_1200_dpi_opens(tmp_path):
    (tmp_path / "a3.png").write_bytes(black_png(14031, 19843, depth=1))
    Image.new("1", (14031, 19843)).save(tmp_path / "a3.tif", compression="packbits")
    assert [line.split()[:2] for line in read(tmp_path.iterdir())] == [["19843", "14031"]] * 2
