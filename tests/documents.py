"""Helpers for the tests of what makes documents."""

import io
import subprocess
from importlib import resources
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image

from printsafe.frame.header import plan_header
from printsafe.typesetting.design import Imprint

PHOTO = Path(str(resources.files("printsafe.assets") / "astronaut.png"))
FROZEN = Path(__file__).parent / "frozen"
RENDERERS = ("ghostscript", "poppler", "pdfium")


def random_imprint(cells=96, dpi=600, cell_dots=4, fields=None, seed=0):
    share = np.random.default_rng(seed).integers(0, 2, (cells - 7, cells), np.uint8) * np.uint8(255)
    header = plan_header(f"{seed:012x}", 1, share.shape, 25.4 * cell_dots / dpi)
    return Imprint(header, share, cell_dots, None, fields or {})


def render(pdf, dpi, renderer="pdfium", program=None, page=1):
    """A page in grey, as each renderer draws it when asked in the plainest way."""
    if renderer == "pdfium":
        with pypdfium2.PdfDocument(pdf) as document:
            return document[page - 1].render(scale=dpi / 72 - 1e-5, grayscale=True).to_numpy().squeeze().copy()
    if renderer == "poppler":
        command = [program("pdftoppm", "poppler-utils"), "-gray", "-r", dpi, "-f", page, "-l", page, pdf]
    else:
        options = ["-q", "-sDEVICE=pgmraw", f"-r{dpi}", f"-dFirstPage={page}", f"-dLastPage={page}", "-o", "-"]
        command = [program("gs", "ghostscript"), *options, pdf]
    _, size, _, pixels = _without_comments(subprocess.run(list(map(str, command)), capture_output=True).stdout)
    return np.frombuffer(pixels, np.uint8).reshape([int(side) for side in size.split()][::-1])


def _without_comments(pgm):
    stream, lines = io.BytesIO(pgm), []
    while len(lines) < 3:
        if not (line := stream.readline()).startswith(b"#"):
            lines.append(line)
    return *lines, stream.read()


def find(page, dots, margin=0):
    """Where `dots`, with `margin` white dots round them, lie on the page without one wrong dot; or None."""
    wanted = np.pad(dots, margin, constant_values=255)
    middle, flat, start = len(wanted) // 2, page.tobytes(), -1
    while (start := flat.find(wanted[middle].tobytes(), start + 1)) >= 0:
        y, x = divmod(start, page.shape[1])
        if np.array_equal(page[y - middle : y - middle + len(wanted), x : x + wanted.shape[1]], wanted):
            return x + margin, y - middle + margin
    return None


def page_text(pdf, page=1):
    with pypdfium2.PdfDocument(pdf) as document:
        return document[page - 1].get_textpage().get_text_range()


def save_picture(path, pixels):
    Image.fromarray(np.asarray(pixels, np.uint8)).save(path)
    return path


def mutations(data, count, seed=0):
    """Copies of `data` with a few bytes changed, dropped, repeated or cut off."""
    random = np.random.default_rng(seed)
    tokens = [b"nan", b"-1", b"0", b"1e999", b"9" * 30, b'"', b"{", b"\0", b"\\u0000", b"\\ud800", b"[]", b"\n", b""]
    for _ in range(count):
        changed = bytearray(data)
        for _ in range(random.integers(1, 3)):
            at, length = int(random.integers(len(changed) + 1)), int(random.integers(4))
            kind = random.integers(10)
            if kind == 0:
                del changed[at:]
            else:
                changed[at : at + length] = random.bytes(length) if kind < 3 else tokens[random.integers(len(tokens))]
        yield bytes(changed)


def one_line(result, *words):
    """Assert that a command was refused in one line that has these words."""
    status, out, err = result
    assert (status, out, err.count("\n")) == (2, "", 1), result
    assert all(str(word) in err for word in words), err
