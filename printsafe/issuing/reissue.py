"""Reprints and replaces documents from the register alone."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

import msgspec
import numpy as np

from printsafe.errors import InputError
from printsafe.issuing.batch.print_folder import PrintFolder
from printsafe.issuing.batch.rows import title
from printsafe.issuing.batch.tasks import Document, Redrawing, Workshop, document_name
from printsafe.issuing.drawings import Files, PageOptions, describe, issued_cover, restore
from printsafe.issuing.recipe import Film, Recipe, plan_recipe
from printsafe.issuing.version1 import USUAL_EMBEDDING, USUAL_TEMPLATE, recover_options
from printsafe.records.history import Earlier, History
from printsafe.records.issued import Issued
from printsafe.records.origin import Embedding, Origin, stored_name
from printsafe.records.register_file import damaged
from printsafe.signing.keys import PrivateKey
from printsafe.typesetting.house_style import HouseStyle


class Reissue:
    """Work on seals that are in `register`. `warnings` says what a version 1 record left to be guessed.

    `key` signs replacements.
    """

    def __init__(self, register: History, folder: PrintFolder, key: PrivateKey | None = None) -> None:
        self._register, self._folder, self._key = register, folder, key
        self._files: Files = {}  # those of version 1 seals' drawings, which the register does not have yet
        self.warnings: list[str] = []

    def reprint(self, seals: Sequence[Earlier]) -> list[Document]:
        """The same seals on the same pages. Those that shared a sheet share one again."""
        documents = []
        for group in _by_document(seals):
            first, ids = group[0], [seal.id for seal in group]
            is_whole = ids == self._register.standing_on(first.document)
            name = first.document if is_whole else document_name({"name": f"reprint {title(first.fields)}"}, first.id)
            origin = self._origin(first)
            with self._workshop(first, origin) as shop:
                document = shop.redraw(
                    Redrawing(name, list(map(self._register.record, ids)), None, self._portrait(origin))
                )
            if isinstance(document, InputError):
                raise document
            documents.append((document, origin.drawing.look))
        for document, look in documents:
            self._folder.record(document, look)
        self._warn_of_expired(seals)
        return [document for document, _ in documents]

    def replace(self, seals: Sequence[Earlier]) -> list[tuple[list[Earlier], Document]]:
        """New seals that say what these do. All are recorded, and the old ones revoked, or none is."""
        made = []
        for group in _by_document(seals):
            origins = [self._origin(seal) for seal in group]
            with self._workshop(group[0], origins[0]) as shop:
                olds = [
                    (self._issued(seal), self._cover(seal, origin)) for seal, origin in zip(group, origins, strict=True)
                ]
                made.append((group, origins, shop.remake(olds, self._portrait(origins[0]))))
        register = self._register
        with register.writing():
            register.store(self._files)
            for group, origins, document in made:
                if not register.add(document.name, group[0].options_key, [(None, one) for one in document.records]):
                    raise damaged(register.path)
                for old, origin, record, cover in zip(group, origins, document.records, document.covers, strict=True):
                    require_unreplaced(register.path, register.seal(old.id))  # another run may have been first
                    register.store({(name := stored_name(cover, ".png")): cover})
                    register.set_origin(record.id, msgspec.structs.replace(origin, cover=name))
                    register.replace(old.id, record.id)
                    register.pass_row_key(old, record.id)
                self._folder.record(document, origins[0].drawing.look)
        self._warn_of_expired(seals)
        return [(group, document) for group, _, document in made]

    def _issued(self, seal: Earlier) -> Issued:
        issued = self._register.find(seal.id)
        assert issued is not None
        return issued

    def _origin(self, seal: Earlier) -> Origin:
        if seal.origin:
            return seal.origin
        issued = self._issued(seal)
        found = recover_options(issued, seal.options_key)
        template, embedding = found or (USUAL_TEMPLATE, USUAL_EMBEDDING)
        options = PageOptions(template=template)
        drawing, files = describe(options.open(_recipe(issued, embedding, HouseStyle())), options, HouseStyle())
        self._files |= files
        self.warnings.append(
            f"seal {seal.id}: an earlier printsafe issued it and kept no copy of its page, so it is drawn on A4 with "
            f"today's template {template}{'' if found else ', though it may have had a template or PDF of its own'}; "
            "if that is wrong, run `printsafe issue` on its table as before, which records the page"
        )
        return Origin(drawing, embedding)

    def _cover(self, seal: Earlier, origin: Origin) -> np.ndarray:
        if not origin.cover:
            self.warnings.append(
                f"seal {seal.id}: its photo was not kept, so the new one is made from its dots, and is softer"
            )
        return issued_cover(self._register, seal)

    @contextmanager
    def _workshop(self, seal: Earlier, origin: Origin) -> Iterator[Workshop]:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            options, house = restore(origin.drawing, self._stored, Path(folder))
            recipe = _recipe(self._issued(seal), origin.embedding, house)
            yield Workshop(replace(recipe, key=self._key), options, options.open(recipe), {})

    def _portrait(self, origin: Origin) -> bytes | None:
        return self._register.stored(origin.portrait) if origin.portrait else None

    def _stored(self, name: str) -> bytes:
        return self._files.get(name) or self._register.stored(name)

    def _warn_of_expired(self, seals: Sequence[Earlier]) -> None:
        expired = (seal for seal in seals if seal.expires and seal.expires < date.today())
        self.warnings += [
            f"seal {seal.id}: its last day was {seal.expires}, so this verifies as expired" for seal in expired
        ]


def require_unreplaced(register: Path, seal: Earlier) -> None:
    if seal.replaced_by:
        raise InputError(f"{register}: seal {seal.id} was replaced by {seal.replaced_by}; reprint or replace that one")


def _by_document(seals: Sequence[Earlier]) -> list[list[Earlier]]:
    groups: dict[str, list[Earlier]] = {}
    for seal in sorted(seals, key=lambda seal: seal.number):
        groups.setdefault(seal.document, []).append(seal)
    return list(groups.values())


def _recipe(seal: Issued, embedding: Embedding, house: HouseStyle) -> Recipe:
    """The recipe for a seal like this one. Its cover is stored as it was prepared, so nothing more is done to that."""
    recipe = plan_recipe(
        method=embedding.method, strength=embedding.strength, target_cb_cdr=embedding.target_cb_cdr, decode=seal.decode,
        kernel=embedding.kernel, printer_dpi=seal.printer_dpi, copy_check=seal.patch is not None,
    )  # fmt: skip
    return replace(recipe, cell_dots=seal.cell_dots, film=Film(seal.share2) if embedding.on_film else None, house=house)
