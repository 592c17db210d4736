"""From the files of one upload to what may be told of them. This runs in a worker."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from printsafe.errors import InputError
from printsafe.files.images import count_pages
from printsafe.verifying.inspection import Rules, inspect_file
from printsafe.verifying.sources import Source
from printsafe.web import limits
from printsafe.web.disclosure import Answer, disclose
from printsafe.web.guard import guarded_judge
from printsafe.web.refusal import Refusal


class Checked(NamedTuple):
    """An answer, and the index of the file that it is about."""

    file: int
    answer: Answer


def check_files(paths: Sequence[str], source: Source, *, with_pictures: bool) -> Iterator[Checked | None]:
    """The files go together. None is only a sign of life, which is due at least once a page.

    Raises a Refusal for a bad upload, and InputError if the office's own records are at fault.
    """
    if sum(_pages_in(paths, index) for index in range(len(paths))) > limits.MOST_PAGES:
        raise Refusal(413, f"the file has over {limits.MOST_PAGES} pages; split it, and send each part")
    with source.open() as judge:
        guarded = partial(guarded_judge, judge)
        findings = ((index, one) for index, path in enumerate(paths) for one in inspect_file(path, guarded, Rules()))
        for count, (index, finding) in enumerate(findings, 1):
            if finding.seal and finding.judgement.verdict == "error":  # the records are at fault, and not the file
                raise InputError(finding.judgement.reason)
            if count > limits.MOST_SEALS:
                raise Refusal(413, f"the file has over {limits.MOST_SEALS} seals; split it, and send each part")
            yield Checked(index, disclose(finding, with_pictures=with_pictures))


def _pages_in(paths: Sequence[str], index: int) -> int:
    try:
        return count_pages(paths[index])
    except InputError as error:
        which = f"file {index + 1}: " if len(paths) > 1 else ""
        raise Refusal(422, which + str(error).removeprefix(f"{paths[index]}: ")) from None
