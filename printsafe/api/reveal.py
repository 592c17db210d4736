"""Show the mark in two shares, each a scan or a clean bitmap."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from printsafe.api.calls import public_call
from printsafe.api.read import read
from printsafe.errors import InputError, UnreadableError
from printsafe.files.atomic import StrPath, refuse_overwrite
from printsafe.files.images import first_raster, image_format, load_picture, write_image
from printsafe.files.inputs import Picture, input_file
from printsafe.files.memory import InputFile
from printsafe.halftone import scores
from printsafe.issuing.seal.marks import picture_mark
from printsafe.reader.locate import locate_frames


@dataclass(frozen=True, eq=False)
class Revealed:
    """The picture that two shares show. `cdr` and `cb_cdr` are None unless a mark was given."""

    output: Path | None
    cdr: float | None
    cb_cdr: float | None
    warnings: tuple[str, ...]
    shown: np.ndarray = field(repr=False)


@public_call
def reveal(
    a: Picture, b: Picture, output: StrPath | None = None, *, decode: str = "xnor", mark: Picture | None = None
) -> Revealed:
    """Decode two shares against each other. Raises UnreadableError if a scan cannot be read.

    Each picture is a path, a file's bytes, a binary file, a Pillow image or a `uint8` array.
    """
    a, b = input_file(a, "<first share>"), input_file(b, "<second share>")
    mark = None if mark is None else input_file(mark, "<mark>")
    if output is not None:
        image_format(output)
        refuse_overwrite(output, [a, b, mark])
    warnings: list[str] = []
    first, second = _cells(a, warnings), _cells(b, warnings)
    if first.shape != second.shape:
        sizes = [f"{cells.shape[1]} × {cells.shape[0]}" for cells in (first, second)]
        raise InputError(f"{a} has {sizes[0]} cells, but {b} has {sizes[1]}; give the two shares of one job")
    shown = scores.decode(first, second, decode)
    cdr = cb_cdr = None
    if mark is not None:
        hidden = picture_mark(load_picture(mark), (shown.shape[0], shown.shape[1]))
        cdr, cb_cdr = scores.cdr(shown, hidden), scores.cb_cdr(shown, hidden)
    if output is not None:
        write_image(output, shown)
    return Revealed(None if output is None else Path(output), cdr, cb_cdr, tuple(warnings), shown)


def _cells(path: InputFile, warnings: list[str]) -> np.ndarray:
    pixels = first_raster(path).pixels
    levels = np.flatnonzero(np.bincount(pixels[:: 1 + pixels.size // 4_000_000].ravel()))
    # A black-and-white scan has two levels too, but it also has a frame.
    if len(levels) == 2 and not any(locate_frames(pixels)):
        return (pixels == levels[1]) * np.uint8(255)
    del pixels
    found = read(path)
    if found.unreadable:
        raise UnreadableError(found.unreadable[0])
    if len(found.shares) > 1:
        warnings.append(f"{path}: has {len(found.shares)} seals, and the first was used; `printsafe read` saves each")
    return found.shares[0].cells
