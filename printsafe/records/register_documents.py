"""Documents as a register stores them: each PDF is cut into parts, so that what many share is kept once."""

import hashlib
import re
from collections.abc import Callable, Iterator

import msgspec
from msgspec.structs import replace

from printsafe.records.document_record import DocumentRecord, of_page, pack_documents, unpack_documents
from printsafe.records.origin import Origin

_STREAM_EDGE = re.compile(rb"stream\r?\n")  # which also ends `endstream`
_LEAST_PART = 1_024  # smaller parts would share more, and take more rows
_DIGEST_BYTES = 32


def split(record: DocumentRecord) -> tuple[bytes, dict[bytes, bytes]]:
    """The packed record with its parts' digests in place of its PDF, and the parts by their digests."""
    parts = [(hashlib.sha256(part).digest(), part) for part in _parts(record.pdf or b"")]
    listed = replace(record, pdf=b"".join(digest for digest, _ in parts) or None)
    return pack_documents([listed]), dict(parts)


def join(packed: bytes, part: Callable[[bytes], bytes]) -> DocumentRecord:
    """The record that `split` was given. Raises ValueError if it or a part is damaged."""
    [record] = unpack_documents(packed)
    listed = record.pdf or b""
    digests = [listed[start : start + _DIGEST_BYTES] for start in range(0, len(listed), _DIGEST_BYTES)]
    parts = list(map(part, digests))
    if digests != [hashlib.sha256(one).digest() for one in parts]:
        raise ValueError("a part of the document's record is damaged")
    return replace(record, pdf=b"".join(parts) or None)


def _parts(pdf: bytes) -> Iterator[bytes]:
    """Each large stream alone, such as a font or a picture, and what lies between them."""
    start = last = 0
    for edge in (found.end() for found in _STREAM_EDGE.finditer(pdf)):
        if edge - last >= _LEAST_PART:
            yield from filter(None, (pdf[start:last], pdf[last:edge]))
            start = edge
        last = edge
    if start < len(pdf):
        yield pdf[start:]


def from_pages(
    pictures: list[bytes], origin: str | None, written: list[tuple[bytes, str]], stored: Callable[[str], bytes]
) -> list[DocumentRecord]:
    """The documents of a seal from a version 2 register, which recorded the sealed page alone.

    If the seal was stamped on a PDF, the register kept that for reprints, and it gives the other pages. `written`
    has the digest and the look of each file that the seal was issued in. Raises ValueError for damage.
    """
    records = list(map(of_page, pictures))
    try:
        drawing = msgspec.json.decode(origin, type=Origin).drawing if origin else None
    except msgspec.MsgspecError as error:
        raise ValueError("the document's origin is damaged") from error
    looks = {look for _, look in written}
    latest = [digest for digest, look in written if drawing and look == drawing.look]
    last = replace(records[-1], sha256=latest[-1] if latest and len(records) == 1 else None)
    if drawing and not drawing.name and drawing.page == last.page:
        # Only the last drawing's PDF is known, and it must not be held against the pages of an earlier one.
        return [*(records if len(looks) > 1 else records[:-1]), replace(last, pdf=stored(drawing.file))]
    return [*records[:-1], last]
