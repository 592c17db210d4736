from dataclasses import replace

import pytest

from printsafe.verifying.caveats import Circumstances, caveats_of
from printsafe.verifying.finding import Finding
from printsafe.verifying.seal.verdict import Judgement
from printsafe.verifying.verification import PageMark, conclude, exit_status
from printsafe.wording.reason import Reason

CLEAN = conclude(Finding("a.pdf", 1, Judgement("match", Reason("issued-file")), number=1, is_as_issued=True), None)


@pytest.mark.parametrize(
    ("kind", "caveats"),
    [
        ("ink", ()),
        ("wear", ()),
        ("ink-on-print", ("ink-on-print",)),
        ("print-added", ("print-added",)),
        ("unsure", ("page-not-compared",)),
        ("not-compared", ("page-not-compared",)),
    ],
)
def test_a_mark_on_any_page_counts_for_the_seal(kind, caveats):
    marked = replace(CLEAN, page_marks=(PageMark(1, 1, 1, 1, kind),))
    assert caveats_of(marked, [], Circumstances()) == caveats_of(CLEAN, [marked], Circumstances()) == caveats


@pytest.mark.parametrize(
    ("circumstance", "caveat"),
    [
        ("other_content", "other-content"),
        ("pages_unrecorded", "page-not-compared"),
        ("picture_marked", "picture-marked"),
        ("revocation_unknown", "revocation-unknown"),
        ("baseline_given", "copy-not-checked"),
    ],
)
def test_only_a_match_has_caveats(circumstance, caveat):
    circumstances = Circumstances(**{circumstance: True})
    assert caveats_of(CLEAN, [], circumstances) == (caveat,)
    assert caveats_of(replace(CLEAN, verdict="altered"), [], circumstances) == ()


def test_a_caveat_changes_the_status_only_when_asked_and_never_hides_a_refusal():
    doubtful, refused = replace(CLEAN, caveats=("page-missing",)), replace(CLEAN, verdict="altered")
    piles = [CLEAN], [CLEAN, doubtful], [doubtful, refused]
    assert [(exit_status(pile), exit_status(pile, no_caveats=True)) for pile in piles] == [(0, 0), (0, 3), (1, 1)]
