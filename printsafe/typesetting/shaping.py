"""From a line of text in any scripts to glyphs in their places. HarfBuzz applies each font's own rules."""

import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, groupby
from typing import Any, NamedTuple

import uharfbuzz as hb
from fontTools.pens.transformPen import TransformPen
from fontTools.unicodedata import script as script_of

from printsafe.errors import InputError
from printsafe.typesetting import bidi
from printsafe.typesetting.breaks import graphemes
from printsafe.typesetting.fonts import UNSHAPED_SCRIPTS, Font, installed_fonts, quoted
from printsafe.typesetting.han import has_forms, letter_forms

_COMMON = "Zyyy"
_TURNING = ("R", "AL", "RLO", "LRO", "RLI")
_EAST_ASIAN = ("Hani", "Hira", "Kana", "Hang", "Bopo")
_TRACKED_SCRIPTS = (_COMMON, "Latn", "Grek", "Cyrl")  # letters of other scripts may be joined


class Style(NamedTuple):
    """`fonts` are tried in order, and then those installed. `tracking` is the space added to each letter, in ems.

    `language` says whose forms ideographs take. Without it, the text itself is the guide.
    """

    fonts: tuple[Font, ...]
    tracking: float = 0.0
    small_caps: bool = False
    language: str = ""


class Cluster(NamedTuple):
    """The glyphs that stand for some characters, each as its number, x and y in the font's units. `width` is in ems."""

    text: str
    font: Font
    glyphs: tuple[tuple[int, int, int], ...]
    width: float

    def draw(self, pen: Any, scale: float, x: float = 0.0) -> None:
        """Give the outlines to a fontTools pen, at `scale` units an em."""
        unit = scale / self.font.shaper.face.upem
        for glyph, right, up in self.glyphs:
            moved = TransformPen(pen, (unit, 0, 0, unit, x + right * unit, up * unit))
            self.font.shaper.draw_glyph_with_pen(glyph, moved)


class Line(NamedTuple):
    """Clusters from left to right, each with the distance to the next. Lengths are in ems."""

    clusters: tuple[tuple[Cluster, float], ...]
    width: float


class _Run(NamedTuple):
    text: str
    font: Font
    script: str
    level: int


def is_plain(text: str) -> bool:
    """Whether `text` comes out right when its letters are simply set from left to right."""
    return text.isascii() or all(
        script_of(character) in UNSHAPED_SCRIPTS and unicodedata.bidirectional(character) not in _TURNING
        for character in text
    )


@lru_cache(maxsize=2048)
def shape(text: str, style: Style, from_right: bool = False) -> Line:
    """One line, of a paragraph that runs from the left or the right. Raises InputError if it cannot be set right."""
    style = style._replace(language=style.language or letter_forms(text))
    try:
        if any(character in bidi.OVERRIDES for character in text):
            raise InputError("a hidden character (U+202D or U+202E) reverses the letters; type the text again")
        runs = [(run.level, run) for run in _runs(text.translate(bidi.EMBEDDINGS), style, from_right)]
    except InputError as error:
        raise InputError(f"{quoted(text)}: {error}") from error
    clusters = tuple(cluster for run in bidi.visual_order(runs) for cluster in _shape_run(run, style))
    return Line(clusters, max(0.0, sum(advance for _, advance in clusters) - style.tracking))


def _runs(text: str, style: Style, from_right: bool) -> Iterator[_Run]:
    """Stretches of one direction, script and font. Spaces, digits and stops go with the script before them."""
    levels, keyed, start = bidi.levels(text, from_right), [], 0
    script = _opening_script(text, levels)
    for grapheme in graphemes(text):
        own = script_of(grapheme[0]).replace("Zinh", _COMMON)
        if own != _COMMON or (start and levels[start] != levels[start - 1]):
            script = own
        keyed.append((levels[start], script, own, grapheme))
        start += len(grapheme)
    for (level, script), group in groupby(keyed, lambda item: item[:2]):
        parts = [item[2:] for item in group]
        # One font for all of a word's letters, if there is one: an accent from another font looks like a misprint.
        whole = _first_font("".join(grapheme for own, grapheme in parts if own != _COMMON), script, style)
        fonts = [
            (whole if whole and whole.has(grapheme) else _font_for(grapheme, own, style), grapheme)
            for own, grapheme in parts
        ]
        for font, same in groupby(fonts, lambda item: item[0]):
            yield _Run("".join(grapheme for _, grapheme in same), font, script, level)


def _opening_script(text: str, levels: Sequence[int]) -> str:
    """Digits at the start of a line go with the script after them, so that a date's day and year have one font."""
    first = next((index for index, character in enumerate(text) if script_of(character) not in (_COMMON, "Zinh")), 0)
    is_joined = first and levels[first] == levels[0] and script_of(text[first]) not in _TRACKED_SCRIPTS
    return script_of(text[first]) if is_joined else _COMMON


def _first_font(text: str, script: str, style: Style) -> Font | None:
    is_east_asian = script in _EAST_ASIAN or (script == _COMMON and text >= "\u3000")  # its stops differ too
    for fonts in (lambda: style.fonts, lambda: installed_fonts(style.fonts[0])):
        fitting = (font for font in fonts() if font.sets(text, script))
        if first := next(fitting, None):
            if not is_east_asian or has_forms(first.name, style.language):
                return first
            # A collection has each country's forms. A file that the user gave is never passed over for another.
            others = (font for font in fitting if font.file == first.file or first not in style.fonts)
            return next((font for font in others if has_forms(font.name, style.language)), first)
    return None


def _font_for(grapheme: str, script: str, style: Style) -> Font:
    is_control = unicodedata.category(grapheme[0]) == "Cc"
    if not is_control and (font := _first_font(grapheme, script, style)):
        return font
    fonts = list(chain(style.fonts, installed_fonts(style.fonts[0])))
    lacking = next((one for one in grapheme if is_control or not any(font.has(one) for font in fonts)), None)
    character = lacking or grapheme[0]
    cause = f"has {lacking!r}" if lacking else f"has the rules for writing {grapheme!r}"
    raise InputError(
        f"no font here {cause} (U+{ord(character):04X} {unicodedata.name(character, 'unnamed').lower()}); "
        "remove that character, install a font for it (such as Noto), or give one with --font"
    )


def _shape_run(run: _Run, style: Style) -> Iterator[tuple[Cluster, float]]:
    buffer = hb.Buffer()
    buffer.add_codepoints([ord(character) for character in run.text])
    buffer.script, buffer.direction = run.script, "rtl" if run.level % 2 else "ltr"
    if run.script in _EAST_ASIAN and style.language:
        buffer.language = style.language
    buffer.guess_segment_properties()
    tracking = style.tracking if run.script in _TRACKED_SCRIPTS else 0.0
    features = {"lnum": True, "smcp": style.small_caps, "c2sc": style.small_caps, "liga": not tracking}
    if run.script in _TRACKED_SCRIPTS:
        features["calt"] = False  # it would turn the x of a code such as 3x4 into a multiplication sign
    shaper, em = run.font.shaper, run.font.shaper.face.upem
    hb.shape(shaper, buffer, features)
    starts = sorted({info.cluster for info in buffer.glyph_infos})
    stops = dict(zip(starts, [*starts[1:], len(run.text)], strict=True))
    for start, group in groupby(zip(buffer.glyph_infos, buffer.glyph_positions, strict=True), lambda g: g[0].cluster):
        glyphs, x = [], 0
        for info, place in group:
            if info.codepoint:  # 0 is the empty box, here for a space or joiner that the font lacks
                glyphs.append((info.codepoint, x + place.x_offset, place.y_offset))
            x += place.x_advance
        unkerned = shaper.get_glyph_h_advance(glyphs[0][0]) if len(glyphs) == 1 and x else x
        text = run.text[start : stops[start]]
        if x or text.strip(bidi.ISOLATES):
            yield Cluster(text, run.font, tuple(glyphs), unkerned / em + tracking), x / em + tracking
