"""The fonts that tiles are set in. All are Debian's, under the Open Font, Apache, BSD, Vera or GUST licence."""

from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

PACKAGES = """fonts-breip fonts-bwht fonts-cabin fonts-cmu fonts-comic-neue fonts-crosextra-caladea
fonts-crosextra-carlito fonts-dancingscript fonts-dejavu fonts-dkg-handwriting fonts-ebgaramond fonts-hosny-amiri
fonts-humor-sans fonts-inconsolata fonts-kaushanscript fonts-kristi fonts-lato fonts-league-spartan fonts-liberation2
fonts-lobster fonts-lohit-deva fonts-noto-cjk fonts-noto-core fonts-open-sans fonts-paratype fonts-quicksand
fonts-roboto-unhinted fonts-texgyre fonts-ecolier-court fonts-kiloji fonts-nanum-extra fonts-seto
fonts-yozvox-yozfont-standard-kana hershey-fonts-data libfribidi0""".split()  # noqa: SIM905

EM, HEIGHT, BASELINE, BEARING = 80, 120, 86, 16  # of a piece, in its own pixels

_OFFICE = ("liberation2/*", "texgyreheros-*", "texgyretermes-*", "Carlito-*", "OpenSans-[RB]*", "cmun[rs][ms].ttf")
FAMILIES = {
    "latin": (
        *_OFFICE, *_OFFICE, "liberation2/*Regular*", "texgyre[abcps]*-[rbi]*", "Caladea-*", "DejaVuS*", "OpenSans-*",
        "cmun[bt][xit].ttf", "EBGaramond12-[RI]*", "Lato-[RBL]*", "Roboto-[RLMB]*", "Cabin-*", "Quicksand-*",
        "LeagueSpartan-[RLB]*", "Inconsolata*", "PT[SFM]*", "NotoS[ae][nr][si]-*",
    ),
    "display": ("texgyrechorus*", "DancingScript-*", "KaushanScript-*", "lobster*"),
    "cyrillic": ("liberation2/*", "DejaVuS*", "PT[SF]*"),
    "arabic": ("Amiri-[RB]*", "NotoNaskhArabic-*", "NotoSansArabic-*", "DejaVuSans.ttf"),
    "devanagari": ("NotoSansDevanagari-*", "NotoSerifDevanagari-*", "Lohit-Devanagari*"),
    "cjk": ("NotoSansCJK-*", "NotoSerifCJK-*"),
    "hand": (
        "BecauseWe*", "BecauseWe*", "dkg*.ttf", "Breip.ttf", "Humor-Sans*", "Kristi*", "ComicNeue-Light*",
        "setofont.ttf", "NanumPen.ttf", "NanumBrush.ttf", "YOzRSP.ttf", "Ecolier-court.ttf", "kiloji_p.ttf",
    ),
}  # fmt: skip
# Fonts with the same widths, of which a printer may use either.
STAND_INS = (
    ("liberation2/LiberationSans-Regular.ttf", "texgyreheros-regular.otf"),
    ("liberation2/LiberationSans-Bold.ttf", "texgyreheros-bold.otf"),
    ("liberation2/LiberationSerif-Regular.ttf", "texgyretermes-regular.otf"),
    ("liberation2/LiberationSerif-Bold.ttf", "texgyretermes-bold.otf"),
    ("liberation2/LiberationMono-Regular.ttf", "texgyrecursor-regular.otf"),
)
_FOLDERS = (Path("/usr/share/fonts"), Path("/usr/share/texmf/fonts/opentype"))
_STROKE_FONTS = Path("/usr/share/hershey-fonts")


class Piece(NamedTuple):
    """A letter, or a word of a script whose letters join. Its `ink` starts `BEARING` before its origin."""

    ink: np.ndarray
    advance: int


@cache
def files(pattern: str) -> list[Path]:
    found = {path.resolve() for folder in _FOLDERS for path in folder.rglob(pattern)}
    if not (fonts := sorted(path for path in found if path.suffix in (".ttf", ".otf", ".ttc"))):
        raise SystemExit(f"no font {pattern} is installed; run: apt-get install {' '.join(PACKAGES)}")
    return fonts


def choose(family: str, random: np.random.Generator) -> Path:
    fonts = files(FAMILIES[family][random.integers(len(FAMILIES[family]))])
    return fonts[random.integers(len(fonts))]


@cache
def _opened(font: Path) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font, EM)


@lru_cache(30_000)
def piece(font: Path, text: str) -> Piece:
    advance = round(_opened(font).getlength(text))
    picture = Image.new("L", (advance + 2 * BEARING, HEIGHT))
    ImageDraw.Draw(picture).text((BEARING, BASELINE), text, 255, _opened(font), anchor="ls")
    return Piece(np.asarray(picture), advance)


@cache
def strokes(name: str) -> dict[str, tuple[list[np.ndarray], int]]:
    """A Hershey font: each letter's pen strokes, 21 units high above the baseline, and its width."""
    letters = {}
    for code, line in enumerate((_STROKE_FONTS / f"{name}.jhf").read_text().splitlines(), 32):
        left, right = (ord(one) - ord("R") for one in line[8:10])
        parts = (np.array([ord(one) - ord("R") for one in part], float) for part in line[10:].split(" R"))
        letters[chr(code)] = [part.reshape(-1, 2) - (left, 9) for part in parts if len(part) > 2], right - left
    return letters
