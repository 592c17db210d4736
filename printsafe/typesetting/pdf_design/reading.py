"""Reads an office's PDF into a design: its placeholders are found, and their lines are taken off the page."""

import io
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import chain, product
from pathlib import Path
from typing import NamedTuple

import pikepdf
from pikepdf import Matrix, Rectangle
from reportlab.lib.units import mm

from printsafe.errors import InputError
from printsafe.files.pdf.pages import page_facts
from printsafe.files.tables.spreadsheets import field_name
from printsafe.frame.layout import Box
from printsafe.typesetting.fonts import Font, quoted, with_fallbacks
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.own_pdf import OwnPage, draw_page, measure_page, opened, refuse_unstampable
from printsafe.typesetting.paper import POINTS_PER_INCH
from printsafe.typesetting.pdf_design.content import Contents, Glyph, Shape, Streams
from printsafe.typesetting.pdf_design.design import PdfDesign
from printsafe.typesetting.pdf_design.encodings import PdfFont
from printsafe.typesetting.pdf_design.font_match import match_font
from printsafe.typesetting.pdf_design.lines import TextLine, Typed, find_lines
from printsafe.typesetting.pdf_design.room import SURVEY_DPI, Survey
from printsafe.typesetting.pdf_design.setting import OpenLine, open_line, underlines
from printsafe.typesetting.placeholders import OTHER_FIELDS, placeholders

_SEAL = "seal"
_PHOTO = re.compile(r"photo(?: (\d{1,3}) ?[x×] ?(\d{1,3})(?: ?mm)?)?")
_USUAL_PHOTO = (30 * mm, 40 * mm)
_PHOTO_FRAME = (15 * mm, 90 * mm)  # the sides of a box round {photo} that is taken to be meant for it
_SHADOW_EMS = 0.8  # how far a shadow reaches; more would take a ribbon behind the text for one
_LARGEST_PAGE = 1300 * mm  # A0 fits; a page is drawn whole to find its lines' room


class _Page(NamedTuple):
    own: OwnPage
    contents: Contents
    lines: list[TextLine]

    @property
    def open_lines(self) -> list[TextLine]:
        return [line for line in self.lines if line.placeholders]


def open_design(path: Path, dpi: int, house: HouseStyle) -> PdfDesign:
    """Raises InputError, with the remedy, if the PDF cannot serve as a design."""
    page_facts(path)  # which refuses a damaged file, where pikepdf would mend it in silence
    with opened(path) as pdf:
        streams = Streams(pdf)
        try:
            read = [_read_page(path, streams, number, dpi) for number in range(1, len(pdf.pages) + 1)]
        except OverflowError:
            raise InputError(f"{path}: the design has too many shapes; save its artwork as a picture") from None
        pages = [page for page in read if page.open_lines]
        _refuse_broken(path, read)
        _refuse_unseen(path, pages)
        seal_page, seal = _seal(path, pages)
        designed = _saved(pdf)
        rules = {line: underlines(line, page.contents.shapes) for page in pages for line in page.open_lines}
        shadows = (shadow for page in pages for shadow in _shadows(page))
        streams.erase((letter.glyph for line in rules for letter in line.letters), chain(shadows, *rules.values()))
        bare, fonts = _saved(pdf), _Fonts(path, (glyph for page in read for glyph in page.contents.glyphs), house)
        lines = [line for page in pages for line in _open_lines(path, page, designed, bare, rules, fonts)]
        for page in pages:
            sheet = pdf.pages[page.own.number - 1]
            page.own.make_ready(pdf, sheet)
            streams.borrow(sheet, " ".join(line.drawing for line in lines if line.page == page.own.number))
        _forget_placeholders(pdf)
        bare = _saved(pdf, encryption=pdf.is_encrypted)
    photos = [(page.own.number, _in_dots(box, dpi)) for page in pages for box in _photo_boxes(page)]
    printed = (line for line in seal_page.lines if not line.placeholders or _fields(line))
    texts = [_in_dots(_box(line, line.left, line.right), dpi) for line in printed]
    x, y, width, height = _in_dots(seal, dpi)
    owns, centre = {page.own.number: page.own for page in pages}, (x + width // 2, y + height // 2)
    return PdfDesign(path, bare, owns, lines, seal_page.own.number, centre, photos, texts, house, fonts.notes)


def _read_page(path: Path, streams: Streams, number: int, dpi: int) -> _Page:
    sheet = streams.pdf.pages[number - 1]
    refuse_unstampable(path, streams.pdf, sheet)
    own = measure_page(path, sheet, number, dpi)
    if max(own.size) * POINTS_PER_INCH / dpi > _LARGEST_PAGE:
        raise InputError(f"{path}: page {number} is larger than A0; save the design at the size that it is printed")
    contents = streams.read(sheet, Matrix(*own.grid.matrix).inverse())
    return _Page(own, contents, find_lines(contents.glyphs, partial(_is_ruled, contents.shapes)))


def _is_ruled(shapes: Sequence[Shape], row: TextLine, start: float, stop: float) -> bool:
    """Whether the side of a table's cell, or of a panel, lies in this gap."""
    boxes = map(row.to_page.inverse().transform, (shape.box for shape in shapes))
    height = row.baseline + 0.3 * row.size
    return any(box.lly < height < box.ury and (start < box.llx < stop or start < box.urx < stop) for box in boxes)


def _refuse_broken(path: Path, pages: Sequence[_Page]) -> None:
    """A placeholder that a line break has cut in two, or that lacks a brace, would be printed as it is."""
    for line in (line for page in pages for line in page.lines if line.stray_braces):
        if any(map(str.isalpha, line.text)):
            raise InputError(
                f"{path}: {quoted(line.text.strip())} has a brace with no partner; keep each placeholder whole and on "
                "one line, as {Date_of_birth} is"
            )
    if not any(page.open_lines for page in pages):
        has_text = any(line.text.strip() for page in pages for line in page.lines)
        remedy = (
            "type {Name} and {seal} into the design and save it as a PDF again, or seal it as it is with --stamp"
            if has_text
            else "its letters are pictures or outlines, so save it again with its text kept as text, "
            "or make it the `background` of a template"
        )
        raise InputError(f"{path}: the design has no placeholders; {remedy}")


def _refuse_unseen(path: Path, pages: Sequence[_Page]) -> None:
    """Lettering with an effect is saved as a picture or a stencil, with unseen text over it for searching."""
    for page in pages:
        for line in (line for line in page.open_lines if _fields(line) and not line.is_seen):
            twins = (other for other in page.open_lines if other.is_seen and other.text == line.text)
            if not any(abs(other.baseline - line.baseline) < line.size for other in twins):  # or it is their shadow's
                raise InputError(
                    f"{path}: {quoted(line.text.strip())} has an effect, such as a gradient, that a value cannot be "
                    "given; make it plain text in one colour"
                )


def _shadows(page: _Page) -> Iterable[Shape]:
    """A soft shadow or a glow is a picture of the placeholder itself, and so must go with it."""
    for line, overlay in product(page.open_lines, page.contents.overlays):
        box, text = line.to_page.inverse().transform(overlay.box), line.baseline + 0.3 * line.size
        offs = box.llx - line.left, box.urx - line.right, (box.lly + box.ury) / 2 - text
        if max(map(abs, offs)) < _SHADOW_EMS * line.size and box.height < 3 * line.size:
            yield overlay


def _seal(path: Path, pages: Sequence[_Page]) -> tuple[_Page, Rectangle]:
    found = [
        (page, _typed_box(line, typed))
        for page in pages
        for line in page.open_lines
        for typed in line.placeholders
        if field_name(typed.words) == _SEAL
    ]
    if not found:
        raise InputError(f"{path}: the design has no {{seal}}; type that where the middle of the seal should be")
    (page, first), *others = found
    # A shadow is the same placeholder, drawn again.
    if any(other is not page or abs(box.llx - first.llx) + abs(box.lly - first.lly) > 5 for other, box in others):
        raise InputError(f"{path}: the design has {{seal}} more than once; a document has one seal, so keep one")
    return page, first


def _photo_boxes(page: _Page) -> Iterable[Rectangle]:
    for line in page.open_lines:
        for typed in line.placeholders:
            if photo := _PHOTO.fullmatch(field_name(typed.words)):
                at = _typed_box(line, typed)
                boxes = (shape.box for shape in page.contents.shapes if at <= shape.box)
                frames = [
                    box
                    for box in boxes
                    if all(_PHOTO_FRAME[0] < side < _PHOTO_FRAME[1] for side in (box.width, box.height))
                ]
                if frames and not photo[1]:
                    yield min(frames, key=lambda box: box.width * box.height)
                    continue
                width, height = (max(5, int(side)) * mm for side in photo.groups()) if photo[1] else _USUAL_PHOTO
                x, y = (at.llx + at.urx - width) / 2, (at.lly + at.ury - height) / 2
                yield Rectangle(x, y, x + width, y + height)


def _fields(line: TextLine) -> list[Typed]:
    names = ((typed, field_name(typed.words)) for typed in line.placeholders)
    return [typed for typed, name in names if name != _SEAL and not _PHOTO.fullmatch(name)]


def _open_lines(
    path: Path, page: _Page, designed: bytes, bare: bytes, rules: dict[TextLine, list[Shape]], fonts: "_Fonts"
) -> Iterable[OpenLine]:
    number, (width, height) = page.own.number, (side * POINTS_PER_INCH / page.own.grid.dpi for side in page.own.size)
    pictures = draw_page(designed, number, SURVEY_DPI), draw_page(bare, number, SURVEY_DPI)
    survey = Survey(*pictures, Rectangle(0, -height, width, 0), page.lines, page.contents.shapes)
    for line, room in survey.rooms().items():
        for typed in (fields := _fields(line)):
            try:
                if placeholders(f"{{{typed.words}}}")[0].name == OTHER_FIELDS:
                    raise ValueError(f"{{{OTHER_FIELDS}}} needs a template in TOML")
            except ValueError as error:
                raise InputError(f"{path}: {error}; correct that placeholder") from error
        opened = open_line(line, number, room, rules[line], fields, fonts.for_values)
        has_words = len(line.inked) > sum(typed.stop - typed.start for typed in line.placeholders)
        if line.is_seen and (fields or has_words):
            yield opened


class _Fonts:
    """The fonts for values, each looked for once. `notes` name those that had to be replaced."""

    def __init__(self, path: Path, glyphs: Iterable[Glyph], house: HouseStyle) -> None:
        self._path, self._house = path, house
        self._glyphs: defaultdict[PdfFont, list[Glyph]] = defaultdict(list)
        for glyph in glyphs:
            self._glyphs[glyph.font].append(glyph)
        self.for_values = cache(self._for_values)
        self.notes: list[str] = []

    def _for_values(self, pdf_font: PdfFont) -> tuple[Font, ...]:
        font, is_own = match_font(pdf_font, self._glyphs[pdf_font], self._house.fonts)
        note = (
            f"{self._path}: {f'the font {pdf_font.name}' if pdf_font.name else 'one of its fonts'} is not installed, "
            f"so values are set in {font.name}, which is the nearest; install it, or give its file with --font"
        )
        if not is_own and note not in self.notes:
            self.notes.append(note)
        return with_fallbacks((font,), self._house.fonts)


def _forget_placeholders(pdf: pikepdf.Pdf) -> None:
    """Word processors copy headings into bookmarks, and into the text that is read aloud."""
    for item in pdf.objects:
        for key in ("/Title", "/T", "/ActualText", "/Alt") if isinstance(item, pikepdf.Dictionary) else ():
            if isinstance(text := item.get(key), pikepdf.String) and re.search(r"\{.*\}", str(text)):
                if key == "/Title":
                    item[key] = " ".join(re.sub(r"\{+[^{}]*\}+", "…", str(text)).split())
                else:
                    del item[key]


def _box(line: TextLine, left: float, right: float) -> Rectangle:
    return line.to_page.transform(
        Rectangle(left, line.baseline - 0.1 * line.size, right, line.baseline + 0.7 * line.size)
    )


def _typed_box(line: TextLine, typed: Typed) -> Rectangle:
    return _box(line, line.letters[typed.start].left, line.letters[typed.stop - 1].right)


def _in_dots(box: Rectangle, dpi: int) -> Box:
    return Box(*(round(length * dpi / POINTS_PER_INCH) for length in (box.llx, -box.ury, box.width, box.height)))


def _saved(pdf: pikepdf.Pdf, *, encryption: bool = False) -> bytes:
    pdf.save(output := io.BytesIO(), encryption=encryption, fix_metadata_version=False)
    return output.getvalue()
