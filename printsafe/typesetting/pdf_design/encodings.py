"""A PDF's font, as far as finding text needs it: which characters its codes stand for, and how wide they are."""

import re
from typing import Any, NamedTuple

import pikepdf
from fontTools.agl import toUnicode
from reportlab.pdfbase import pdfmetrics

_CODECS = {"/WinAnsiEncoding": "cp1252", "/MacRomanEncoding": "mac_roman"}
_HEX = re.compile(rb"<([0-9A-Fa-f\s]*)>")
_RANGE = re.compile(rb"<([0-9A-Fa-f]+)>\s*<([0-9A-Fa-f]+)>\s*(<[0-9A-Fa-f\s]*>|\[[^\]]*\])")
_CODES = 0x10000


class Character(NamedTuple):
    """`text` is empty if the PDF does not say what the code means. `width` is in ems."""

    code: bytes
    text: str
    width: float


class PdfFont:
    """`name` is the font's own, without the six letters that mark a subset."""

    def __init__(self, font: Any) -> None:
        self.object = font
        self._is_wide = font.get("/Subtype") == "/Type0"
        glyphs = font.DescendantFonts[0] if self._is_wide else font
        self._descriptor = glyphs.get("/FontDescriptor", {})
        given = font.get("/BaseFont") or self._descriptor.get("/FontName")
        tag, _, name = (bytes(given)[1:].decode(errors="replace") if given else "").rpartition("+")
        self.name, self._is_subset = name.removesuffix("-Identity-H"), bool(tag)
        if self._is_wide:
            self._widths, self._usual_width = _cid_widths(glyphs), float(glyphs.get("/DW", 1000)) / 1000
            self._is_unicode = bool(re.search("UCS2|UTF16", str(font.get("/Encoding", ""))))
            self._texts: dict[int, str] = {}
        else:
            self._widths, self._usual_width, self._is_unicode = _simple_widths(font, name), 0.0, False
            self._texts = _simple_texts(font.get("/Encoding"))
        if isinstance(meanings := font.get("/ToUnicode"), pikepdf.Stream):
            self._texts |= _meanings(meanings.read_bytes())

    @property
    def program(self) -> bytes | None:
        """The font's file, if a TrueType or OpenType one is embedded."""
        stream = self._descriptor.get("/FontFile2") or self._descriptor.get("/FontFile3")
        is_sfnt = isinstance(stream, pikepdf.Stream) and stream.get("/Subtype", "/OpenType") == "/OpenType"
        return stream.read_bytes() if is_sfnt else None

    @property
    def is_whole(self) -> bool:
        return not self._is_subset

    def characters(self, string: bytes) -> list[Character]:
        step, found = 2 if self._is_wide else 1, []
        for start in range(0, len(string) - step + 1, step):
            number = int.from_bytes(code := string[start : start + step])
            text = self._texts.get(number, chr(number) if self._is_unicode else "")
            found.append(Character(code, text, self._widths.get(number, self._usual_width)))
        return found


def _simple_widths(font: Any, name: str) -> dict[int, float]:
    if "/Widths" not in font:  # one of the fourteen fonts that every viewer knows
        known = pdfmetrics.getFont(name if name in pdfmetrics.standardFonts else "Helvetica")
        return {code: width / 1000 for code, width in enumerate(known.widths)}
    unit = float(font.FontMatrix[0]) if "/FontMatrix" in font else 0.001
    return {code: float(width) * unit for code, width in enumerate(font.Widths, int(font.get("/FirstChar", 0)))}


def _cid_widths(font: Any) -> dict[int, float]:
    widths, items = {}, iter(font.get("/W", ()))
    for first, second in zip(items, items, strict=False):
        if isinstance(second, pikepdf.Array):
            widths.update({code: float(width) / 1000 for code, width in enumerate(second.as_list(), int(first))})
        else:
            codes = range(max(0, int(first)), min(int(second) + 1, _CODES))
            widths.update(dict.fromkeys(codes, float(next(items, 0)) / 1000))
    return widths


def _simple_texts(encoding: Any) -> dict[int, str]:
    is_table = isinstance(encoding, pikepdf.Dictionary)
    codec = _CODECS.get(str(encoding.get("/BaseEncoding") if is_table else encoding), "cp1252")
    texts, code = {code: bytes([code]).decode(codec, "ignore") for code in range(32, 256)}, 0
    for item in encoding.get("/Differences", ()) if is_table else ():
        if isinstance(item, pikepdf.Name):
            texts[code], code = toUnicode(str(item)[1:]), code + 1
        else:
            code = int(item)
    return texts


def _meanings(cmap: bytes) -> dict[int, str]:
    """What a ToUnicode map says."""
    texts = {}
    for section in re.findall(rb"beginbfchar(.*?)endbfchar", cmap, re.DOTALL):
        items = iter(_HEX.findall(section))
        texts.update({int(code, 16): _utf16(text) for code, text in zip(items, items, strict=False)})
    for section in re.findall(rb"beginbfrange(.*?)endbfrange", cmap, re.DOTALL):
        for low, high, target in _RANGE.findall(section):
            codes, given = range(int(low, 16), min(int(high, 16) + 1, _CODES)), list(map(_utf16, _HEX.findall(target)))
            if target.startswith(b"<") and given[0]:
                start, last = given[0][:-1], ord(given[0][-1])
                given = [start + chr(min(last + step, 0x10FFFF)) for step in range(len(codes))]
            texts.update(zip(codes, given, strict=False))
    return texts


def _utf16(digits: bytes) -> str:
    even = b"".join(digits.split()).decode()
    return bytes.fromhex(even.zfill(4 * -(-len(even) // 4))).decode("utf-16-be", "ignore").replace("\0", "")
