"""Turn a scan into cells, with no job or register."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from printsafe.api.calls import public_call
from printsafe.errors import InputError, UnreadableError
from printsafe.files.atomic import StrPath, refuse_overwrite
from printsafe.files.images import BadPage, Page, image_format, load_bitmap, try_pages, write_image
from printsafe.files.inputs import Picture, input_file
from printsafe.files.memory import InputFile
from printsafe.limits import MAX_CELLS
from printsafe.reader.diagnosis import NO_SEAL
from printsafe.reader.reference import LEAST_SIDE, read_frameless
from printsafe.reader.seals import Seal
from printsafe.reader.sheets import read_sheet
from printsafe.report.stages import stage_pictures


@dataclass(frozen=True, eq=False)
class ReadShare:
    """One share from a scan: `cells` of 0 and 255, and for each a `confidence` from 0 (a guess) to 1.

    `estimated_error_rate` needs no reference; `cell_error_rate` is against one. A print with no frame has no `id`.
    """

    page: int
    id: str | None
    share: int | None
    width: int
    height: int
    pixels_per_cell: float
    estimated_error_rate: float
    cell_error_rate: float | None
    output: Path | None
    cells: np.ndarray = field(repr=False)
    confidence: np.ndarray = field(repr=False)


@dataclass(frozen=True)
class Read:
    """The shares of a scan in reading order. `unreadable` says what is wrong with any other seal or page."""

    shares: tuple[ReadShare, ...]
    unreadable: tuple[str, ...]


@public_call
def read(
    scan: Picture, output: StrPath | None = None, *, reference: Picture | None = None, stages: StrPath | None = None
) -> Read:
    """Read every seal in a scan. The first goes to `output`, and others beside it as `NAME-2.png` and so on.

    The scan is a path, a file's bytes, a binary file, a Pillow image or a `uint8` array.
    With a `reference` bitmap, read its frameless print instead. `stages` is a folder for a picture of each stage.
    If nothing can be read, raises InputError when a page is damaged and UnreadableError otherwise.
    """
    scan = input_file(scan, "<scan>")
    reference = None if reference is None else input_file(reference, "<reference>")
    if output is not None:
        refuse_overwrite(output, [scan, reference])
        if image_format(output) == "JPEG":
            raise InputError(f"{output}: JPEG would blur the cells; end the name in .png")
    bitmap = None if reference is None else _load_reference(reference)
    shares: list[ReadShare] = []
    problems, absent = [], str(NO_SEAL)
    damage: list[str] = []
    for page in try_pages(scan):
        if isinstance(page, BadPage):
            damage.append(page.reason)
            continue
        seals: list[Seal] = []
        try:
            for seal in _seals(page, bitmap):
                seals += [seal] if stages is not None else []
                if seal.problem:
                    problems.append(f"{scan}{f', page {page.number}' * (page.number > 1)}: {seal.problem}")
                else:
                    shares.append(_share(seal, page.number, bitmap, _numbered(output, len(shares) + 1)))
        except UnreadableError as error:
            absent = str(error)
        if stages is not None:
            for name, picture in stage_pictures(page.pixels, seals):
                write_image(Path(stages) / f"page{page.number}-{name}.png", picture)
    if damage and not shares:
        raise InputError(damage[0])
    if not shares:
        raise UnreadableError(problems[0] if problems else f"{scan}: {absent}")
    return Read(tuple(shares), (*damage, *problems))


def _seals(page: Page, bitmap: np.ndarray | None) -> Iterator[Seal]:
    if bitmap is None:
        sheet = read_sheet(page)
        if (first := next(sheet.seals, None)) is None:
            raise UnreadableError(sheet.absent)
        yield first
        yield from sheet.seals
    else:
        yield read_frameless(page.pixels, bitmap)


def _load_reference(path: InputFile) -> np.ndarray:
    bitmap = load_bitmap(path)
    if min(bitmap.shape) < LEAST_SIDE or max(bitmap.shape) > MAX_CELLS or bitmap.min() == bitmap.max():
        raise InputError(
            f"{path}: not usable as a reference; give the printed bitmap at one pixel a cell, "
            f"with both ink and paper, and from {LEAST_SIDE} to {MAX_CELLS:,} cells a side"
        )
    return bitmap


def _numbered(output: StrPath | None, number: int) -> Path | None:
    if output is None:
        return None
    return Path(output) if number == 1 else Path(output).with_stem(f"{Path(output).stem}-{number}")


def _share(seal: Seal, page: int, bitmap: np.ndarray | None, output: Path | None) -> ReadShare:
    cells, confidence = seal.cells, seal.confidence
    assert cells is not None and confidence is not None and seal.quality
    if output:
        write_image(output, cells)
    return ReadShare(
        page=page,
        id=seal.header.id if seal.header else None,
        share=seal.header.share if seal.header else None,
        width=cells.shape[1],
        height=cells.shape[0],
        pixels_per_cell=seal.quality.pixels_per_cell,
        estimated_error_rate=seal.quality.estimated_error_rate,
        cell_error_rate=None if bitmap is None else float(np.mean(cells != bitmap)),
        output=output,
        cells=cells,
        confidence=confidence,
    )
