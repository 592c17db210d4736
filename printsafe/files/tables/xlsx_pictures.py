"""The pictures in an Excel workbook: those placed in cells, which are read, and those that float over the sheet."""

import posixpath
import zipfile
from functools import cache, cached_property
from xml.etree.ElementTree import Element, fromstring

from printsafe.files.memory import MemoryFile
from printsafe.files.tables.worksheets import PICTURE_NOT_READ, PictureCell
from printsafe.limits import MAX_WORKBOOK_BYTES

_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


def related(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that this one refers to, by the id of the reference."""
    folder, name = posixpath.split(part)
    return {
        link.get("Id", ""): (
            link.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"),
        )
        for link in _root(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
    }


def floating_picture_rows(archive: zipfile.ZipFile, sheet: str) -> list[int]:
    """The row in which each begins."""
    drawings = (_root(archive, part) for kind, part in related(archive, sheet).values() if kind == "drawing")
    pictures = (anchor for drawing in drawings for anchor in drawing if anchor.find("{*}pic") is not None)
    return [int(picture.findtext("{*}from/{*}row", "0")) + 1 for picture in pictures]


class PicturesInCells:
    """Such a cell holds an error, and the number of a "rich value" that leads through four parts to the picture."""

    def __init__(self, archive: zipfile.ZipFile, workbook: str) -> None:
        self._archive, self._workbook = archive, workbook
        self._picture, self._part = cache(self._load_picture), cache(self._load_part)
        self._room = MAX_WORKBOOK_BYTES * 4

    def in_cell(self, metadata: str | None) -> str | None:
        """The picture, or a note that it cannot be read. None if the cell holds no picture."""
        if not metadata:
            return None
        try:
            known = self._part("sheetMetadata")
            block = known.findall("{*}valueMetadata")[0][int(metadata) - 1][0].attrib["v"]
            rich = known.findall("{*}futureMetadata[@name='XLRICHVALUE']")[0][int(block)].findall(".//{*}rvb")[0]
            value = self._part("rdRichValue")[int(rich.attrib["i"])]
            structure = self._part("rdRichValueStructure")[int(value.attrib["s"])]
        except (LookupError, ValueError):
            return None
        if "image" not in structure.get("t", "").lower():
            return None
        try:
            fields = {key.get("n"): field.text or "" for key, field in zip(structure, value, strict=False)}
            link = self._part("richValueRel")[int(fields["_rvRel:LocalImageIdentifier"])].attrib[_ID]
            return self._picture(self._images[link][1])
        except (LookupError, ValueError):
            return PICTURE_NOT_READ

    @cached_property
    def _names(self) -> dict[str, str]:
        return dict(related(self._archive, self._workbook).values())

    @cached_property
    def _images(self) -> dict[str, tuple[str, str]]:
        return related(self._archive, self._names["richValueRel"])

    def _load_part(self, kind: str) -> Element:
        return _root(self._archive, self._names[kind])

    def _load_picture(self, name: str) -> str:
        self._room -= self._archive.getinfo(name).file_size
        if self._room < 0:
            return PICTURE_NOT_READ
        return PictureCell.of(MemoryFile(f"the workbook's {posixpath.basename(name)}", self._archive.read(name)))


def _root(archive: zipfile.ZipFile, name: str) -> Element:
    """A part that is missing has nothing in it."""
    return fromstring(archive.read(name)) if name in archive.NameToInfo else Element("")
