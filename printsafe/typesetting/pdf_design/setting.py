"""A line with placeholders, kept as plain data, and set again for each document."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pikepdf

from printsafe.errors import InputError
from printsafe.typesetting import bidi
from printsafe.typesetting.bitmap import operands
from printsafe.typesetting.fonts import Font, quoted
from printsafe.typesetting.pdf_design.content import Shape
from printsafe.typesetting.pdf_design.encodings import PdfFont
from printsafe.typesetting.pdf_design.lines import Letter, TextLine, Typed, tracking
from printsafe.typesetting.pdf_design.room import Room
from printsafe.typesetting.pdf_text import Typecase
from printsafe.typesetting.placeholders import fill
from printsafe.typesetting.shaping import Line, Style, shape
from printsafe.typesetting.typeset import LEAST_POINTS

_CLEAR_EMS = 0.5  # between a line and the seal or photo


class Blank(NamedTuple):
    """Placeholders, with only spaces between them, and their look. `form` is a matrix from ems to points."""

    text: str
    left: float
    right: float
    form: tuple[float, float, float, float]
    baseline: float
    paint: str
    fonts: tuple[Font, ...]
    tracking: float


class Underline(NamedTuple):
    """Or a highlight, which is only a thicker one."""

    left: float
    right: float
    bottom: float
    height: float
    paint: str


class OpenLine(NamedTuple):
    """`words` draw what stands before each blank, and after the last, in the design's own glyphs."""

    page: int
    angle: float
    left: float
    right: float
    baseline: float
    size: float
    room: Room
    words: tuple[str, ...]
    blanks: tuple[Blank, ...]
    underlines: tuple[Underline, ...]

    @property
    def drawing(self) -> str:
        """Every instruction that names a font or colour of the design."""
        return " ".join([*self.words, *(one.paint for one in self.blanks), *(one.paint for one in self.underlines)])

    def clear_of(self, box: pikepdf.Rectangle) -> "OpenLine":
        """The line, with no room where this box lies on the page."""
        box, room = pikepdf.Matrix().rotated(-self.angle).transform(box), self.room
        if box.lly > self.baseline + 0.8 * self.size or box.ury < self.baseline - 0.25 * self.size:
            return self
        anchor, gap = self.left + room.align * (self.right - self.left), _CLEAR_EMS * self.size
        if box.llx - gap > anchor:
            return self._replace(room=room._replace(right=min(room.right, box.llx - gap)))
        if box.urx + gap < anchor:
            return self._replace(room=room._replace(left=max(room.left, box.urx + gap)))
        return self

    def set(self, values: Mapping[str, str], language: str) -> "SetLine":
        """Raises InputError if the values cannot be printed."""
        texts = [" ".join(fill(blank.text, values).replace("\n", " · ").split()) for blank in self.blanks]
        shaped = [
            shape(text, Style(blank.fonts, blank.tracking, language=language), bidi.starts_right(text))
            for blank, text in zip(self.blanks, texts, strict=True)
        ]
        grown = [
            line.width * one.form[0] - (one.right - one.left) for one, line in zip(self.blanks, shaped, strict=True)
        ]
        width, align = self.right - self.left + sum(grown), self.room.align
        anchor = self.left + align * (self.right - self.left)
        sides = ((anchor - self.room.left, align), (self.room.right - anchor, 1 - align))
        scale = min([1.0, *(free / (share * width) for free, share in sides if share * width > 0)])
        if scale < 1 and scale * self.size < LEAST_POINTS:
            longest = max(range(len(texts)), key=grown.__getitem__)
            raise InputError(
                f"{quoted(texts[longest])} is too long for the place of {self.blanks[longest].text} in the design; "
                "shorten it, or leave more room beside that placeholder"
            )
        return SetLine(
            self, shaped, grown, anchor - align * width * scale, scale, width / (self.room.right - self.room.left)
        )


class SetLine(NamedTuple):
    """One document's line. Each blank has `grown` by some points, and the whole takes `fullness` of its room."""

    line: OpenLine
    shaped: Sequence[Line]
    grown: Sequence[float]
    left: float
    scale: float
    fullness: float

    def operators(self, typecase: Typecase) -> str:
        line, scale = self.line, self.scale
        place = pikepdf.Matrix(scale, 0, 0, scale, self.left - scale * line.left, (1 - scale) * line.baseline)
        shifts = np.cumsum([0.0, *self.grown])
        parts = [f"q {operands(*(place @ pikepdf.Matrix().rotated(line.angle)).shorthand)} cm"]
        ends = [end for blank in line.blanks for end in (blank.left, blank.right)]
        for rule in line.underlines:
            left, right = rule[:2] + np.interp(rule[:2], ends, shifts.repeat(2)[1:-1])
            parts.append(f"q {rule.paint} {operands(left, rule.bottom, right - left, rule.height)} re f Q")
        for index, words in enumerate(line.words):
            if words:
                parts.append(f"q 1 0 0 1 {shifts[index]:.4f} 0 cm {words} Q")
            if index < len(line.blanks) and self.shaped[index].clusters:
                blank = line.blanks[index]
                size = blank.form[3]
                form = operands(*(part / size for part in blank.form), blank.left + shifts[index], blank.baseline)
                parts.append(f"q {blank.paint} {form} cm {typecase.operators(self.shaped[index], size, 0, 0)} Q")
        return "\n".join([*parts, "Q"])


def underlines(line: TextLine, shapes: Iterable[Shape]) -> list[Shape]:
    """The rules and highlights of a line's letters. A rule to write on is longer than they are, and stays as it is."""
    ends, found = [end for letter in line.letters for end in (letter.left, letter.right)], []
    for rule in shapes:
        box = line.to_page.inverse().transform(rule.box)
        is_below = box.height < 0.15 * line.size and -0.35 * line.size < box.lly - line.baseline < 0
        is_behind = rule.is_plain and box.height < 1.7 * line.size and box.lly < line.baseline < box.ury
        is_within = min(ends) - 0.2 * line.size < box.llx < box.urx < max(ends) + 0.2 * line.size
        if is_within and (is_below or is_behind):
            found.append(rule._replace(box=box))
    return found


def open_line(
    line: TextLine,
    page: int,
    room: Room,
    rules: Iterable[Shape],
    fields: Sequence[Typed],
    fonts_for: Callable[[PdfFont], tuple[Font, ...]],
) -> OpenLine:
    """`fields` are the line's placeholders that print text. Any other leaves a gap."""
    groups: list[list[Typed]] = []
    for typed in fields:
        last = groups[-1][-1] if groups else None
        is_joined = last and all(letter.is_space for letter in line.letters[last.stop : typed.start])
        if last and is_joined and _look(line, last) == _look(line, typed):
            groups[-1].append(typed)
        else:
            groups.append([typed])
    taken = {index for typed in line.placeholders for index in range(typed.start, typed.stop)}
    starts, stops = (
        [0, *(group[-1].stop for group in groups)],
        [*(group[0].start for group in groups), len(line.letters)],
    )
    words = (
        _words([line.letters[index] for index in range(start, stop) if index not in taken])
        for start, stop in zip(starts, stops, strict=True)
    )
    return OpenLine(
        page, line.angle, line.left, line.right, line.baseline, line.size, room, tuple(words),
        tuple(_blank(line, group, fonts_for) for group in groups),
        tuple(Underline(box.llx, box.urx, box.lly, box.height, paint) for box, paint, *_ in rules),
    )  # fmt: skip


def _model(line: TextLine, typed: Typed) -> Letter:
    """The letter whose look a value takes. The braces may have another, such as a fallback font's."""
    letters = line.letters[typed.start : typed.stop]
    return next((letter for letter in letters if letter.text.isalnum()), letters[1])


def _look(line: TextLine, typed: Typed) -> object:
    letter = _model(line, typed)
    return letter.glyph.font.name, letter.glyph.paint, round(letter.size, 1)


def _blank(line: TextLine, group: Sequence[Typed], fonts_for: Callable[[PdfFont], tuple[Font, ...]]) -> Blank:
    letters, model = line.letters[group[0].start : group[-1].stop], _model(line, group[0])
    text = f"{{{group[0].words}}}"
    for before, typed in pairwise(group):
        space = " " * (line.letters[typed.start].left - line.letters[before.stop - 1].right > 0.15 * model.size)
        parts = text, space, f"{{{typed.words}}}"
        text = "".join(parts[::-1] if bidi.starts_right(typed.words) else parts)
    form = model.matrix.a, 0.0, model.matrix.c * (1 if model.matrix.d > 0 else -1), model.size
    look = str(model.glyph.paint), fonts_for(model.glyph.font), tracking(letters)
    return Blank(text, letters[0].left, letters[-1].right, form, line.baseline, *look)


def _words(letters: Iterable[Letter]) -> str:
    """The instructions that draw these letters as the design did."""
    parts = []
    drawn = sorted(letters, key=lambda letter: letter.order)
    for (paint, span), some in groupby(drawn, lambda letter: (letter.glyph.paint, letter.glyph.span)):
        shown = " ".join(
            f"{one.glyph.font_name} {one.size:.4f} Tf "
            f"{operands(*(part / one.size for part in one.matrix.shorthand[:4]), *one.matrix.shorthand[4:])} Tm "
            f"<{one.glyph.character.code.hex()}> Tj"
            for one in some
        )
        if span and span[1]:
            shown = f"/Span <</ActualText <feff{span[1].encode('utf-16-be').hex()}>>> BDC {shown} EMC"
        parts.append(f"q {paint} BT {shown} ET Q")
    return "\n".join(parts)
