"""What a PDF may show in one viewer and not in another: layers and comments that are switched off, and scripts."""

import hashlib
import io
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import pikepdf

from printsafe.files.pdf.repair import FAULTS
from printsafe.files.pictures.decoding import quietly

_PRINTS, _UNSEEN = 4, 1 | 2 | 32  # an annotation's flags: Print; Invisible, Hidden and NoView
_DEEPEST = 32


class Hidden(NamedTuple):
    """`unveiled` is the file with every layer and comment switched on, or None if none can be off.

    `scripts` has a hash of each piece of JavaScript or XFA, and of each attached file.
    """

    unveiled: bytes | None
    scripts: frozenset[bytes]


def find_hidden(file: BinaryIO) -> Hidden | None:
    """None if the file's structure cannot be read."""
    try:
        with quietly(), pikepdf.open(file) as pdf:
            scripts = frozenset(hashlib.sha256(one).digest() for item in pdf.objects for one in _scripts(item))
            notes = [note for page in pdf.pages for note in _notes(page) if int(note.get("/F", 0)) & _UNSEEN]
            if not notes and "/OCProperties" not in pdf.Root:
                return Hidden(None, scripts)
            for note in notes:
                note.F = _PRINTS
            for item in pdf.objects:
                if isinstance(item, pikepdf.Dictionary) and item.get("/Type") in ("/OCG", "/OCMD"):
                    for key in set(item.keys()) & {"/Usage", "/OCGs", "/VE", "/P"}:
                        del item[key]
            pdf.Root.OCProperties = pikepdf.Dictionary()
            pdf.save(unveiled := io.BytesIO(), compress_streams=False, fix_metadata_version=False)
            return Hidden(unveiled.getvalue(), scripts)
    except FAULTS:
        return None


def _notes(page: pikepdf.Page) -> Iterator[Any]:
    notes = page.obj.get("/Annots")
    for note in notes.as_list() if isinstance(notes, pikepdf.Array) else ():
        if isinstance(note, pikepdf.Dictionary) and note.get("/Subtype") != "/Popup":
            yield note


def _scripts(item: Any, depth: int = 0) -> Iterator[bytes]:
    """Those in an object and in what is written inside it. What it only refers to has its own turn."""
    if depth > _DEEPEST or not isinstance(item, pikepdf.Dictionary | pikepdf.Array):
        return
    for key, value in item.items() if isinstance(item, pikepdf.Dictionary) else enumerate(item.as_list()):
        if key in ("/JS", "/XFA"):
            parts = value.as_list() if isinstance(value, pikepdf.Array) else [value]
            yield b"".join(one.read_bytes() if isinstance(one, pikepdf.Stream) else bytes(one) for one in parts)
        elif key == "/EF" and isinstance(value, pikepdf.Dictionary):
            yield from (one.read_raw_bytes() for _, one in value.items() if isinstance(one, pikepdf.Stream))
        elif isinstance(value, pikepdf.Object) and not value.is_indirect:
            yield from _scripts(value, depth + 1)
