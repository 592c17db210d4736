"""What a job, a register or a trusted key says of one seal."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from printsafe.files.images import Colour
from printsafe.reader.seals import Seal
from printsafe.records.document_record import DocumentRecord
from printsafe.records.issued import Issued
from printsafe.verifying.seal.verdict import Judgement
from printsafe.wording.reason import Reason


@dataclass(frozen=True)
class Signature:
    """What a trusted key vouches for. It says nothing of the picture: only the verdict does.

    `issuer` is the name in the trusted file. `published` is the day of that issuer's newest list of revoked seals, or
    None if no list was given. `headings` has each field's name as it was typed, where that differs.
    `revocation_unknown` says why no list can tell that the seal still stands, or is None if one can.
    """

    issuer: str
    fingerprint: str
    published: date | None
    issued: date
    expires: date | None
    fields: dict[str, str]
    headings: dict[str, str]
    revocation_unknown: Reason | None = None


class PagesUnavailable(Exception):
    """The published pages of a genuine seal cannot be had. That is neither a pass nor an accusation."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True, eq=False)
class Judged:
    """`signature` is set whenever a trusted key signed the frame, and `issued` if the issued cells are known.

    `documents` loads the records of the seal's document, which only a match needs. It may raise PagesUnavailable.
    """

    judgement: Judgement
    issued: Issued | None = None
    signature: Signature | None = None
    documents: Callable[[], list[DocumentRecord]] = list


Judge = Callable[[Seal, Colour, bool], Judged]
"""Takes a seal, its page's colours, and whether to be strict."""
