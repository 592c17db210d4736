"""What a match leaves for a person to look at. Only `caveats_of` decides that."""

from dataclasses import dataclass

from printsafe.verifying.verification import Verification
from printsafe.wording.caveats import CAVEATS, Caveat

_BY_MARK: dict[str, Caveat] = {
    "not-compared": "page-not-compared",
    "unsure": "page-not-compared",
    "print-added": "print-added",
    "ink-on-print": "ink-on-print",
}


@dataclass(frozen=True)
class Circumstances:
    """What bears on a result's caveats, and is not in the results.

    `pages_unrecorded` means that the document has pages of which no record was kept.
    """

    other_content: bool = False
    pages_unrecorded: bool = False
    picture_marked: bool = False
    revocation_unknown: bool = False
    baseline_given: bool = False


def caveats_of(
    result: Verification, other_pages: list[Verification], circumstances: Circumstances
) -> tuple[Caveat, ...]:
    """A seal's result answers for its whole document, so it takes on the caveats of its `other_pages`."""
    if result.verdict != "match":
        return ()
    pages = [result, *other_pages]
    found = {_BY_MARK.get(mark.kind) for page in pages for mark in page.page_marks}
    holds: dict[Caveat, object] = {
        "page-missing": result.missing_pages,
        "page-not-compared": circumstances.pages_unrecorded or any(page.page_check == "not-assessed" for page in pages),
        "other-content": circumstances.other_content,
        "picture-marked": circumstances.picture_marked,
        "revocation-unknown": circumstances.revocation_unknown,
        "copy-not-checked": circumstances.baseline_given and result.seal and result.copy_check == "not-assessed",
    }
    return tuple(caveat for caveat in CAVEATS if caveat in found or holds.get(caveat))
