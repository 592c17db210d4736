"""The records of a signed seal's document, from the pages that its issuer has published."""

from collections.abc import Sequence

from printsafe.records.document_record import DocumentRecord, unpack_documents
from printsafe.records.issued import Issued
from printsafe.records.published.host import Fetch, FetchError
from printsafe.signing.keys import PublicKey
from printsafe.signing.page_file import PageFile, PageFileError
from printsafe.verifying.seal.ruling import PagesUnavailable
from printsafe.wording.reason import Reason

_FAULTS = {"newer": Reason("pages-too-new"), "another seal": Reason("pages-of-another-seal")}


def published_documents(fetch: Fetch, issued: Issued, keys: Sequence[PublicKey]) -> list[DocumentRecord]:
    """`issued` was restored from the seal, and `keys` are its issuer's. Raises PagesUnavailable."""
    assert issued.message
    file = PageFile(issued.message, issued.share1)
    try:
        contents = file.decode(fetch(file.name))
    except FetchError as error:
        raise PagesUnavailable(error.reason) from error
    except PageFileError as error:
        raise PagesUnavailable(_FAULTS.get(error.fault, Reason("pages-damaged"))) from error
    if not any(map(contents.is_signed_by, keys)):
        raise PagesUnavailable(Reason("pages-not-signed"))
    try:
        return unpack_documents(contents.record)
    except ValueError as error:  # the issuer signed these very bytes, so they are not damaged
        raise PagesUnavailable(Reason("pages-too-new")) from error
