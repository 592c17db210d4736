"""A PDF that is byte for byte the one that was issued. Its hash says all that reading it could."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import cv2
import numpy as np

from printsafe.files.memory import InputFile, open_binary
from printsafe.files.pictures.kinds import SIGNATURE_BYTES, readable_kind
from printsafe.halftone.scores import cb_cdr, cdr, decode
from printsafe.records.document_record import DocumentRecord
from printsafe.records.issued import Issued
from printsafe.verifying.finding import Document, Finding
from printsafe.verifying.seal.verdict import Judgement
from printsafe.wording.reason import Reason

_SHOWN_DPI = 130


def pdf_digest(file: InputFile) -> bytes | None:
    """The SHA-256 of a PDF, or None for any other file, and for one that will not open."""
    try:
        with open_binary(file) as stream:
            if readable_kind(file, stream.read(SIGNATURE_BYTES)) != "PDF":
                return None
            stream.seek(0)
            return hashlib.file_digest(stream, "sha256").digest()  # type: ignore[call-overload]
    except (OSError, ValueError):
        return None


def findings_in(file: InputFile, seals: Sequence[tuple[Issued, DocumentRecord]], *, drawn: bool) -> Iterator[Finding]:
    """A finding for each of the file's seals, and for each page with none. With `drawn`, they have their pixels."""
    for page in range(1, seals[0][1].pages + 1):
        bare = Finding(str(file), page, Judgement("match", Reason("issued-file")), is_as_issued=True)
        bare = replace(bare, pixels=_draw(file, page)) if drawn else bare
        here = [(issued, record) for issued, record in seals if record.page == page]
        for number, (issued, record) in enumerate(here, 1):
            document = None if issued.revoked else Document(record.page, record.pages)
            yield replace(bare, judgement=_judgement(issued), number=number, issued=issued, document=document)
        if not here:
            yield bare


def _judgement(issued: Issued) -> Judgement:
    shown = decode(issued.share1, issued.share2, issued.decode)
    tone = cv2.GaussianBlur((issued.share1 > 0).astype(np.float32), (0, 0), 2)
    found = Judgement("match", Reason("issued-file"))
    if issued.revoked:
        found = Judgement("revoked", Reason("revoked", "register", detail=issued.revoked))
    return replace(
        found, cell_error_rate=0.0, chance_error_rate=float((2 * tone * (1 - tone)).mean()),
        cdr=cdr(shown, issued.mark), cb_cdr=cb_cdr(shown, issued.mark),
    )  # fmt: skip


def _draw(file: InputFile, page: int) -> np.ndarray:
    from printsafe.files.pdf.pages import render_page

    return render_page(file, _SHOWN_DPI, page=page)
