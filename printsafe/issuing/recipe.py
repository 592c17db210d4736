"""The options that `create` and `issue` share, checked and with their defaults filled in."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import NamedTuple

import numpy as np

from printsafe.channel.profile import Profile, load_profile
from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.images import load_picture
from printsafe.frame.header import MAX_CELL_MM
from printsafe.frame.layout import Layout
from printsafe.halftone import checks
from printsafe.halftone.names import DECODINGS, KERNELS, METHODS
from printsafe.languages.language import load_language
from printsafe.limits import MAX_CELLS
from printsafe.records.job import load_job
from printsafe.records.key_file import Passphrase, load_signer
from printsafe.signing.keys import PrivateKey
from printsafe.typesetting.fonts import fonts_in
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.paper import to_mm
from printsafe.typesetting.pictures import is_pdf
from printsafe.typesetting.qr import checked_url
from printsafe.typesetting.template import load_template

USUAL_DPI = 600
USUAL_CELL_DOTS = 6
# At 120 cells an inch, a photo of the whole page starts to lose a compact seal. At 86, its frame is over 3.5 mm wide.
_COMPACT_CELL_DPI = 100
_DPI_RANGE = (150, 2400)
_FINE_CELL_MM = 0.12  # just under three dots at 600 dpi


class Film(NamedTuple):
    """A share 2 that already exists. One from a job brings its frame and settings; one from an image does not."""

    share: np.ndarray
    layout: Layout | None = None
    decode: str | None = None
    printer_dpi: int | None = None
    cell_dots: float | None = None


@dataclass(frozen=True, eq=False)
class Recipe:
    """How to make a seal. `cells` is None when the width is left to the page.

    A `compact` seal has its tones and its mark fitted to each other, and is small where the page is made for that.
    """

    method: str
    strength: float | None
    target_cb_cdr: float | None
    decode: str
    kernel: str
    squeeze: bool
    cells: int | None
    printer_dpi: int
    cell_dots: float
    copy_check: bool
    profile: Profile | None
    film: Film | None
    house: HouseStyle
    compact: bool
    key: PrivateKey | None = None
    message_bytes: int = 0  # of a signed seal; a long message widens its ring

    @property
    def cell_mm(self) -> float:
        return to_mm(self.cell_dots, self.printer_dpi)

    @property
    def warnings(self) -> list[str]:
        found = []
        if self.cell_dots % 1:
            low = math.floor(self.cell_dots)
            found.append(
                f"cells of {self.cell_dots:.4g} dots are uneven, some {low} dots wide and some {low + 1}; "
                f"--cell-dots {round(self.cell_dots)} prints them all alike"
            )
        if self.cell_mm < _FINE_CELL_MM and self.profile is None:
            found.append(
                f"cells of {self.cell_mm:.2f} mm are finer than most printers hold; "
                "raise --cell-dots, or measure yours with `printsafe calibrate`"
            )
        return found


def plan_recipe(
    *,
    method: str | None = None,
    strength: float | None = None,
    target_cb_cdr: float | None = None,
    decode: str | None = None,
    kernel: str | None = None,
    squeeze: bool = False,
    cells: int | None = None,
    printer_dpi: int | None = None,
    cell_dots: int | None = None,
    cell_dpi: float | None = None,
    copy_check: bool = False,
    profile: StrPath | Profile | None = None,
    film: StrPath | None = None,
    font: StrPath | Sequence[StrPath] | None = None,
    logo: StrPath | None = None,
    check_url: str | None = None,
    language: StrPath | None = None,
    compact: bool = False,
    template: StrPath | None = None,
    sign: StrPath | None = None,
    passphrase: Passphrase = None,
) -> Recipe:
    """Check the options. One left as None comes from the film, or else the profile, or else the usual value."""
    if strength is not None and target_cb_cdr is not None:
        raise InputError("--strength and --target-cb-cdr were both given; give one of them")
    given = None if film is None else _load_film(Path(film))
    devices = None if profile is None else load_profile(profile)
    is_design = template is not None and is_pdf(Path(template))
    page = None if template is None or is_design else load_template(template)[0]
    # A template that names no size but the compact one has no other to offer.
    compact = (
        compact or is_design or bool(page and page.seal_place.photo and not (page.seal_place.cells or page.larger))
    )
    is_small = compact and cells is None and film is None and (page is None or page.seal_place.photo is not None)
    dpi, dots = _cell_size(printer_dpi, cell_dots, cell_dpi, given, devices, is_small=is_small)
    house = HouseStyle(
        fonts=_font_files(font),
        logo=None if logo is None else Path(logo).absolute(),
        check_url=None if check_url is None else checked_url(check_url),
        language=None if language is None else load_language(language),
    )
    house.open_logo()
    if method is None:
        method = "refined" if compact else "cadeed-ni"
    recipe = Recipe(
        method=checks.choice(method, "method", METHODS),
        strength=None if strength is None else checks.number(strength, "--strength", 0, 1e6),
        target_cb_cdr=None if target_cb_cdr is None else checks.number(target_cb_cdr, "--target-cb-cdr", 0, 1),
        decode=checks.choice(decode or (given and given.decode) or "xnor", "decoding", DECODINGS),
        kernel=checks.choice(kernel or "floyd-steinberg", "kernel", KERNELS),
        squeeze=squeeze,
        cells=None if cells is None else _whole(cells, "--cells", 1, MAX_CELLS),
        printer_dpi=dpi,
        cell_dots=dots,
        copy_check=bool(given.layout.patch_modules) if given and given.layout else copy_check,
        profile=devices,
        film=given,
        house=house,
        compact=compact,
        key=None if sign is None else load_signer(sign, passphrase).key,
    )
    if given:
        _match_film(f"{film}", given, recipe, copy_check)
    return recipe


def _font_files(given: StrPath | Sequence[StrPath] | None) -> tuple[Path, ...]:
    files = [Path(file) for file in ([given] if isinstance(given, str | os.PathLike) else given or ())]
    return tuple(fonts_in(file.absolute())[0].file for file in files)


def _whole(value: int, name: str, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= value <= high:
        raise InputError(f"{name} {value}: out of range; give a whole number from {low} to {high}")
    return int(value)


def _cell_size(
    printer_dpi: int | None, cell_dots: int | None, cell_dpi: float | None, film: Film | None, profile: Profile | None,
    *, is_small: bool,
) -> tuple[int, float]:  # fmt: skip
    if printer_dpi is None:
        printer_dpi = (film.printer_dpi if film else None) or (profile.printer.dpi if profile else USUAL_DPI)
    dpi = _whole(printer_dpi, "--printer-dpi", *_DPI_RANGE)
    most = int(MAX_CELL_MM / to_mm(1, dpi))
    if cell_dots is not None and cell_dpi is not None:
        raise InputError("--cell-dots and --cell-dpi were both given; give one of them")
    if cell_dpi is not None:
        if not (isinstance(cell_dpi, Real) and dpi / most <= cell_dpi <= dpi):
            raise InputError(f"--cell-dpi {cell_dpi}: out of range; give from {math.ceil(dpi / most)} to {dpi}")
        return dpi, dpi / cell_dpi
    if cell_dots is None and film and film.cell_dots and film.printer_dpi:
        return dpi, max(1.0, film.cell_dots * dpi / film.printer_dpi)
    if cell_dots is None and is_small and profile is None:
        cell_dots = math.ceil(dpi / _COMPACT_CELL_DPI - 0.25)
    if cell_dots is None:
        cell_dots = -(-profile.recommended_cell_dots * dpi // profile.printer.dpi) if profile else USUAL_CELL_DOTS
    return dpi, float(_whole(cell_dots, "--cell-dots", 1, most))


def _load_film(path: Path) -> Film:
    if path.is_dir():
        job = load_job(path)
        return Film(job.share2, job.layout, job.decode, job.printer_dpi, job.cell_dots)
    share = load_picture(path)
    if max(share.shape) > MAX_CELLS or ((share != 0) & (share != 255)).any():
        raise InputError(f"{path}: not a share, in black and white at one pixel a cell; give a job or its share2.png")
    return Film(share)


def _match_film(name: str, film: Film, recipe: Recipe, wants_patch: bool) -> None:
    if recipe.cells not in (None, film.share.shape[1]):
        raise InputError(f"{name}: the film is {film.share.shape[1]} cells wide, not {recipe.cells}; drop --cells")
    if wants_patch and not recipe.copy_check:
        raise InputError(f"{name}: the film's frame has no place for a copy patch; make the film with --copy-check")
    if film.layout and film.layout.is_signed != bool(recipe.key):
        raise InputError(
            f"{name}: the film's frame is for {'signed' if film.layout.is_signed else 'unsigned'} seals; "
            f"{'add' if film.layout.is_signed else 'drop'} --sign, or give its share2.png and line it up by the picture"
        )
    if film.cell_dots and film.printer_dpi:
        film_mm = to_mm(film.cell_dots, film.printer_dpi)
        if not math.isclose(film_mm, recipe.cell_mm):
            raise InputError(
                f"{name}: the film's cells are {film_mm:.3f} mm, not {recipe.cell_mm:.3f}; drop the cell size option"
            )
