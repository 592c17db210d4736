"""Some pages of a PDF as a PDF of their own, with nothing of the other pages left inside it."""

import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import pikepdf
from pikepdf import Dictionary, Name

from printsafe.errors import InputError
from printsafe.files.pdf.document import open_pdf
from printsafe.typesetting.own_pdf import opened, refuse_unstampable
from printsafe.typesetting.pdf_design.content import Streams
from printsafe.typesetting.pdf_design.encodings import PdfFont
from printsafe.typesetting.pdf_text import to_unicode

_PAGE_KEYS = {
    "/Type", "/Parent", "/Resources", "/Contents", "/MediaBox", "/CropBox", "/BleedBox", "/TrimBox", "/ArtBox",
    "/Rotate", "/Group", "/UserUnit", "/Annots",
}  # fmt: skip
_KINDS = ("/XObject", "/Font", "/ExtGState", "/Pattern", "/Shading", "/ColorSpace", "/Properties")
_ARCHIVAL = re.compile(rb"pdfaid:part(?:>|=[\"'])\s*([123])")
_XMP = (
    '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="adobe:ns:meta/">'
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    '<rdf:Description rdf:about="" xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/" '
    'pdfaid:part="{}" pdfaid:conformance="B"/>'
    '</rdf:RDF></x:xmpmeta><?xpacket end="w"?>'
)


def page_texts(path: Path) -> list[str]:
    """What each page says, in its text and in its form fields."""
    texts = []
    with open_pdf(path) as pdf:
        for index in range(len(pdf.document)):
            with pdf.page(index) as page, closing(page.get_textpage()) as text:
                texts.append(text.get_text_bounded())
    with opened(path) as source:
        notes = (
            [note for note in page.obj.get("/Annots", ()) if isinstance(note, Dictionary)] for page in source.pages
        )
        values = ([note.get("/V") or note.get("/Parent", note).get("/V") for note in some] for some in notes)
        filled = ["\n".join(str(value) for value in some if isinstance(value, pikepdf.String)) for some in values]
    return [f"{text}\n{more}".strip() for text, more in zip(texts, filled, strict=False)]


def split_pdf(path: Path, spans: Iterable[range]) -> Iterator[bytes]:
    """A PDF for each run of pages, counted from 0. Form fields and comments become part of the page, as printed."""
    with opened(path) as source:
        refuse_unstampable(path, source, source.pages[0])
        source.generate_appearance_streams()
        source.flatten_annotations("print")  # a field's parent leads to every other holder's value
        pages, done = list(source.pages), set[tuple[int, int]]()
        for page in pages:
            _isolate(page, done)
        for span in spans:
            with pikepdf.new() as part:
                part.pages.extend(pages[index] for index in span)
                _keep_settings(source, part)
                try:
                    _forget_unused_letters(part)
                except OverflowError:
                    raise InputError(f"{path}: its pages have too many shapes; save the artwork as a picture") from None
                part.save(
                    output := io.BytesIO(),
                    min_version=source.pdf_version,
                    deterministic_id=True,
                    fix_metadata_version=False,
                )
            yield output.getvalue()


def _isolate(page: pikepdf.Page, done: set[tuple[int, int]]) -> None:
    """Cut every tie from a page to the rest of its file."""
    for key in set(page.obj.keys()) - _PAGE_KEYS:
        del page.obj[key]
    notes = [note for note in page.obj.get("/Annots", ()) if isinstance(note, Dictionary)]
    links = [note for note in notes if note.get("/Subtype") == "/Link" and note.get("/A", note).get("/S") == "/URI"]
    page.obj.Annots = [
        Dictionary(Subtype=Name.Link, Rect=note.Rect, Border=[0, 0, 0], F=4, A=Dictionary(S=Name.URI, URI=note.A.URI))
        for note in links
    ]
    page.obj.Resources = _used([page], page.obj.get("/Resources", Dictionary()), done)


def _used(drawings: Iterable[Any], resources: Any, done: set[tuple[int, int]]) -> Dictionary:
    """The resources that these drawings name. Word processors give all pages one list, with everyone's photo in it."""
    names = {"/DefaultGray", "/DefaultRGB", "/DefaultCMYK"}
    for instruction in (one for drawing in drawings for one in pikepdf.parse_content_stream(drawing)):
        given = (
            instruction.iimage.obj.values()
            if isinstance(instruction, pikepdf.ContentStreamInlineImage)
            else instruction.operands
        )
        names.update(str(operand) for operand in given if isinstance(operand, Name))
    kept: dict[str, Any] = {}
    for kind in _KINDS:
        listed = resources.get(kind, {})
        for name in sorted(name for name in names if name in listed):
            kept.setdefault(kind, {})[name] = item = listed[name]
            if not isinstance(item, Dictionary | pikepdf.Stream):
                continue
            inner = (
                item.SMask.get("/G") if kind == "/ExtGState" and isinstance(item.get("/SMask"), Dictionary) else item
            )
            if inner is None or (inner.is_indirect and inner.objgen in done):
                continue
            if inner.get("/Subtype") in ("/Form", "/Type3") or inner.get("/PatternType") == 1:
                done.add(inner.objgen)
                parts = inner.CharProcs.values() if "/CharProcs" in inner else [inner]
                inner.Resources = _used(parts, inner.get("/Resources", resources), done)
    return Dictionary(kept)


def _forget_unused_letters(part: pikepdf.Pdf) -> None:
    """A font lists its letters in the order of their first use, which in Chinese spells out every holder's name."""
    used: defaultdict[PdfFont, dict[bytes, str]] = defaultdict(dict)
    streams = Streams(part)
    for glyph in (glyph for page in part.pages for glyph in streams.read(page, pikepdf.Matrix()).glyphs):
        used[glyph.font][glyph.character.code] = glyph.character.text
    for font, texts in used.items():
        if "/ToUnicode" in font.object:
            font.object.ToUnicode = part.make_stream(to_unicode({code: text for code, text in texts.items() if text}))


def _keep_settings(source: pikepdf.Pdf, part: pikepdf.Pdf) -> None:
    """What says how the pages look, and nothing that says whose they are, as a title or bookmarks may."""
    for key in ("/OutputIntents", "/OCProperties"):
        if key in source.Root:
            part.Root[key] = part.copy_foreign(source.make_indirect(source.Root[key]))
    metadata = source.Root.get("/Metadata")
    if isinstance(metadata, pikepdf.Stream) and (level := _ARCHIVAL.search(metadata.read_bytes())):
        part.Root.Metadata = part.make_stream(
            _XMP.format(level[1].decode()).encode(), Type=Name.Metadata, Subtype=Name.XML
        )
