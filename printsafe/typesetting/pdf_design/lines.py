"""Groups a page's glyphs into the lines that a reader sees, and finds the placeholders in them."""

import math
import re
import statistics
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from pikepdf import Matrix

from printsafe.typesetting import bidi
from printsafe.typesetting.pdf_design.content import Glyph

# In ems. A wider gap is a tab or another column; a narrower one parts two lines only if a rule runs through it.
_WIDEST_SPACE, _WIDEST_UNCHECKED = 1.4, 0.4
_LEAST_SPACE = 0.15
_SAME_BASELINE, _RAISED = 0.08, 0.6  # a superscript or a vowel sign stays with the letter before it
_LEAST_TRACKING = 0.025  # less is kerning, or rounding
_BRACES = str.maketrans("｛｝", "{}")
_PLACEHOLDER = re.compile(r"\{\{([^{}]+)\}\}|\{([^{}]+)\}")
_MIRRORED = re.compile(r"[{}]{2}([^{}]+)[{}]{2}|[{}]([^{}]+)[{}]")  # right-to-left text may have either brace first


class Letter(NamedTuple):
    """A glyph in its line's frame, in which x runs along the line and y up."""

    glyph: Glyph
    matrix: Matrix
    left: float
    right: float
    size: float
    order: int  # in which it was drawn

    @property
    def text(self) -> str:
        return self.glyph.text.translate(_BRACES)

    @property
    def is_space(self) -> bool:
        return self.glyph.text.isspace()


class Typed(NamedTuple):
    """A placeholder: what stands between its braces, and which of its line's letters it takes, braces and all."""

    words: str
    start: int
    stop: int


@dataclass(eq=False)
class TextLine:
    """Letters from left to right. `angle` is in degrees, and is 0 for level text."""

    angle: float
    letters: list[Letter]

    @cached_property
    def inked(self) -> list[Letter]:
        return [letter for letter in self.letters if not letter.is_space]

    @cached_property
    def left(self) -> float:
        return self.inked[0].left

    @cached_property
    def right(self) -> float:
        return max(letter.right for letter in self.inked)

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @cached_property
    def baseline(self) -> float:
        return statistics.median_low(letter.matrix.f for letter in self.inked)

    @cached_property
    def size(self) -> float:
        return max(letter.size for letter in self.inked)

    @cached_property
    def text(self) -> str:
        return "".join(letter.text for letter in self.letters)

    @property
    def is_seen(self) -> bool:
        return any(letter.glyph.is_seen for letter in self.inked)

    @property
    def has_right_to_left(self) -> bool:
        return any(map(bidi.starts_right, self.text))

    @property
    def to_page(self) -> Matrix:
        return Matrix().rotated(self.angle)

    @cached_property
    def placeholders(self) -> list[Typed]:
        owners = [index for index, letter in enumerate(self.letters) for _ in letter.text]
        found = []
        for match in (_MIRRORED if self.has_right_to_left else _PLACEHOLDER).finditer(self.text):
            first, last = match.span(match.lastindex or 0)
            if words := _reading(self.letters[owners[first - 1] + 1 : owners[last]]).strip():
                found.append(Typed(words, owners[match.start()], owners[match.end() - 1] + 1))
        return found

    @property
    def stray_braces(self) -> set[str]:
        taken = {index for typed in self.placeholders for index in range(typed.start, typed.stop)}
        return {"{", "}"} & {letter.text for index, letter in enumerate(self.letters) if index not in taken}


def tracking(letters: Sequence[Letter]) -> float:
    """The space that was added after each letter, in ems."""
    gaps = [(after.left - before.right) / before.size for before, after in pairwise(letters)]
    usual = statistics.median(gaps) if gaps else 0.0
    return usual if abs(usual) >= _LEAST_TRACKING else 0.0


def _reading(letters: Sequence[Letter]) -> str:
    """The text of these letters, in the order in which it was typed."""
    texts, spacing = [letter.text for letter in letters[:1]], tracking(letters)
    for before, after in pairwise(letters):
        is_apart = (after.left - before.right) / before.size > spacing + _LEAST_SPACE and before.right > before.left
        texts += [" "] * is_apart + [after.text]  # some programs only leave a gap for a space
    if any(map(bidi.starts_right, texts)):
        texts = [text for text in texts if text]
        levels = bidi.levels("".join(text[0] for text in texts), from_right=True)
        texts = bidi.visual_order(list(zip(levels, texts, strict=True)))  # turning it twice gives it back
    # Ligatures, and the joined forms of Arabic, are often stored as characters of their own.
    plain = (unicodedata.normalize("NFKC", c) if "\ufb00" <= c <= "\ufefc" else c for c in "".join(texts))
    return " ".join("".join(plain).split())


def find_lines(glyphs: Iterable[Glyph], is_ruled: Callable[[TextLine, float, float], bool]) -> list[TextLine]:
    """`is_ruled` says whether something is drawn across a row of text, between two places along it."""
    rows: list[TextLine] = []
    row = None
    for order, glyph in enumerate(glyphs):
        angle = round(math.degrees(math.atan2(glyph.matrix.b, glyph.matrix.a)), 1) % 360
        matrix = glyph.matrix @ Matrix().rotated(-angle)
        if abs(matrix.d) < 0.1:
            continue
        letter = Letter(glyph, matrix, matrix.e, matrix.e + glyph.character.width * matrix.a, abs(matrix.d), order)
        if not (row and row.angle == angle and _takes(row, letter, follows=True)):
            row = next((one for one in rows if one.angle == angle and _takes(one, letter, follows=False)), None)
        if row is None:
            rows.append(row := TextLine(angle, []))
        row.letters.append(letter)
    return [line for row in rows for line in _parted(row, is_ruled) if line.inked]


def _takes(row: TextLine, letter: Letter, *, follows: bool) -> bool:
    first, last = row.letters[0], row.letters[-1]
    rise = abs(letter.matrix.f - first.matrix.f)
    if rise > _SAME_BASELINE * min(letter.size, first.size):
        size = max(letter.size, last.size)
        is_beside = last.left - size < letter.left < last.right + size / 2
        if not (follows and is_beside and rise < _RAISED * max(size, first.size)):
            return False
    if letter.is_space or not letter.text or (follows and letter.left > (last.left + last.right) / 2 > first.left):
        return True
    # A shadow or an outline is the same text drawn again, and is a line of its own.
    return not any(
        min(letter.right, other.right) - max(letter.left, other.left)
        > max(min(letter.right - letter.left, other.right - other.left) / 2, 0.1 * letter.size)
        for other in row.letters
        if other.text.strip()
    )


def _parted(row: TextLine, is_ruled: Callable[[TextLine, float, float], bool]) -> Iterator[TextLine]:
    letters, start = sorted(row.letters, key=lambda letter: letter.left), 0
    reach = letters[0].right
    for index, (before, letter) in enumerate(pairwise(letters), 1):
        gap = (letter.left - reach) / max(before.size, letter.size)
        if gap > _WIDEST_SPACE or (gap > _WIDEST_UNCHECKED and row.inked and is_ruled(row, reach, letter.left)):
            yield TextLine(row.angle, letters[start:index])
            start = index
        reach = max(reach, letter.right)
    yield TextLine(row.angle, letters[start:])
