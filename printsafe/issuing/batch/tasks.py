"""The work that a batch hands to its executor. A task reads files but writes none, and can be pickled."""

import re
import sys
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.images import encode_png, load_picture
from printsafe.files.memory import InputFile, MemoryFile
from printsafe.files.versioned import read_error
from printsafe.frame.layout import Layout, with_signed_ring
from printsafe.issuing.batch.contact_sheet import thumbnail
from printsafe.issuing.batch.rows import Row, title
from printsafe.issuing.drawings import PageOptions
from printsafe.issuing.photos.framing import Framing, study
from printsafe.issuing.photos.portrait import colour_portrait
from printsafe.issuing.recipe import Recipe
from printsafe.issuing.seal.composing import Subject, compose
from printsafe.issuing.seal.grain import require_grain
from printsafe.issuing.seal.sealing import Pictures, imprint, make_seal, new_secret
from printsafe.issuing.seal.signature import fields_to_sign, message_bytes, signed, unsigned_warnings
from printsafe.languages.dates import written_out
from printsafe.records.document_record import DocumentRecord, of_pdf
from printsafe.records.holder import SALUTATIONS, holder_name, name_parts
from printsafe.records.issued import Issued
from printsafe.records.register_record import Record, pack, unpack
from printsafe.typesetting.design import Design, fits
from printsafe.typesetting.fonts import normalised

_NAME_CHARACTERS = 40


class Prepared(NamedTuple):
    """A row's pictures, ready to be made into a seal. `portrait` is the JPEG for a {photo}."""

    pictures: Pictures
    layout: Layout
    portrait: bytes | None


class Finding(NamedTuple):
    """What checking a row found: a fault, or else its layout and any warnings by their kind.

    `doubt` says why its photo needs a look. Only a dry run asks how full the page is, and for a thumbnail.
    """

    line: int
    fault: str | None
    layout: Layout | None
    warnings: dict[str, str]
    prepared: Prepared | None = None
    doubt: str | None = None
    fullness: float = 0.0
    thumbnail: bytes = b""


class Redrawing(NamedTuple):
    """A PDF to draw for seals that are in the register. A {photo} takes the stored `portrait`, or else `photo`."""

    name: str
    records: Sequence[Record]
    own_pdf: StrPath | None = None
    portrait: bytes | None = None
    photo: InputFile | None = None


class Document(NamedTuple):
    """A finished PDF. New seals come with the PNG of their cover. `pages` has each seal's record of it, by id."""

    name: str
    pdf: bytes
    records: list[Record]
    covers: list[bytes]
    pages: dict[str, DocumentRecord]
    portrait: bytes | None = None  # the colour photo that it prints


@dataclass(frozen=True)
class Workshop:
    """Makes documents by one recipe. `design` is None when each row brings its own PDF."""

    recipe: Recipe
    page: PageOptions
    design: Design | None
    headings: Mapping[str, str]
    is_dry_run: bool = False

    def design_for(self, own_pdf: StrPath | None) -> Design:
        return self.design or replace(self.page, stamp=own_pdf).open(self.recipe)

    def check(self, rows: Sequence[Row]) -> list[Finding]:
        """Do everything that could refuse these rows."""
        findings = []
        for row in rows:
            try:
                findings.append(self._check(row))
            except InputError as error:
                findings.append(Finding(row.line, str(error), None, {}))
        return findings

    def make(self, rows: Sequence[tuple[Row, Prepared | None]]) -> Document:
        """One PDF with a new seal for each row, which comes with any pictures that its check prepared."""
        design, made = self.design_for(rows[0][0].stamp), []
        for row, prepared in rows:
            secret = new_secret()
            pictures, layout, portrait = prepared or self._prepare(design, row, _subject(row), secret)[0]
            seal, _ = make_seal(pictures, layout, self.recipe, secret, row.fields)
            seal = replace(seal, headings=dict(self.headings), expires=row.expires)
            made.append((self._signed(seal, design), pictures.cover1))
        return self._new_document(design, made, portrait)

    def remake(self, olds: Sequence[tuple[Issued, np.ndarray]], portrait: bytes | None) -> Document:
        """One PDF with a new seal in place of each old one, which comes with its cover."""
        design, made = self.design_for(None), []
        for old, cover in olds:
            layout = old.layout
            if self.recipe.key:
                needed = message_bytes(design, self._printed(old.fields, design), old.headings, old.expires)
                layout = with_signed_ring(layout, needed)
            if not fits(layout, old.cell_dots, design.room):
                raise InputError(f"seal {old.id}: a signed one would not fit {design.name}; drop --sign")
            seal, _ = make_seal(Pictures(cover, None, old.mark), layout, self.recipe, new_secret(), old.fields)
            made.append((self._signed(replace(seal, headings=old.headings, expires=old.expires), design), cover))
        return self._new_document(design, made, portrait)

    def redraw(self, task: Redrawing) -> Document | InputError:
        """The PDF, or why it cannot be drawn."""
        try:
            design = self.design_for(task.own_pdf)
            portrait = task.portrait or self._portrait(design, task.photo)
            pdf, pages = self._draw(design, [unpack(record) for record in task.records], portrait)
        except InputError as error:
            return error
        return Document(task.name, pdf, list(task.records), [], pages, portrait)

    def _portrait(self, design: Design, photo: InputFile | None, framing: Framing | None = None) -> bytes | None:
        if photo is None or design.portrait_dots is None:
            return None
        return colour_portrait(photo, design.portrait_dots, self.recipe.printer_dpi, framing)

    def _prepare(self, design: Design, row: Row, subject: Subject, secret: bytes) -> tuple[Prepared, dict[str, str]]:
        """The row's pictures, and the warnings about them."""
        recipe = self.recipe
        if recipe.key:
            needed = message_bytes(design, self._printed(row.fields, design), self.headings, row.expires)
            recipe = replace(recipe, message_bytes=needed)
        pictures, layout, warnings = compose(subject, recipe, [design], secret)
        return Prepared(pictures, layout, self._portrait(design, row.photo, subject.framing)), warnings

    def _signed(self, seal: Issued, design: Design) -> Issued:
        if self.recipe.key is None:
            return seal
        page, fields = design.for_seal(seal.layout, seal.cell_dots), self._printed(seal.fields, design)
        return signed(seal, self.recipe.key, fields_to_sign(page, fields, seal.headings, seal.expires, seal.layout))

    def _check(self, row: Row) -> Finding:
        from printsafe.halftone.embed import dither  # only a worker needs numba

        design, subject, secret = self.design_for(row.stamp), _subject(row), new_secret()
        prepared, warnings = self._prepare(design, row, subject, secret)
        pictures, layout, _ = prepared
        page, fields = design.for_seal(layout, self.recipe.cell_dots), self._printed(row.fields, design)
        if self.recipe.key:
            printed = fields_to_sign(page, fields, self.headings, row.expires, layout)
            warnings.update((warning, warning) for warning in unsigned_warnings(fields, printed, self.headings))
        else:
            page.check_fields(fields, self.headings)
        require_grain(dither(pictures.cover1), subject.name)
        if self.recipe.target_cb_cdr is not None:  # only embedding shows whether the target is in reach
            make_seal(pictures, layout, self.recipe, secret, {})
        if row.stamp:
            found = design.warnings(layout, self.recipe.cell_dots)
            warnings.update((warning.rpartition(": ")[2], warning) for warning in found)
        preview = (page.fullness(fields), thumbnail(pictures.cover1)) if self.is_dry_run else (0.0, b"")
        is_photo = subject.framing is not None and not subject.framing.is_logo  # a rosette follows its seal's secret
        # One picture for all need not show a face.
        doubt = subject.framing.doubt if subject.framing and row.has_own_photo else None
        return Finding(row.line, None, layout, warnings, prepared if is_photo else None, doubt, *preview)

    def _new_document(
        self, design: Design, made: Sequence[tuple[Issued, np.ndarray]], portrait: bytes | None
    ) -> Document:
        seals = [seal for seal, _ in made]
        pdf, pages = self._draw(design, seals, portrait)
        name = document_name(seals[0].fields if design.seals_per_page == 1 else {"name": "sheet"}, seals[0].id)
        return Document(name, pdf, list(map(pack, seals)), [encode_png(cover) for _, cover in made], pages, portrait)

    def _draw(
        self, design: Design, seals: Sequence[Issued], portrait: bytes | None
    ) -> tuple[bytes, dict[str, DocumentRecord]]:
        """The PDF, and the records to keep with it. Every document is drawn here, be it new or drawn again."""
        imprints = [
            replace(imprint(seal, 1), fields=self._printed(seal.fields, design), portrait=portrait) for seal in seals
        ]
        pdf = design.render(imprints)
        return pdf, {seal.id: record for seal, record in zip(seals, of_pdf(pdf, design.places(imprints)), strict=True)}

    def _printed(self, fields: dict[str, str], design: Design) -> dict[str, str]:
        """The fields, with the holder's name once and only once, and with dates in the page's language."""
        named = design.named
        if "name" in named and "name" not in fields and (name := holder_name(fields)):  # version 1 did not join names
            fields = {"name": name, **fields}
            if named.get("title") and SALUTATIONS.fullmatch(fields.get("title", "").lower()):
                del fields["title"]
        parts, language = name_parts(fields), self.recipe.house.language
        spare = {"name"} if "name" not in named and parts & named.keys() else parts
        return {
            name: written_out(text, language) for name, text in fields.items() if name in named or name not in spare
        }


def _subject(row: Row) -> Subject:
    mark = _picture(row.mark)[0] if row.mark_is_image else str(row.mark)
    if row.photo is None:
        return Subject("the rosette", None, mark)
    photo, framing = _picture(row.photo)
    return Subject(str(row.photo), photo, mark, framing=framing())


def _picture(path: InputFile) -> tuple[np.ndarray, Callable[[], Framing]]:
    if isinstance(path, MemoryFile):
        return _remembered(path, None)
    try:
        status = Path(path).stat()
    except OSError as error:
        raise read_error(path, error) from error
    return _remembered(Path(path), (status.st_mtime_ns, status.st_ctime_ns, status.st_size))


@lru_cache(maxsize=2)
def _remembered(path: InputFile, version: object) -> tuple[np.ndarray, Callable[[], Framing]]:
    """Often every row has the same picture."""
    picture = load_picture(path)
    return picture, cache(lambda: study(picture))


def document_name(fields: Mapping[str, str], id: str) -> str:
    """A PDF's name: the letters and digits of the holder's, which are safe on any system, and the seal's id."""
    text = normalised(title(fields), "NFKC")
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else "-" for c in text)
    encoding = sys.getfilesystemencoding()
    nameable = kept.lower().encode(encoding, "replace").decode(encoding)
    return f"{re.sub('[-?]+', '-', nameable)[:_NAME_CHARACTERS].strip('-') or 'seal'}-{id}.pdf"
