"""Puts shaped text in a PDF as text that can be searched and copied.

Each cluster becomes one glyph of a small TrueType font, which the PDF maps back to the cluster's characters. That
serves ligatures, joined scripts and stacked accents alike, from any kind of font file.
"""

import hashlib
import io
import re
import struct
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import accumulate, groupby, product
from typing import NamedTuple

import numpy as np
import pikepdf
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib.sfnt import SFNTWriter
from pikepdf import Dictionary, Name

from printsafe.typesetting.bidi import starts_right
from printsafe.typesetting.fonts import Font
from printsafe.typesetting.shaping import Cluster, Line

_EM = 2000  # units, twice those of a PDF's widths
_ASCENT, _DESCENT = 0.8, -0.25
_SYMBOLIC = 4
_TO_UNICODE = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def /CMapName /Adobe-Identity-UCS def
/CMapType 2 def 1 begincodespacerange <{low}> <{high}> endcodespacerange
{meanings}
endcmap CMapName currentdict /CMap defineresource pop end end"""


class Typecase:
    """The glyphs that one PDF has used so far. Its fonts' names start with `prefix`."""

    def __init__(self, prefix: str = "Shaped") -> None:
        self._prefix = prefix
        self._codes: dict[Font, dict[Cluster, int]] = {}

    def operators(self, line: Line, size: float, x: float, y: float) -> str:
        """The PDF that draws a line with the left of its baseline at `x`, `y`."""
        parts = [f"q BT {x:.3f} {y:.3f} Td"]
        for font, clusters in groupby(line.clusters, lambda placed: placed[0].font):
            codes, shown = self._codes.setdefault(font, {}), ""
            for cluster, advance in clusters:
                kern = round(cluster.width * 1000) - round(advance * 1000)
                shown += f"{codes.setdefault(cluster, len(codes) + 1):04x}" + (f"> {kern} <" if kern else "")
            parts.append(
                f"/{self._prefix}{list(self._codes).index(font)} {size:.3f} Tf [<{shown}>] TJ".replace(" <>", "")
            )
        return " ".join([*parts, "ET Q"])

    def fonts(self, pdf: pikepdf.Pdf) -> dict[str, pikepdf.Object]:
        """The fonts that `operators` named."""
        used = enumerate(self._codes.items())
        return {f"/{self._prefix}{number}": _pdf_font(pdf, font, list(codes)) for number, (font, codes) in used}

    def embed(self, pdf: pikepdf.Pdf, pages: Iterable[pikepdf.Page]) -> None:
        for page, (name, font) in product(pages, self.fonts(pdf).items()):
            page.add_resource(font, Name.Font, Name(name))


def _pdf_font(pdf: pikepdf.Pdf, font: Font, clusters: list[Cluster]) -> pikepdf.Object:
    program, bounds = _truetype(clusters)
    tag = "".join(chr(ord("A") + byte % 26) for byte in hashlib.sha256(program).digest()[:6])
    name = Name(f"/{tag}+{re.sub('[^A-Za-z0-9-]', '', font.name)}")
    descriptor = Dictionary(
        Type=Name.FontDescriptor, FontName=name, Flags=_SYMBOLIC, FontBBox=[edge * 1000 // _EM for edge in bounds],
        ItalicAngle=0, Ascent=round(1000 * _ASCENT), Descent=round(1000 * _DESCENT), CapHeight=700, StemV=80,
        FontFile2=pdf.make_stream(program, Length1=len(program)),
        CIDSet=pdf.make_stream(np.packbits([1] * (1 + len(clusters))).tobytes()),  # PDF/A-1 wants it of a subset
    )  # fmt: skip
    glyphs = Dictionary(
        Type=Name.Font, Subtype=Name.CIDFontType2, BaseFont=name, FontDescriptor=pdf.make_indirect(descriptor),
        CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0), CIDToGIDMap=Name.Identity,
        W=[1, [round(cluster.width * 1000) for cluster in clusters]],
    )  # fmt: skip
    # Viewers turn right-to-left text round character by character, those within a cluster too.
    texts = [cluster.text[:: -1 if starts_right(cluster.text) else 1] for cluster in clusters]
    meanings = to_unicode({code.to_bytes(2): text for code, text in enumerate(texts, 1)})
    whole = Dictionary(
        Type=Name.Font, Subtype=Name.Type0, BaseFont=name, Encoding=Name("/Identity-H"),
        DescendantFonts=[pdf.make_indirect(glyphs)], ToUnicode=pdf.make_stream(meanings),
    )  # fmt: skip
    return pdf.make_indirect(whole)


def to_unicode(texts: Mapping[bytes, str]) -> bytes:
    """The map that tells a viewer what a font's codes mean."""
    size = max(map(len, texts), default=2)
    lines = (
        f"1 beginbfchar <{code.hex()}> <{text.encode('utf-16-be').hex()}> endbfchar" for code, text in texts.items()
    )
    return _TO_UNICODE.format(low="00" * size, high="FF" * size, meanings="\n".join(lines)).encode()


class _Outline(NamedTuple):
    """A glyph as TrueType stores it. `bounds` are its left, bottom, right and top."""

    data: bytes
    bounds: tuple[int, int, int, int]
    points: int
    contours: int


def _truetype(clusters: list[Cluster]) -> tuple[bytes, list[int]]:
    """A font whose glyphs, from 1, are these clusters; and the box that holds them all."""
    outlines = [_Outline(b"", (0, 0, 0, 0), 0, 0), *map(_outline, clusters)]
    widths = [0, *(max(0, round(cluster.width * _EM)) for cluster in clusters)]
    left, bottom, right, top = zip(*(outline.bounds for outline in outlines), strict=True)
    bounds, count = [min(left), min(bottom), max(right), max(top)], len(outlines)
    glyphs = [outline.data + bytes(-len(outline.data) % 4) for outline in outlines]
    most = max(outline.points for outline in outlines), max(outline.contours for outline in outlines)
    heights = round(_ASCENT * _EM), round(_DESCENT * _EM)
    # The six tables that a PDF needs. fontTools' own builder would take longer than drawing the rest of the page.
    tables = {
        "glyf": b"".join(glyphs),
        "head": struct.pack(">4I2H16x4h2H3h", 1 << 16, 1 << 16, 0, 0x5F0F3CF5, 3, _EM, *bounds, 0, 3, 2, 1, 0),
        "hhea": struct.pack(">I3hH5h12xH", 1 << 16, *heights, 0, max(widths), min(left), 0, max(right), 1, 0, count),
        "hmtx": b"".join(struct.pack(">Hh", *metrics) for metrics in zip(widths, left, strict=True)),
        "loca": struct.pack(f">{count + 1}I", 0, *accumulate(map(len, glyphs))),
        "maxp": struct.pack(">I3H4xH16x", 1 << 16, count, *most, 2),
    }
    writer = SFNTWriter(output := io.BytesIO(), len(tables), "\0\1\0\0")
    for tag, table in tables.items():
        writer[tag] = table
    writer.close()
    return output.getvalue(), bounds


@lru_cache(maxsize=2048)
def _outline(cluster: Cluster) -> _Outline:
    pen = TTGlyphPen(None)
    cluster.draw(Cu2QuPen(pen, max_err=1), _EM)
    glyph = pen.glyph()
    glyph.recalcBounds(None)
    bounds = glyph.xMin, glyph.yMin, glyph.xMax, glyph.yMax
    return _Outline(glyph.compile(None, recalcBBoxes=False), bounds, len(glyph.coordinates), glyph.numberOfContours)
