"""Font files, and what each can set. A missing character is an error, never an empty box."""

import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from importlib import resources
from pathlib import Path
from typing import Literal, NamedTuple

import uharfbuzz as hb
from fontTools.unicodedata import ot_tags_from_script

from printsafe.errors import InputError
from printsafe.files.versioned import read_error
from printsafe.limits import MAX_TEXT

_FILES = {
    "sans": "DejaVuSans", "sans-bold": "DejaVuSans-Bold", "serif": "DejaVuSerif",
    "garamond": "EBGaramond-Regular", "garamond-italic": "EBGaramond-Italic",
    "inter": "Inter-Regular", "inter-bold": "Inter-SemiBold",
}  # fmt: skip
BUNDLED = {name: Path(str(resources.files("printsafe.assets") / f"{file}.ttf")) for name, file in _FILES.items()}

# Scripts whose letters keep one form and one order. Any other is wrong without the font's own rules for it.
UNSHAPED_SCRIPTS = frozenset(
    ["Zyyy", "Zinh", "Zzzz", "Latn", "Grek", "Cyrl", "Armn", "Geor", "Hebr", "Thaa", "Thai", "Laoo", "Ethi", "Tfng",
     "Hani", "Hira", "Kana", "Hang", "Bopo", "Yiii", "Cans", "Cher", "Copt", "Vaii", "Olck", "Lisu", "Brai", "Ogam",
     "Runr", "Ital"]
)  # fmt: skip
_INVISIBLE = dict.fromkeys((0x00AD, 0x200B, 0x2060, 0xFEFF))  # soft hyphen and zero-width spaces
# All but the compatibility ideographs, which people have in their names, and normalising would swap for others.
_COMPOSABLE = re.compile("[^\uf900-\ufaff\U0002f800-\U0002fa1f]+")
_WEIGHT_NAMES = {
    100: "Thin", 200: "ExtraLight", 300: "Light", 500: "Medium", 600: "SemiBold", 700: "Bold", 800: "ExtraBold",
    900: "Black",
}  # fmt: skip
_UNSEEN = " \n\u200c\u200d\u200e\u200f\u061c\u034f\u2066\u2067\u2068\u2069"
_MAY_BE_BLANK = ("Zs", "Cf", "Mn")  # spaces, and characters that only change their neighbours
_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc")
_NO_EMBEDDING = 2  # the licence's code in the OS/2 table
_LAST_RESORT = 1 << 14  # the head table's flag for a font of placeholder boxes


def tidy_text(text: str, name: str) -> str:
    """`text` with accents composed and white space evened out. Line breaks stay."""
    if len(text) > MAX_TEXT:
        raise InputError(f"{name}: {len(text):,} characters, over the limit of {MAX_TEXT:,}; shorten it")
    if any(unicodedata.category(character) == "Cs" for character in text):
        raise InputError(f"{name}: not valid Unicode; type it again in a UTF-8 terminal")
    lines = normalised(text.translate(_INVISIBLE), "NFC").splitlines()
    return "\n".join(" ".join(line.split()) for line in lines).strip()


def normalised(text: str, form: Literal["NFC", "NFKC"]) -> str:
    return _COMPOSABLE.sub(lambda run: unicodedata.normalize(form, run[0]), text)


def quoted(text: str) -> str:
    """The start of `text`, for a message."""
    return repr(text if len(text) <= 40 else f"{text[:37]}...")


class Font(NamedTuple):
    """One font in a file. A collection holds several, by `number`. One out of a PDF has its `data` and no file."""

    file: Path
    number: int = 0
    variable_weight: int = 400
    data: bytes | None = None

    @property
    def shaper(self) -> hb.Font:
        return _shaper(self)

    @property
    def name(self) -> str:
        name = self.shaper.face.get_name(hb.OTNameIdPredefined.POSTSCRIPT_NAME) or self.file.stem
        if weight := _WEIGHT_NAMES.get(self.variable_weight):
            return f"{name.partition('-')[0]}-{weight}{'Italic' * ('Italic' in name)}"
        return name

    @property
    def weights(self) -> list["Font"]:
        """The font, and if it is a variable one, each other usual weight that it has."""
        axes = [axis for axis in self.shaper.face.axis_infos if axis.tag == "wght"]
        others = (weight for weight in _WEIGHT_NAMES for axis in axes if axis.min_value <= weight <= axis.max_value)
        return [self, *(self._replace(variable_weight=weight) for weight in others)]

    @property
    def weight(self) -> float:
        return self.shaper.get_style_value(hb.StyleTag.WEIGHT)

    def has(self, text: str) -> bool:
        """Whether every character that takes a glyph has one."""
        return all(_has_glyph(self, character) for character in text)

    def sets(self, text: str, script: str) -> bool:
        """Whether `text`, in the script of this ISO 15924 code, comes out right."""
        if not self.has(text):
            return False
        if script in UNSHAPED_SCRIPTS or "morx" in self.shaper.face.table_tags:
            return True
        return not set(ot_tags_from_script(script)).isdisjoint(self.shaper.face.get_table_script_tags("GSUB"))


@lru_cache(maxsize=4096)
def _has_glyph(font: Font, character: str) -> bool:
    """Some fonts claim characters that they leave blank, which would drop them from a name unnoticed."""
    if _is_unseen(character):
        return True
    if not font.shaper.get_nominal_glyph(ord(character)):
        return False
    if unicodedata.category(character) in _MAY_BE_BLANK or character == "\N{ARABIC TATWEEL}":
        return True
    buffer = hb.Buffer()
    buffer.add_str(character)
    buffer.guess_segment_properties()
    hb.shape(font.shaper, buffer)  # a font may build a letter from other glyphs than its own
    boxes = (font.shaper.get_glyph_extents(glyph.codepoint) for glyph in buffer.glyph_infos)
    return any(box and box.width for box in boxes)


def _is_unseen(character: str) -> bool:
    """Joiners, direction marks and variation selectors steer their neighbours, and print nothing."""
    return character in _UNSEEN or "VARIATION SEL" in unicodedata.name(character, "")


@lru_cache(maxsize=1024)  # a system's fonts are looked through in turn, and their files are mapped, not read
def _shaper(font: Font) -> hb.Font:
    shaper = hb.Font(hb.Face(hb.Blob.from_file_path(font.file) if font.data is None else font.data, font.number))
    shaper.set_variation("wght", font.variable_weight)  # a variable font may start from its thinnest
    return shaper


@lru_cache(maxsize=64)
def fonts_in(file: Path) -> tuple[Font, ...]:
    """The fonts in a file that have outlines to print."""
    try:
        with open(file, "rb"):
            pass
    except OSError as error:
        raise read_error(file, error) from error
    try:
        every = [Font(file, number) for number in range(hb.Face(hb.Blob.from_file_path(file)).count)]
    except (hb.HarfBuzzError, UnicodeError):
        every = []
    usable = tuple(font for font in every if _has_outlines(font.shaper.face))
    if not usable:
        raise InputError(f"{file}: not a usable font; give a TrueType or OpenType file")
    return usable


def with_fallbacks(first: tuple[Font, ...], own_files: Iterable[Path]) -> tuple[Font, ...]:
    """These fonts, and then those that supply what they lack: the user's own, and DejaVu in a like weight."""
    files = (*own_files, BUNDLED["sans-bold" if first[0].weight >= 600 else "sans"], BUNDLED["sans"])
    return *first, *(font for file in files for font in fonts_in(file))


def _has_outlines(face: hb.Face) -> bool:
    """False too for a file that was cut short, which lists tables that it no longer holds."""
    if face.has_color_png or face.has_color_layers or face.has_color_paint:
        return False
    tables = set(face.table_tags) - {"DSIG"}
    return bool(tables & {"glyf", "CFF ", "CFF2"}) and all(len(face.reference_table(tag)) for tag in tables)


def font_folders() -> tuple[Path, ...]:
    """Where this system keeps its fonts, and its user's."""
    home, environ = Path(os.path.expanduser("~")), os.environ
    if sys.platform == "win32":
        local = Path(environ.get("LOCALAPPDATA", home))
        return Path(environ.get("WINDIR", "C:/Windows")) / "Fonts", local / "Microsoft/Windows/Fonts"
    if sys.platform == "darwin":
        return Path("/System/Library/Fonts"), Path("/Library/Fonts"), home / "Library/Fonts"
    shared = (environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share").split(":")
    own = environ.get("XDG_DATA_HOME") or home / ".local/share"
    return *(Path(folder) / "fonts" for folder in (own, *shared) if folder), home / ".fonts"


def installed_fonts(like: Font) -> Iterator[Font]:
    """The system's fonts that may be embedded, those most like `like` first."""
    return iter(_ranked(font_folders(), like.weight >= 600, "Serif" in like.name or "Garamond" in like.name))


@cache
def _ranked(folders: tuple[Path, ...], bold: bool, serif: bool) -> list[Font]:
    def unlikeness(font: Font) -> tuple[object, ...]:
        style, name = font.shaper.get_style_value, font.name
        is_odd = bool(style(hb.StyleTag.ITALIC)) or style(hb.StyleTag.WIDTH) != 100 or "Mono" in name
        weights_off = round(abs(font.weight - (700 if bold else 400)) / 200)
        # Noto's main families are drawn to sit beside other scripts, where an unknown font may be a novelty.
        return is_odd, weights_off, not name.startswith(("NotoSans", "NotoSerif")), ("Serif" in name) != serif, font

    return sorted(_installed(folders), key=unlikeness)


def _installed(folders: tuple[Path, ...]) -> Iterator[Font]:
    for file in {file for folder in folders for file in folder.rglob("*") if file.suffix.lower() in _SUFFIXES}:
        try:
            fonts = fonts_in(file) if file.is_file() else ()
        except InputError:
            continue
        for font in fonts:
            table = font.shaper.face.reference_table
            licence, flags = (int.from_bytes(table(tag).data[at : at + 2]) for tag, at in (("OS/2", 8), ("head", 16)))
            if licence & 0xF != _NO_EMBEDDING and not flags & _LAST_RESORT:
                yield font
