"""From what a seal is to show and hide, to its size and the pictures that go into it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image

from printsafe.channel.profile import Printer, Profile
from printsafe.channel.tone import compensate
from printsafe.errors import InputError
from printsafe.frame.layout import Layout
from printsafe.halftone.expectation import faint_part, mark_shows, needed_squeeze, squeeze_tones
from printsafe.issuing.photos.framing import Framing, framed, study
from printsafe.issuing.recipe import Recipe
from printsafe.issuing.seal.covers import fit_cover
from printsafe.issuing.seal.legibility import place_mark, tint_for
from printsafe.issuing.seal.marks import LEGIBLE_EM_CELLS, picture_mark, plan_lettering, text_mark
from printsafe.issuing.seal.rosette import draw_rosette
from printsafe.issuing.seal.sealing import Pictures
from printsafe.issuing.seal.sizing import plan_size
from printsafe.records.job import seal_id
from printsafe.typesetting.design import Design

_ORDINARY_PRINTER = Profile(printer=Printer(spread_um=38))  # the `laser` profile's; an inkjet spreads more
_SHARPENING = 0.7  # at one cell's radius; a halftone this coarse blurs the eyes and mouth without it
_LEAST_TINTED_EM_CELLS = 9  # letters can be read smaller where the tones are fitted to them
_SMALLER_MARKS = ((0.66, 1.0), (0.42, 1.0), (0.7, 0.72), (0.45, 0.6))  # of the picture's height and width


class Subject(NamedTuple):
    """A seal's photo, or None for a rosette, and its mark as text or a picture. `name` stands for it in messages.

    `framing` saves studying the photo again.
    """

    name: str
    photo: np.ndarray | None
    mark: str | np.ndarray
    photo2: np.ndarray | None = None
    framing: Framing | None = None


class Composition(NamedTuple):
    """`warnings` are by their kind, so that a batch can give each kind once."""

    pictures: Pictures
    layout: Layout
    warnings: dict[str, str]


def compose(subject: Subject, recipe: Recipe, designs: Sequence[Design], secret: bytes) -> Composition:
    """Size the seal for these pages, and prepare its covers and mark. Raises InputError if it cannot be made."""
    photo, logo = subject.photo, None
    if photo is None:
        logo = _grey(recipe.house.open_logo())
    elif recipe.compact:
        if photo.max() < 16 or photo.min() > 240:
            raise InputError(
                f"{subject.name}: the picture is blank, with too little information; give another, or none"
            )
        framing = subject.framing or study(photo)
        if framing.is_logo:  # it has no tones of its own to carry a mark
            photo, logo = None, photo
        elif subject.photo2 is None:  # two photos must stay in step
            photo = framed(photo, framing, *_wanted_shape(photo, recipe, designs[0]))
    layout = plan_size(None if photo is None else photo.shape, recipe, designs, subject.name)
    shape = layout.height, layout.width
    warnings: dict[str, str] = {}

    if isinstance(subject.mark, str):
        lettering = plan_lettering(subject.mark, shape, recipe.house.fonts)
        mark = text_mark(lettering, shape)
        if lettering.em < (_LEAST_TINTED_EM_CELLS if recipe.compact else LEGIBLE_EM_CELLS):
            warnings["lettering"] = "the mark's letters will be too small to read; hide fewer words, or raise --cells"
    else:
        mark = picture_mark(subject.mark, shape)
    cover1 = draw_rosette(seal_id(secret), shape, logo) if photo is None else _cover(photo, shape, recipe)
    cover2 = None if subject.photo2 is None else _cover(subject.photo2, shape, recipe)
    if recipe.compact:
        if isinstance(subject.mark, str) and photo is not None:
            mark = place_mark(cover1, _settings(subject.mark, mark, recipe))
        cover1, cover2 = tint_for(cover1, mark), None if cover2 is None else tint_for(cover2, mark)
    if recipe.squeeze and (floor := needed_squeeze(cover1, cover2, mark)):
        cover1, cover2 = squeeze_tones(cover1, floor), None if cover2 is None else squeeze_tones(cover2, floor)

    if mark.min() == mark.max():
        warnings["tones"] = "the mark is all one colour, so the shares will reveal nothing; check the mark"
    elif not recipe.compact and not mark_shows(cover1, cover2, mark):
        faint = f"{faint_part(cover1, cover2, mark):.0%} of which will be faint"
        warnings["tones"] = f"{subject.name}: too dark or too light to show the mark, {faint}; use --squeeze"
    return Composition(Pictures(cover1, cover2, mark), layout, warnings)


def _wanted_shape(photo: np.ndarray, recipe: Recipe, design: Design) -> tuple[float, int]:
    """The seal's height over its width, and pixels enough along its longer side to scale well."""
    if recipe.film:
        rows, columns = recipe.film.share.shape
    elif design.window and recipe.cells is None:
        columns, rows = (side / recipe.cell_mm for side in design.window.photo)
    else:
        return photo.shape[0] / photo.shape[1], max(photo.shape)
    return rows / columns, round(2 * max(rows, columns))


def _cover(photo: np.ndarray, shape: tuple[int, int], recipe: Recipe) -> np.ndarray:
    """The photo at one pixel a cell, lightened by as much as the ink will spread."""
    cover, printer = fit_cover(photo, shape), recipe.profile
    if recipe.compact:
        cover = cv2.addWeighted(cover, 1 + _SHARPENING, cv2.GaussianBlur(cover, (0, 0), 1.2), -_SHARPENING, 0)
        printer = printer or _ORDINARY_PRINTER
    return cover if printer is None else compensate(cover, printer, recipe.cell_mm)


def _settings(text: str, largest: np.ndarray, recipe: Recipe) -> Iterator[np.ndarray]:
    """The text as large as it can be, and in each smaller box in which it can still be read."""
    yield _without_spare_rows(largest)
    for down, across in _SMALLER_MARKS:
        shape = max(1, round(down * largest.shape[0])), max(1, round(across * largest.shape[1]))
        lettering = plan_lettering(text, shape, recipe.house.fonts)
        if lettering.is_ample:
            yield _without_spare_rows(text_mark(lettering, shape))


def _without_spare_rows(mark: np.ndarray) -> np.ndarray:
    """A centred mark with no more blank above and below it than at its sides."""
    x, y, _, _ = cv2.boundingRect(~mark)
    spare = max(0, y - max(x, 2))
    return mark[spare : len(mark) - spare]


def _grey(logo: Image.Image | None) -> np.ndarray | None:
    if logo is None:
        return None
    return np.asarray(Image.alpha_composite(Image.new("RGBA", logo.size, "white"), logo.convert("RGBA")).convert("L"))
