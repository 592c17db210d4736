"""The hashes of rows and options that version 1 registers hold. Nothing that goes into them may change."""

import hashlib
import json
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from printsafe.issuing.plain_values import gist
from printsafe.issuing.recipe import Recipe
from printsafe.records.issued import Issued
from printsafe.records.origin import Embedding

USUAL_EMBEDDING = Embedding("cadeed-ni", "floyd-steinberg")
USUAL_TEMPLATE = "certificate"

_TEMPLATES = (USUAL_TEMPLATE, "badge", "labels", "sheet", "film")
_METHODS = ("cadeed-ni", "refined", "cadeed-ec", "deed", "seed", "dhdced", "dhced")
_KERNELS = ("floyd-steinberg", "jarvis")


class Released(NamedTuple):
    """A row as version 1 took it. `is_current` unless an option now makes other fields of it."""

    fields: dict[str, str]
    photo: str  # its SHA-256
    mark: str | None  # the words, or an image's SHA-256; None if the table has no such column
    is_current: bool

    def key(self) -> bytes:
        """The start of its `row_key`, which ends with a count of the rows before it that are the same."""
        mark = self.mark or self.fields.get("name") or next(filter(None, self.fields.values()), "")
        said = sorted(item for item in self.fields.items() if item[1])
        return hashlib.sha256(json.dumps([said, self.photo, mark]).encode()).digest()[:16]

    def made(self, fields: dict[str, str], row_key: bytes) -> bool:
        """Whether a seal has this row's photo and mark. Its `fields` may be spelled otherwise."""
        marks = {self.mark}
        if self.mark:  # the mark was not recorded, so try what a spreadsheet may have changed it from
            marks |= {value for value in fields.values() if gist(value) == gist(self.mark)}
            marks |= {self.mark.upper(), self.mark.lower(), self.mark.title(), *map(self.mark.zfill, range(13))}
        return any(self._replace(fields=fields, mark=mark).key() == row_key[:16] for mark in marks)


def options_key(asked: Mapping[str, Any], recipe: Recipe, template: str | None, stamp: str | None) -> bytes:
    """What, besides the row, makes a document another one.

    An option that was not `asked` for counts as its version 1 default for ever, whatever it now comes to. So new
    defaults issue nothing again. A new option belongs here if it changes the seal, and must be None when not given.
    """
    sets_cell = any(asked[name] is not None for name in ("cell_dots", "cell_dpi", "profile"))
    return _hashed(
        method=asked["method"] or USUAL_EMBEDDING.method,
        kernel=asked["kernel"] or USUAL_EMBEDDING.kernel,
        strength=None if asked["strength"] is None else recipe.strength,
        target_cb_cdr=recipe.target_cb_cdr,
        decode=recipe.decode,
        squeeze=asked["squeeze"],
        cells=None if asked["cells"] is None else recipe.cells,
        printer_dpi=recipe.printer_dpi,
        cell_dots=recipe.cell_dots if sets_cell or (recipe.film and recipe.film.cell_dots) else 6.0,
        copy_check=recipe.copy_check,
        spread=recipe.profile.printer.spread_um if recipe.profile and asked["profile"] else None,
        film=_film_digest(recipe.film.share) if recipe.film else None,
        template=template,
        stamp=stamp,
    )


def recover_options(seal: Issued, key: bytes) -> tuple[str, Embedding] | None:
    """The shipped template and the method of a version 1 seal, found by trying each against its `options_key`."""
    known = {name: getattr(seal, name) for name in ("decode", "printer_dpi", "cell_dots")}
    widths, films = (None, seal.layout.width), (None, _film_digest(seal.share2))
    for template, method, kernel, squeeze, cells, film in product(
        _TEMPLATES, _METHODS, _KERNELS, (False, True), widths, films
    ):
        tried = {"template": template, "method": method, "kernel": kernel, "squeeze": squeeze, "cells": cells}
        if _hashed(**known, **tried, film=film, copy_check=seal.patch is not None) == key:
            return template, Embedding(method, kernel, on_film=film is not None)
    return None


def _film_digest(share: np.ndarray) -> str:
    return hashlib.sha256(np.packbits(share).tobytes()).hexdigest()


def _hashed(**options: object) -> bytes:
    given = sorted((name, value) for name, value in options.items() if value is not None and value is not False)
    return hashlib.sha256(json.dumps(given).encode()).digest()[:16]
