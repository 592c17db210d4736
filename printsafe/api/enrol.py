"""Learn what originals look like, for the copy check."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from printsafe.api.calls import public_call
from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, refuse_overwrite
from printsafe.files.folders import scan_files
from printsafe.files.memory import InputFile
from printsafe.progress import Progress
from printsafe.records.baseline import LEAST_SCANS, learn_baseline, save_baseline
from printsafe.verifying.inspection import Finding, Rules, inspect_file
from printsafe.verifying.seal.copy_check import measure_patch
from printsafe.verifying.sources import Source


@dataclass(frozen=True)
class Enrolled:
    """A new baseline. `score` is the mean of the `scans` seals used, and `threshold` the least for an original."""

    baseline: Path
    scans: int
    score: float
    threshold: float
    warnings: tuple[str, ...]


@public_call
def enrol(
    scans: StrPath | Iterable[StrPath],
    output: StrPath,
    *,
    job: StrPath | None = None,
    register: StrPath | None = None,
    progress: Progress | None = None,
) -> Enrolled:
    """Write a baseline from five or more scans of originals that were made with `copy_check`.

    A seal that does not match, or a page that cannot be opened, is left out with a warning. Raises InputError if the
    rest give no baseline.
    """
    files = scan_files(scans)
    refuse_overwrite(output, [*files, register])
    scores, kinds, left_out = [], set(), []
    for found in _findings(files, Source(job, register), progress):
        verdict, reason = found.judgement.verdict, found.judgement.reason
        if verdict == "error" and (found.seal or not os.path.exists(found.file)):
            raise InputError(reason)  # a bad record or a mistyped name, which more scans will not make up for
        if verdict == "error":
            left_out.append(f"left out: {reason}")
        elif verdict != "match" or not (found.seal and found.issued) or found.pixels is None:
            left_out.append(f"{found.file}, page {found.page}, is left out as {verdict}: {reason}")
        elif found.issued.patch_style and (score := measure_patch(found.pixels, found.seal, found.issued)):
            scores.append(score)
            kinds.add((found.issued.printer_dpi, found.issued.patch_style))
        else:
            left_out.append(f"{found.file}, page {found.page}, has no copy patch; make the seal with --copy-check")
    if len(scores) < LEAST_SCANS:
        remedy = left_out[0] if left_out else "print and scan some more"
        raise InputError(f"{output}: needs {LEAST_SCANS} scans of originals, and has {len(scores)}; {remedy}")
    if len(kinds) > 1:
        raise InputError(f"{output}: the seals were made for different printer resolutions; enrol one at a time")
    try:
        baseline = learn_baseline(scores, *kinds.pop())
    except InputError as error:
        raise InputError(f"{output}: {error}") from error
    save_baseline(output, baseline)
    return Enrolled(Path(output), baseline.scans, baseline.score, baseline.threshold, tuple(left_out))


def _findings(files: list[InputFile], source: Source, progress: Progress | None) -> Iterator[Finding]:
    with source.open() as judge:
        for done, file in enumerate(files):
            if progress:
                progress(done, len(files))
            yield from inspect_file(file, judge, Rules(seal_only=True))
