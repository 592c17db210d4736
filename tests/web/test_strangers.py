"""What the server tells, and to whom."""

import json
import shutil
import time
from dataclasses import fields, replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from serving import ask

from printsafe.api.register import revoke
from printsafe.files.images import no_colour
from printsafe.languages.language import ENGLISH
from printsafe.reader import diagnosis
from printsafe.reader.locate import Glimpse
from printsafe.report import evidence
from printsafe.verifying.inspection import Rules, inspect_file
from printsafe.verifying.seal.verdict import Judgement
from printsafe.verifying.sources import Source
from printsafe.verifying.verification import Verification
from printsafe.web import limits, views
from printsafe.web.daily_limit import Ration
from printsafe.web.disclosure import disclose
from printsafe.web.guard import guarded_judge
from printsafe.wording.reason import Reason

VERDICT_ONLY = {"page", "seal", "id", "share", "verdict", "reason", "code"}


def only(reply):
    (result,) = json.loads(reply.text)
    return result


@pytest.fixture(scope="module")
def found(office, photos):
    """The finding on each kind of photo, before anything is held back."""

    def finding(data):
        (path := office.folder / "upload").write_bytes(data)
        with Source(register=office.register).open() as judge:
            (one,) = inspect_file(str(path), partial(guarded_judge, judge), Rules())
        return one

    kinds = "genuine", "changed_page", "patched", "forged"
    return SimpleNamespace(**{kind: finding(getattr(photos, kind)) for kind in kinds})


def test_a_genuine_seal_gets_its_fields_and_no_scores(url, photos):
    result = only(ask(url, photos.genuine))
    assert (result["verdict"], result["page_check"], result["fields"]["name"]) == ("match", "same", "Amara Okafor")
    assert set(result) < {one.name for one in fields(Verification)}
    assert not [name for name in result if any(word in name for word in ("cdr", "rate", "score", "threshold", "file"))]


def test_a_changed_seal_is_not_told_where(url, photos):
    result = only(ask(url, photos.patched))
    assert (set(result), result["verdict"]) == (VERDICT_ONLY, "altered")
    assert "place" not in result["reason"]


def test_a_revocation_needs_no_restart_and_is_told_only_to_the_seal(url, office, photos):
    assert ask(url, photos.seal_alone(2)).outcome == "match"
    revoke(office.register, office.entries[2].id, reason="caught cheating")
    reply = ask(url, photos.seal_alone(2))
    assert (set(only(reply)), reply.outcome) == (VERDICT_ONLY, "revoked") and "cheating" not in reply.text
    assert ask(url, photos.scan(office.forged(2))).outcome == "mismatch"


def test_a_page_without_its_genuine_seal_is_told_nothing(url, photos):
    result = only(ask(url, photos.two_pages[1]))
    assert (set(result), result["id"], result["verdict"]) == (VERDICT_ONLY, None, "unreadable")


def test_the_issued_photo_goes_only_to_a_match(found):
    shown = {kind: bool(disclose(one, with_pictures=True).photo) for kind, one in vars(found).items()}
    assert shown == {"genuine": True, "changed_page": False, "patched": False, "forged": False}


def test_share_2_is_never_compared(found):
    seal = found.forged.seal
    film = replace(seal, header=replace(seal.header, share=2))
    assert guarded_judge(None, film, no_colour, False).judgement.verdict == "mismatch"


def test_a_failed_comparison_lasts_whole_steps(found, monkeypatch):
    step, slept = found.forged.issued.share1.size / limits.STEP_CELLS_A_SECOND, []
    for taken in 0.1 * step, 0.8 * step, 1.5 * step:
        clock = SimpleNamespace(monotonic=iter([0, taken]).__next__, sleep=slept.append)
        monkeypatch.setattr("printsafe.web.guard.time", clock)
        guarded_judge(lambda *_: found.forged, found.forged.seal, no_colour, False)
    assert slept == pytest.approx([0.9 * step, 0.2 * step, 0.5 * step])


def test_advice_does_not_depend_on_the_issued_cells(found):
    findings = (
        replace(found.forged, judgement=Judgement("unreadable", Reason(why))) for why in ("covered", "worn-away")
    )
    one, other = (disclose(finding, with_pictures=True) for finding in findings)
    assert one == other


def test_only_the_uploads_own_pixels_are_shown(found):
    check = found.changed_page.page_check
    black = replace(check.record, picture=np.zeros_like(check.record.picture))
    other = replace(found.changed_page, page_check=replace(check, record=black))
    assert evidence.page_differences(found.changed_page) != evidence.page_differences(other)
    answer = disclose(found.changed_page, with_pictures=True)
    assert answer.pictures and answer == disclose(other, with_pictures=True)


def test_trial_and_error_is_rationed_but_nobody_is_locked_out(found, monkeypatch):
    genuine, changed, patched, forged = (disclose(one, with_pictures=True) for one in vars(found).values())
    ration = Ration()
    for number in range(limits.TRIES_A_DAY):
        assert [ration.allow(one, bytes([number])) for one in (patched, changed)] == [patched, changed]
    assert ration.allow(patched, b"\0") == patched  # the same file again
    vague = ration.allow(patched, b"new")
    assert vague == ration.allow(forged, b"newer") and vague.result.verdict == "unreadable"
    assert "Ask the issuer" in views.answers([vague], ENGLISH, [0])
    page = ration.allow(changed, b"new")
    assert (page.result.verdict, page.result.page_changes, page.pictures) == ("altered", (), ())
    assert ration.allow(genuine, b"new") == genuine
    monkeypatch.setattr("printsafe.web.daily_limit.time", SimpleNamespace(monotonic=lambda: time.monotonic() + 86_401))
    assert ration.allow(forged, b"new") == forged


def test_the_server_keeps_the_ration(url, photos, monkeypatch):
    monkeypatch.setattr(limits, "TRIES_A_DAY", 0)
    assert ask(url, photos.forged).outcome == "unreadable"


def test_a_lost_register_is_the_offices_fault_and_is_not_named(url, office, photos, caplog):
    away = shutil.move(office.register, office.folder / "away")
    try:
        reply = ask(url, photos.forged)
    finally:
        shutil.move(away, office.register)
    assert reply.outcome == "500" and "office.db" not in reply.text and "office.db" in caplog.text


@pytest.mark.parametrize(
    ("reason", "remedy"),
    [
        (diagnosis.NO_SEAL, "tap it to focus"),
        (diagnosis.advice(diagnosis.Quality(0.1, 1, 1)), "Move closer"),
        (diagnosis.advice(diagnosis.Quality(0.1, 3, 0)), "tap the seal"),
        (diagnosis.advice(diagnosis.Quality(0.1, 3, 1)), "brighter"),
        (diagnosis.explain_glimpse([Glimpse(np.zeros(2), 2)]), "Move closer"),
        (diagnosis.explain_glimpse([Glimpse(np.zeros(2), 5)]), "Get it all in view"),
        (diagnosis._HIDDEN, "nothing over the seal"),
        (diagnosis.cut_edge(np.array([[-1, 0]]), (9, 9)), "Get the whole seal"),
    ],
)
def test_the_readers_advice_is_put_for_a_phone(reason, remedy):
    assert remedy in reason.for_phone()[1]
