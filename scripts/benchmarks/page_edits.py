"""Forgeries of one character. The new one is copied from elsewhere on the page, so its font and ink are the same, and
nothing beside it moves: the least that editing the PDF could change."""

import ctypes
from typing import NamedTuple

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from page_documents import INK_DPI, Document

from printsafe.records.page_record import Rectangle

HARD_PAIRS = ("38", "83", "68", "86", "56", "65", "08", "80", "98", "89")


class Character(NamedTuple):
    """`box` is its left, top, right and bottom, and `origin` its place on the baseline, in pixels of the ink."""

    text: str
    font: bytes
    points: float
    box: tuple[int, int, int, int]
    origin: complex


# What a forger who has our template would retype: the field, as issued and as forged.
RETYPED = [
    ("name", "Maria Chen", "Mario Chen"), ("name", "Anna Lee", "Anne Lee"), ("name", "John Smith", "Joan Smith"),
    ("name", "Li Na", "Li Wu"), ("name", "Tom Berg", "Tim Berg"), ("name", "Eva Novak", "Eva Novakova"),
    ("name", "Daniel Cruz", "Daniela Cruz"), ("name", "Paula Roth", "Paul Roth"), ("grade", "C", "A"),
    ("grade", "F", "B"), ("grade", "Fail", "Pass"), ("grade", "Pass", "Distinction"), ("grade", "B-", "B+"),
    ("grade", "49", "94"), ("grade", "9", "90"), ("grade", "38", "88"), ("grade", "2.1", "3.1"), ("grade", "II", "I"),
    ("date", "14 March 2023", "14 March 2028"), ("date", "1 May 2025", "1 May 2026"), ("course", "Class C", "Class B"),
    ("course", "Welding Level 1", "Welding Level 4"), ("title", "Level 2", "Level 3"), ("title", "Visitor", "Staff"),
    ("issuer", "North College", "South College"),
]  # fmt: skip


class Edit(NamedTuple):
    what: str
    points: float
    place: Rectangle


def characters(document: Document) -> list[Character]:
    """The characters on the card, clear of its seal."""
    found, scale = [], INK_DPI / 72
    card, seal = (np.array(area) * INK_DPI / 25.4 for area in document.place[1:])
    with pdfium.PdfDocument(document.pdf) as pdf:
        height, text = pdf[0].get_height(), pdf[0].get_textpage()
        x, y, name, matrix = ctypes.c_double(), ctypes.c_double(), ctypes.create_string_buffer(99), raw.FS_MATRIX()
        for index in range(text.count_chars()):
            left, bottom, right, top = text.get_charbox(index)
            edges = np.array([left, height - top, right, height - bottom]) * scale
            on_card = (edges[:2] > card[:2]).all() and (edges[2:] < card[:2] + card[2:]).all()
            if not on_card or ((edges[2:] > seal[:2] - 30).all() and (edges[:2] < seal[:2] + seal[2:] + 30).all()):
                continue
            raw.FPDFText_GetCharOrigin(text, index, x, y)
            raw.FPDFText_GetFontInfo(text, index, name, len(name), None)
            raw.FPDFText_GetMatrix(text, index, matrix)
            points = round(raw.FPDFText_GetFontSize(text, index) * abs(matrix.a), 1)
            box = tuple(np.rint(edges + np.array([-1, -1, 1, 1])).astype(int).tolist())
            origin = complex(x.value, height - y.value) * scale
            found.append(Character(chr(raw.FPDFText_GetUnicode(text, index)), name.value, points, box, origin))
    return found


def change_character(ink: np.ndarray, among: list[Character], random: np.random.Generator, hard: bool) -> Edit:
    """Turn a digit into its like if `hard`, or else any digit or letter into another as wide."""
    for attempt in range(1_000_000):
        old, new = (among[index] for index in random.integers(len(among), size=2))
        pair = old.text + new.text
        widths = [one.box[2] - one.box[0] for one in (old, new)]
        alike = pair.isdigit() or (pair.isalpha() and abs(widths[0] - widths[1]) <= 2)
        wanted = pair in HARD_PAIRS if hard and attempt < 100_000 else alike
        if wanted and old.text != new.text and old[1:3] == new[1:3]:
            return Edit(pair, old.points, _retype(ink, [old], [(new, old.origin)]))
    raise ValueError("the page has no two characters to exchange")


def move_point(ink: np.ndarray, among: list[Character], random: np.random.Generator) -> Edit:
    """Turn 12.50 into 125.0."""
    points = [n for n in range(len(among) - 2) if among[n].text == "." and among[n + 1].text.isdigit()]
    point, digit, after = among[(start := int(random.choice(points))) : start + 3]
    moves = [(digit, point.origin), (point, point.origin + after.origin - digit.origin)]
    return Edit("point", point.points, _retype(ink, [point, digit], moves))


def _retype(ink: np.ndarray, gone: list[Character], put: list[tuple[Character, complex]]) -> Rectangle:
    def part(one: Character, move: complex = 0j) -> np.ndarray:
        left, top, right, bottom = np.add(one.box, [round(move.real), round(move.imag)] * 2)
        return ink[top:bottom, left:right]

    copies = [part(one).copy() for one, _ in put]
    for one in gone:
        part(one)[:] = 0
    for (one, origin), copy in zip(put, copies, strict=True):
        np.maximum(part(one, origin - one.origin), copy, out=part(one, origin - one.origin))
    boxes = np.array([one.box for one in gone]) * 25.4 / INK_DPI
    low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    return Rectangle(*low.tolist(), *(high - low).tolist())
