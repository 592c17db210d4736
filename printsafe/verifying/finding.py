"""What was found of one seal or page, with its pictures."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from printsafe.files.images import Colour, no_colour
from printsafe.reader.seals import Seal
from printsafe.records.document_record import DocumentRecord
from printsafe.records.issued import Issued
from printsafe.verifying.seal.ruling import Signature
from printsafe.verifying.seal.verdict import Judgement
from printsafe.wording.reason import Reason

if TYPE_CHECKING:
    from printsafe.verifying.page.check import PageCheck

_NEEDS_MATCH = Reason("page-needs-match")


@dataclass(frozen=True, eq=False)
class Document:
    """The issued document that a matching seal is on: it lies on page `page` of `pages`.

    `editions` are the records that its sealed page fits. They are kept only if there are other pages to compare.
    `placed` is set if it came as a PDF that was never printed, and says where the issued page lay on the one given.
    """

    page: int
    pages: int
    editions: tuple[DocumentRecord, ...] = ()
    placed: np.ndarray | None = None


class Slot(NamedTuple):
    """A page of a document that was shown. `sealed` is the index of its seal's result among the others."""

    sealed: int
    page: int
    document: Document


@dataclass(frozen=True, eq=False)
class Finding:
    """One seal, or a page or file with none. `number` counts the seals on a page from 1.

    `page_check` is None if the page was not compared, and `unchecked` then says why. In a file that `is_as_issued`,
    byte for byte, nothing was read, so there is no `seal`. `is_crowded` means that the sheet has other print too.
    """

    file: str
    page: int
    judgement: Judgement
    pixels: np.ndarray | None = None
    number: int | None = None
    seal: Seal | None = None
    issued: Issued | None = None
    signature: Signature | None = None
    colour: Colour = no_colour
    page_check: "PageCheck | None" = None
    unchecked: Reason = _NEEDS_MATCH
    document: Document | None = None
    is_as_issued: bool = False
    is_crowded: bool = False
    is_blank: bool = False

    @property
    def identity(self) -> tuple[str, int] | tuple[None, None]:
        """The seal's id, and which share it is."""
        if self.seal and self.seal.header:
            return self.seal.header.id, self.seal.header.share
        return (self.issued.id, 1) if self.issued and self.is_as_issued else (None, None)

    @property
    def record(self) -> Issued | Signature | None:
        """The fields and dates that are known to belong to this very seal."""
        return self.signature or (self.issued if self.issued and self.identity[0] == self.issued.id else None)
