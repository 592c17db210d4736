"""The work that a batch hands to its executor. A task reads files but writes none, and can be pickled."""

import re
import sys
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from printsafe.errors import InputError
from printsafe.files.images import encode_png, load_picture
from printsafe.files.versioned import read_error
from printsafe.frame.layout import Layout, with_signed_ring
from printsafe.issuing.batch.rows import Row, title
from printsafe.issuing.drawings import PageOptions
from printsafe.issuing.recipe import Recipe
from printsafe.issuing.seal.composing import Subject, compose
from printsafe.issuing.seal.grain import require_grain
from printsafe.issuing.seal.sealing import Pictures, imprint, make_seal, new_secret
from printsafe.issuing.seal.signature import fields_to_sign, signed, unsigned_warnings
from printsafe.records.document_record import DocumentRecord, of_pdf
from printsafe.records.holder import SALUTATIONS, holder_name, name_parts
from printsafe.records.issued import Issued
from printsafe.records.register_record import Record, pack, unpack
from printsafe.typesetting.design import Design, fits
from printsafe.typesetting.sheet import Sheet

_NAME_CHARACTERS = 40


class Finding(NamedTuple):
    """What checking a row found: a fault, or else its layout and any warnings by their kind."""

    line: int
    fault: str | None
    layout: Layout | None
    warnings: dict[str, str]


class Document(NamedTuple):
    """A finished PDF. New seals come with the PNG of their cover. `pages` has each seal's record of it, by id."""

    name: str
    pdf: bytes
    records: list[Record]
    covers: list[bytes]
    pages: dict[str, DocumentRecord]


@dataclass(frozen=True)
class Workshop:
    """Makes documents by one recipe. `design` is None when each row brings its own PDF."""

    recipe: Recipe
    page: PageOptions
    design: Design | None
    headings: Mapping[str, str]

    def design_for(self, own_pdf: str | None) -> Design:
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

    def make(self, rows: Sequence[Row]) -> Document:
        """One PDF with a new seal for each row."""
        design, made = self.design_for(rows[0].stamp), []
        for row in rows:
            secret = new_secret()
            pictures, layout, _ = compose(_subject(row), self.recipe, [design], secret)
            seal, _ = make_seal(pictures, layout, self.recipe, secret, row.fields)
            seal = replace(seal, headings=dict(self.headings), expires=row.expires)
            made.append((self._signed(seal, design), pictures.cover1))
        return _new_document(design, made)

    def remake(self, olds: Sequence[tuple[Issued, np.ndarray]]) -> Document:
        """One PDF with a new seal in place of each old one, which comes with its cover."""
        design, made = self.design_for(None), []
        for old, cover in olds:
            layout = with_signed_ring(old.layout) if self.recipe.key else old.layout
            if not fits(layout, old.cell_dots, design.room):
                raise InputError(f"seal {old.id}: a signed one would not fit {design.name}; drop --sign")
            seal, _ = make_seal(Pictures(cover, None, old.mark), layout, self.recipe, new_secret(), old.fields)
            made.append((self._signed(replace(seal, headings=old.headings, expires=old.expires), design), cover))
        return _new_document(design, made)

    def redraw(self, task: tuple[str, Sequence[Record], str | None]) -> Document | InputError:
        """The PDF of this name for seals that are in the register, on any PDF of their own; or why it cannot be."""
        name, records, own_pdf = task
        try:
            pdf, pages = _draw(self.design_for(own_pdf), [unpack(record) for record in records])
        except InputError as error:
            return error
        return Document(name, pdf, list(records), [], pages)

    def _signed(self, seal: Issued, design: Design) -> Issued:
        if self.recipe.key is None:
            return seal
        page, fields = design.for_seal(seal.layout, seal.cell_dots), _printed(seal.fields, design)
        return signed(seal, self.recipe.key, fields_to_sign(page, fields, seal.headings, seal.expires, seal.layout))

    def _check(self, row: Row) -> Finding:
        from printsafe.halftone.embed import dither  # only a worker needs numba

        design, subject, secret = self.design_for(row.stamp), _subject(row), new_secret()
        is_rough = self.recipe.target_cb_cdr is None
        pictures, layout, warnings = compose(subject, self.recipe, [design], secret, rough=is_rough)
        page, fields = design.for_seal(layout, self.recipe.cell_dots), _printed(row.fields, design)
        if self.recipe.key:
            printed = fields_to_sign(page, fields, self.headings, row.expires, layout)
            warnings.update((warning, warning) for warning in unsigned_warnings(fields, printed, self.headings))
        else:
            page.check_fields(fields, self.headings)
        require_grain(dither(pictures.cover1), subject.name)
        if not is_rough:  # only embedding shows whether the target is in reach
            make_seal(pictures, layout, self.recipe, secret, {})
        if row.stamp:
            warnings.update((warning, warning) for warning in design.warnings(layout, self.recipe.cell_dots))
        return Finding(row.line, None, layout, warnings)


def _subject(row: Row) -> Subject:
    photo = None if row.photo is None else _picture(row.photo)
    return Subject(row.photo or "the rosette", photo, _picture(row.mark) if row.mark_is_image else row.mark)


def _new_document(design: Design, made: Sequence[tuple[Issued, np.ndarray]]) -> Document:
    seals = [seal for seal, _ in made]
    pdf, pages = _draw(design, seals)
    name = document_name(seals[0].fields if design.seals_per_page == 1 else {"name": "sheet"}, seals[0].id)
    return Document(name, pdf, list(map(pack, seals)), [encode_png(cover) for _, cover in made], pages)


def _draw(design: Design, seals: Sequence[Issued]) -> tuple[bytes, dict[str, DocumentRecord]]:
    """The PDF, and the records to keep with it. Every document is drawn here, be it new or drawn again."""
    imprints = [replace(imprint(seal, 1), fields=_printed(seal.fields, design)) for seal in seals]
    pdf = design.render(imprints)
    return pdf, {seal.id: record for seal, record in zip(seals, of_pdf(pdf, design.places(imprints)), strict=True)}


def _printed(fields: dict[str, str], design: Design) -> dict[str, str]:
    """The fields, with the holder's name once and only once."""
    named = dict(design.template.placeholders) if isinstance(design, Sheet) else {}
    if "name" in named and "name" not in fields and (name := holder_name(fields)):  # version 1 did not join names
        fields = {"name": name, **fields}
        if named.get("title") and SALUTATIONS.fullmatch(fields.get("title", "").lower()):
            del fields["title"]
    parts = name_parts(fields)
    spare = {"name"} if "name" not in named and parts & named.keys() else parts
    return {name: value for name, value in fields.items() if name in named or name not in spare}


def _picture(path: str) -> np.ndarray:
    try:
        status = Path(path).stat()
    except OSError as error:
        raise read_error(path, error) from error
    return _remembered(path, (status.st_mtime_ns, status.st_ctime_ns, status.st_size))


@lru_cache(maxsize=2)
def _remembered(path: str, version: object) -> np.ndarray:
    """Often every row has the same picture."""
    return load_picture(path)


def document_name(fields: Mapping[str, str], id: str) -> str:
    """A PDF's name: the letters and digits of the holder's, which are safe on any system, and the seal's id."""
    text = unicodedata.normalize("NFKC", title(fields))
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else "-" for c in text)
    encoding = sys.getfilesystemencoding()
    nameable = kept.lower().encode(encoding, "replace").decode(encoding)
    return f"{re.sub('[-?]+', '-', nameable)[:_NAME_CHARACTERS].strip('-') or 'seal'}-{id}.pdf"
