"""Where a text may break into lines."""

import re
import unicodedata
from collections.abc import Callable, Iterator

_IDEOGRAPH = "[\u3041-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]"
_NEVER_FIRST = "ーぁぃぅぇぉっゃゅょァィゥェォッャュョ・\u3099\u309a"
_JOINT = re.compile(
    r"(?<=[^\W\d]{2}-)(?=[^\W\d]{2})"  # after the hyphen of a double name
    r"|(?<=[a-z/]/)(?=\w)"  # after a slash of a web address
    rf"|(?<=[\w、。，・])(?={_IDEOGRAPH})(?![{_NEVER_FIRST}])"  # Chinese and Japanese have no spaces
)
_VIRAMA = 9  # the combining class of a sign that ties two consonants together
_LEADING_VOWELS = "เแโใไເແໂໃໄ"  # Thai and Lao write these before their consonant


def graphemes(text: str) -> list[str]:
    """`text` in the pieces that a reader sees as one letter or syllable."""
    pieces: list[str] = []
    for character in text:
        follows = unicodedata.category(character)[0] == "M" or character in "\u200c\u200dำຳ"
        last = pieces[-1][-1] if pieces else " "
        is_tied = character.isalpha() and (unicodedata.combining(last) == _VIRAMA or last in _LEADING_VOWELS)
        if pieces and (follows or is_tied):
            pieces[-1] += character
        else:
            pieces.append(character)
    return pieces


def wrap(
    text: str,
    measure: Callable[[str], float],
    width: float,
    *,
    at_joints: bool = False,
    may_split: Callable[[str], bool] = lambda word: False,
) -> list[str]:
    """`text` in lines no wider than `width`, broken at spaces, and `at_joints` after hyphens and between ideographs.

    A longer word sticks out, unless `may_split` says that it can be cut anywhere.
    """
    lines = []
    for paragraph in text.split("\n"):
        if measure(paragraph) <= width:
            lines.append(paragraph.lstrip(" "))
            continue
        line = ""
        for word in paragraph.split(" "):
            for index, part in enumerate(_JOINT.split(word) if at_joints else [word]):
                longer = line + part if index else f"{line} {part}"
                if line and measure(longer) <= width:
                    line = longer
                    continue
                if line:
                    lines.append(line)
                *full, line = _pieces(part, measure, width) if may_split(part) else [part]
                lines += full
        lines.append(line)
    return lines


def _pieces(word: str, measure: Callable[[str], float], width: float) -> Iterator[str]:
    piece, used = "", 0.0
    for grapheme in graphemes(word):
        if piece and used + measure(grapheme) > width:
            yield piece
            piece, used = "", 0.0
        piece, used = piece + grapheme, used + measure(grapheme)
    yield piece
