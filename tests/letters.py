"""Small documents of several pages, which are quick to scan and to compare."""

import io

from reportlab.pdfgen.canvas import Canvas
from whole.papers import font

import printsafe
from tests.documents import PHOTO

_TOPICS = ("Salary for month", "Leave taken in week", "Travel claim number", "Hours worked on day")


def letter(name, pages=2, sum="38,500", lines=9):
    """Each page has its own words, and the first has the name and the sum."""
    canvas = Canvas(file := io.BytesIO(), pagesize=(300, 340), invariant=True)
    for page in range(pages):
        canvas.setFont(font("garamond"), 12)
        canvas.drawString(25, 312, f"Page {page + 1}" if page else f"{name} is paid {sum} a year")
        for row in range(lines):
            canvas.drawString(
                25, 290 - 15 * row, f"{_TOPICS[page % 4]} {row + 1} came to {(row + page) * 37 % 89 + 10}"
            )
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def stamped_letter(folder, register, name="Maria Keller", pages=2):
    """The issued PDF of a letter whose seal is on its last page."""
    (source := folder / f"{name}.pdf").write_bytes(letter(name, pages))
    options = {"stamp": source, "page": pages, "at": (60, 70), "cover": PHOTO, "cells": 96}
    printsafe.issue([{"name": name}], register, folder / name, **options)
    return next((folder / name).glob("*.pdf"))
