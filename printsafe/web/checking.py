"""From the files of one upload to what may be told of them. This runs in a worker."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

from printsafe.errors import InputError
from printsafe.files.images import count_pages
from printsafe.verifying.finding import Finding
from printsafe.verifying.pipeline import Examiner, examine
from printsafe.verifying.sources import Source
from printsafe.web import limits
from printsafe.web.disclosure import Answer, disclose
from printsafe.web.guard import guarded_judge
from printsafe.web.refusal import Refusal


class Checked(NamedTuple):
    """An answer, and the index of the file that it is about."""

    file: int
    answer: Answer


def check_files(
    paths: Sequence[str], source: Source, *, with_pictures: bool, alive: Callable[[], None] = lambda: None
) -> Iterator[Checked]:
    """The files go together, so the answers come at the end. Meanwhile `alive` is called at least once a page.

    Raises a Refusal for a bad upload, and InputError if the office's own records are at fault.
    """
    if sum(_pages_in(paths, index) for index in range(len(paths))) > limits.MOST_PAGES:
        raise Refusal(413, f"the file has over {limits.MOST_PAGES} pages; split it, and send each part")
    seals = count(1)

    def answer(finding: Finding) -> Answer:
        if finding.seal and finding.judgement.verdict == "error":  # the records are at fault, and not the file
            raise InputError(finding.judgement.reason)
        if finding.number and next(seals) > limits.MOST_SEALS:
            raise Refusal(413, f"the file has over {limits.MOST_SEALS} seals; split it, and send each part")
        alive()
        return disclose(finding, with_pictures=with_pictures)

    with source.open():
        pass  # even with no files
    examiner = Examiner(source, answer, with_pixels=with_pictures, guard=lambda judge: partial(guarded_judge, judge))
    for one in examine(paths, examiner, together=True, progress=lambda *_: alive()):
        yield Checked(paths.index(one.file), one.shown.completed(one.result))


def _pages_in(paths: Sequence[str], index: int) -> int:
    try:
        return count_pages(paths[index])
    except InputError as error:
        which = f"file {index + 1}: " if len(paths) > 1 else ""
        raise Refusal(422, which + str(error).removeprefix(f"{paths[index]}: ")) from None
