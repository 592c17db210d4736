"""The record of a whole document: the PDF that was issued, and the seal's place in it.

Pages are drawn from the PDF when a check needs them, so issuing draws nothing, and both sides of an exact comparison
go through one renderer.
"""

import hashlib
import io
import zlib
from collections.abc import Sequence

import msgspec
from msgspec.structs import replace

from printsafe.limits import MAX_PAGES
from printsafe.records.page_record import PageRecord, Rectangle, pack_page, unpack_page

VERSION = 1
_MAGIC = b"PSDC"
_DAMAGED = "the document's record is damaged"


class DocumentRecord(msgspec.Struct, frozen=True):
    """A seal lies on page `page` of `pages`. `seal` and `card` are measured from the top left of that page.

    `card` is the part of the page that is the document, where a sheet is made to be cut up. `sha256` is the hash of
    the file that was issued, if that is known. `pdf` is that file, or one that differs from it only by the seal and
    the note beside it. `picture` is a packed PageRecord of the sealed page, which counts before the `pdf`. At least
    one of the two is there, and without a `pdf` only the sealed page can be compared.
    """

    page: int
    pages: int
    seal: Rectangle
    card: Rectangle | None = None
    sha256: bytes | None = None
    pdf: bytes | None = None
    picture: bytes | None = None

    def __repr__(self) -> str:
        return f"<DocumentRecord: sealed on page {self.page} of {self.pages}>"

    def has_page(self, number: int) -> bool:
        return number == self.page or (self.pdf is not None and 1 <= number <= self.pages)

    def page_record(self, number: int) -> PageRecord:
        """How a page prints. Raises ValueError if the record is damaged."""
        if number == self.page and self.picture is not None:
            return unpack_page(self.picture)
        from printsafe.records.page_drawing import record_page  # which loads a PDF renderer

        card, seal = (self.card, self.seal) if number == self.page else (None, None)
        return record_page(self.pdf or b"", number, card, seal)


def of_page(picture: bytes) -> DocumentRecord:
    """The document of which only this packed page is known. Raises ValueError if that is damaged."""
    page = unpack_page(picture)
    if page.seal is None:
        raise ValueError(_DAMAGED)
    return DocumentRecord(page.page, page.pages, page.seal, picture=picture)


def of_pdf(pdf: bytes, places: Sequence[tuple[int, Sequence[float], Sequence[float]]]) -> list[DocumentRecord]:
    """A record for each seal in an issued PDF. Each place is a page's number, a card on it, and the seal."""
    from printsafe.files.pdf.views import POINTS_A_MM, viewed_pdf

    digest, records = hashlib.sha256(pdf).digest(), []
    with viewed_pdf(pdf) as document:
        for page, card, seal in places:
            width, height = (side / POINTS_A_MM for side in document.get_page_size(page - 1))
            cut_out = Rectangle(*map(float, card)) if max(width - card[2], height - card[3]) > 1 else None
            records.append(DocumentRecord(page, len(document), Rectangle(*map(float, seal)), cut_out, digest, pdf))
    return records


def for_holder(record: DocumentRecord) -> DocumentRecord:
    """The record with only what the seal's holder can see on paper. The same record always gives the same result.

    It loses the seal's dots, which would print an original, the other cards of its sheet, and whatever the PDF
    carries beside its pages.
    """
    if record.pdf is None:
        return record
    if record.card:
        return replace(record, pdf=None, picture=pack_page(record.page_record(record.page)))
    import pikepdf

    from printsafe.files.pdf.repair import FAULTS
    from printsafe.files.pictures.decoding import quietly

    try:
        with quietly(), pikepdf.open(io.BytesIO(record.pdf)) as pdf:
            for name, image in pdf.pages[record.page - 1].resources.get("/XObject", pikepdf.Dictionary()).items():
                if name.removeprefix("/Seal").isdigit() and image.get("/ImageMask"):
                    image.write(b"\xff")
                    image.Width = image.Height = 1
            for key in set(pdf.Root.keys()) - {"/Type", "/Pages", "/AcroForm", "/OCProperties", "/OutputIntents"}:
                del pdf.Root[key]
            for key in set(pdf.trailer.keys()) & {"/Info", "/ID"}:
                del pdf.trailer[key]
            pdf.save(bare := io.BytesIO(), deterministic_id=True)
    except FAULTS as error:
        raise ValueError(_DAMAGED) from error
    return replace(record, pdf=bare.getvalue())


def pack_documents(records: Sequence[DocumentRecord]) -> bytes:
    """The records of one seal as bytes. A seal has several if it was drawn again in another way."""
    packed = _MAGIC + bytes([VERSION]) + msgspec.msgpack.encode(list(records))
    return packed + zlib.crc32(packed).to_bytes(4)


def unpack_documents(data: bytes) -> list[DocumentRecord]:
    """The records that `pack_documents` was given. Raises ValueError for anything else."""
    if len(data) < len(_MAGIC) + 5 or not data.startswith(_MAGIC):
        raise ValueError("this is not the record of a document")
    if (version := data[len(_MAGIC)]) > VERSION:
        raise ValueError(f"the document's record has version {version}, which is newer than this printsafe reads")
    if zlib.crc32(data[:-4]) != int.from_bytes(data[-4:]) or version < 1:
        raise ValueError(_DAMAGED)
    try:
        records = msgspec.msgpack.decode(data[len(_MAGIC) + 1 : -4], type=list[DocumentRecord])
    except (msgspec.MsgspecError, RecursionError) as error:
        raise ValueError(_DAMAGED) from error
    if not all(map(_is_sound, records)):
        raise ValueError(_DAMAGED)
    return records


def _is_sound(record: DocumentRecord) -> bool:
    places = filter(None, (record.seal, record.card))
    measured = all(min(one[:2]) >= -1 and min(one[2:]) >= 1 and sum(one) < 20_000 for one in places)
    return measured and 1 <= record.page <= record.pages <= MAX_PAGES and (record.pdf, record.picture) != (None, None)
