"""Text set to a measure, and the ways to stack it. Lengths are in points, from a slab's top left."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from printsafe.typesetting.typeset import LEAST_POINTS, Block, Face, break_text, shrinking

_CAPITALS = 0.7  # ems from the baseline to the top of a slab, so that spaces are measured from what the eye sees
_LEADING = 1.22
_TALL_SCRIPT_ROOM = 0.17  # ems more above and below a line whose vowels stack, or whose letters fill the em
_TO_SAVE_A_LINE = 0.82  # of its size, as far as text shrinks before it takes another line
_MOST_IN_A_ROW = 4


class Words(NamedTuple):
    """A line of text, from the left of its baseline."""

    x: float
    y: float
    face: Face
    size: float
    text: str
    colour: str


class Figure(NamedTuple):
    """The place of the logo, the QR code or a rule."""

    x: float
    y: float
    width: float
    height: float
    kind: str
    colour: str = "#000000"


class Slab(NamedTuple):
    """`overhang` is the least room to leave for what reaches past its top and bottom, such as descenders."""

    width: float
    height: float
    items: Sequence[Words | Figure] = ()
    overhang: float = 0.0

    def at(self, x: float, y: float) -> list[Words | Figure]:
        return [item._replace(x=item.x + x, y=item.y + y) for item in self.items]


class Pen(NamedTuple):
    """A face in one size and colour."""

    face: Face
    size: float
    colour: str


def set_text(text: str, pen: Pen, width: float, align: float, most_lines: int) -> Slab:
    """`text` in as few lines as it needs, of even length. `align` runs from 0 for the left to 1 for the right."""
    block = _fitted(text, pen, width, most_lines)
    is_tall = any("\u0590" <= character < "\u1e00" or character >= "\u2e80" for character in text)
    room, widest = is_tall * _TALL_SCRIPT_ROOM * block.size, block.width
    top, pitch = _CAPITALS * block.size + room, _LEADING * block.size + 2 * room
    lines = [
        Words((widest - face.width(line, block.size)) * align, top + row * pitch, face, block.size, line, pen.colour)
        for row, (face, line) in enumerate(block.lines)
    ]
    return Slab(widest, lines[-1].y + room, lines, 0.24 * block.size)


def _fitted(text: str, pen: Pen, width: float, most_lines: int) -> Block:
    sizes, typed = list(shrinking(pen.size)), text.count("\n")
    near = [size for size in sizes if size >= _TO_SAVE_A_LINE * pen.size]
    # Each way is a step further from what the template asked for. A word is cut only when nothing else is left.
    ways = [(size, count, joints) for count in range(1, most_lines + 1) for joints in (False, True) for size in near]
    ways += [(size, most_lines, True) for size in sizes[len(near) :]] + [(sizes[-1], len(text), True)]
    for size, count, at_joints in ways:
        block = break_text(text, pen.face, size, width, at_joints=at_joints, split_words=False)
        if len(block.lines) <= count + typed and block.width <= width:
            break
    else:
        return break_text(text, pen.face, sizes[-1], width, at_joints=True, split_words=True)
    while len(block.lines) > 1 + typed:  # narrow the measure until another line would be needed
        measure = block.width - 0.01
        evener = break_text(text, pen.face, size, measure, at_joints=at_joints, split_words=False)
        if len(evener.lines) > len(block.lines) or evener.width > measure:
            break
        block = evener
    return block


def stack(slabs: Iterable[tuple[float, Slab]], align: float) -> Slab:
    """Slabs one under another, each with the space that it wants above it."""
    spaced = list(slabs)
    width, y, last = max((slab.width for _, slab in spaced), default=0), 0.0, None
    items: list[Words | Figure] = []
    for space, slab in spaced:
        y += 0 if last is None else max(space, last.overhang + slab.overhang)
        items += slab.at((width - slab.width) * align, y)
        y, last = y + slab.height, slab
    return Slab(width, y, items, last.overhang if last else 0)


def beside(left: Slab, right: Slab, gap: float) -> Slab:
    """Two slabs side by side, with their middles level."""
    height = max(left.height, right.height)
    items = left.at(0, (height - left.height) / 2) + right.at(left.width + gap, (height - right.height) / 2)
    return Slab(left.width + gap + right.width, height, items, right.overhang)


def field_rows(fields: Sequence[tuple[str, str]], label: Pen, value: Pen, width: float, align: float) -> Slab:
    """Each heading over its value, in rows of equal cells. A long field has a row to itself, after the rest."""
    gutter = 1.6 * value.size

    def cell(heading: str, text: str) -> Slab:
        pair = set_text(heading, label, width, align, 1), _set_value(text, value, width, align)
        return stack(((0.52 * value.size, slab) for slab in pair), align)

    cells = [cell(*field) for field in fields]
    short = [slab for slab in cells if 2 * slab.width + gutter <= width]
    rows = []
    if short:
        widest = max(slab.width for slab in short)
        count = math.ceil(len(short) / min(_MOST_IN_A_ROW, (width + gutter) // (widest + gutter)))
        across = math.ceil(len(short) / count)
        pitch = min(widest + 2.4 * gutter, (width - widest) / max(1, across - 1))
        for first in range(0, len(short), across):
            row = short[first : first + across]
            items = [
                item for n, slab in enumerate(row) for item in slab.at(n * pitch + (widest - slab.width) * align, 0)
            ]
            rows.append(Slab((len(row) - 1) * pitch + widest, max(slab.height for slab in row), items, row[0].overhang))
    rows += [slab for slab in cells if 2 * slab.width + gutter > width]
    return stack(((1.25 * value.size, row) for row in rows), align)


def field_table(fields: Sequence[tuple[str, str]], label: Pen, value: Pen, width: float) -> Slab:
    """Headings in one column and values in the next, on shared baselines."""
    headings = [set_text(heading, label, 0.45 * width, 0, 3) for heading, _ in fields]
    indent = max(slab.width for slab in headings) + 0.8 * value.size
    rows = []
    for heading, (_, text) in zip(headings, fields, strict=True):
        slab = _set_value(text, value, width - indent, 0)
        drop = slab.items[0].y - heading.items[0].y
        items = heading.at(0, drop) + slab.at(indent, 0)
        rows.append(Slab(indent + slab.width, max(slab.height, heading.height + drop), items, slab.overhang))
    return stack(((0.75 * value.size, row) for row in rows), 0)


def field_run(fields: Sequence[tuple[str, str]], value: Pen, width: float, align: float) -> Slab:
    """The fields as one paragraph in the least type, for when nothing else fits."""
    text = " · ".join(f"{heading}: {' '.join(text.split())}" for heading, text in fields)
    return set_text(text, value._replace(size=LEAST_POINTS), width, align, 1)


def _set_value(text: str, pen: Pen, width: float, align: float) -> Slab:
    """Values keep one size, and wrap, unless a word is too wide."""
    block = break_text(text, pen.face, pen.size, width, at_joints=False, split_words=False)
    if block.width > width:
        return set_text(text, pen, width, align, len(block.lines) + 1)
    broken = "\n".join(line for _, line in block.lines)
    return set_text(broken, pen, width, align, 1)
