"""Verdicts as lines of text."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from printsafe.records import holder
from printsafe.report import wording
from printsafe.wording.caveats import CAVEATS

if TYPE_CHECKING:
    from printsafe.verifying.verification import Verification


def describe(result: "Verification") -> list[str]:
    """All that a checker needs to know of one document."""
    if result.verdict == "error":
        return [f"ERROR  {result.file}"]
    seal = f", seal {result.id}{' (share 2)' * (result.share == 2)}" if result.id else ""
    details = [wording.sentence(result.reason), *wording.findings(result)]
    details += [f"issued {name}: {value}" for name, value in holder.details(result.fields).items() if value]
    details += _caveats([result])
    details += wording.not_checked(result)
    return [f"{result.verdict.upper()}  {result.file}, page {result.page}{seal}", *(f"  {line}" for line in details)]


def one_line(result: "Verification") -> str:
    """One document of a pile."""
    outcome, name = wording.outcome(result), holder.holder_name(result.fields) or result.id
    parts = [f"{outcome.upper():<10}", name, f"({wording.place(result)})"]
    if outcome not in ("no seal", "error") or result.code in ("blank-page", "extra-page"):
        parts.append(wording.remark(result))
    return " ".join(filter(None, parts))


def summary(results: Sequence["Verification"], *, every_page: bool) -> list[str]:
    tally = Counter(map(wording.outcome, results)).most_common()
    warnings = wording.pile_warnings(results, every_page=every_page)
    return ["", *warnings, *_caveats(results), ", ".join(f"{count} {outcome}" for outcome, count in tally)]


def _caveats(results: Sequence["Verification"]) -> list[str]:
    sealed = [result for result in results if result.seal]
    if len(sealed) == 1:
        return [f"CAVEAT [{name}] {cause} {step}" for name, cause, step in wording.caveats(sealed[0])]
    return [
        f"CAVEAT [{name}] on {count} of the {len(sealed)} documents. {CAVEATS[name].cause} {CAVEATS[name].step}"
        for name, count in Counter(caveat for result in sealed for caveat in result.caveats).items()
    ]
