"""The two promises: programs written against a release keep working, and so does what it stored."""

import json
import shlex
import shutil

import numpy as np
import pytest

import printsafe
from printsafe.records.register import Register
from tests import surface
from tests.documents import FROZEN, render, save_picture

RELEASES = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(FROZEN.glob("surface-*.json"))}
MAY_CHANGE_DEFAULTS = {"issue", "stress"}  # the look of new documents, and the list of sweeps
RERUNS = {
    "signed-batch-v2": "--sign office.key --key No --expires Expires --field 'title=Certificate of Training'",
    "stamped-batch-v2": "--stamp terms.pdf --page 3 --key No",
}


def released(part):
    """Each release's entries of one part of the surface, as parameters `name` and `then`."""
    cases = {
        f"{release}-{name}": (name, then) for release in RELEASES for name, then in RELEASES[release][part].items()
    }
    return pytest.mark.parametrize(("name", "then"), cases.values(), ids=cases)


@pytest.fixture(scope="module")
def today():
    return {"names": surface.names(), "commands": surface.commands()}


@released("names")
def test_no_name_parameter_or_field_is_lost(name, then, today):
    now = today["names"][name]
    assert now.get("exit_code") == then.get("exit_code")
    for kind in ("bases", "members"):
        assert set(then.get(kind, ())) <= set(now.get(kind, ()))
    old, new = ({one["name"]: one for one in release.get("parameters", ())} for release in (then, now))
    positional = [key for key, one in old.items() if one["kind"] != "KEYWORD_ONLY"]
    assert list(new)[: len(positional)] == positional
    assert all("default" in one for key, one in new.items() if key not in old), "a new parameter is required"
    for key, one in old.items():
        assert new[key]["kind"] == one["kind"], key
        if "default" in one:
            assert new[key]["default"] == one["default"] or name in MAY_CHANGE_DEFAULTS, key


@released("commands")
def test_no_command_or_flag_is_lost(name, then, today):
    now = today["commands"][name]
    assert not [flag for flag, usage in now["flags"].items() if usage["required"] and flag not in then["flags"]]
    pairs = [(usage, now["flags"][flag]) for flag, usage in then["flags"].items()]
    for old, new in [*pairs, *zip(then["positionals"], now["positionals"], strict=True)]:
        assert new["nargs"] == old["nargs"] or (old["nargs"], new["nargs"]) == (None, "+")
        assert new["required"] <= old["required"]
        assert set(old["choices"]) <= set(new["choices"]) or not new["choices"]


def test_no_json_key_or_exit_status_is_lost(tmp_path, on_threads):
    now = surface.session(tmp_path)
    for line, then in (entry for release in RELEASES.values() for entry in release["session"].items()):
        assert now[line]["status"] == then["status"], line
        assert set(then["keys"]) <= set(now[line]["keys"]), line


def test_a_released_batch_issues_nothing_new_and_draws_its_lost_pdfs_again(tmp_path, monkeypatch, cli, on_threads):
    shutil.copytree(FROZEN / "batch-v1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    entries = list(printsafe.list_register("office.db"))
    with Register("office.db") as register:
        shares = [register.find(entry.id).share1 for entry in entries]

    status, out, _ = cli("issue", "people.csv", "--register", "office.db", "-o", "documents", "--json")
    counts = json.loads(out)
    assert (status, counts["issued"], counts["already_issued"], counts["written"]) == (0, 0, 2, 2)
    assert [entry.id for entry in printsafe.list_register("office.db")] == [entry.id for entry in entries]
    for entry, share in zip(entries, shares, strict=True):
        page = save_picture("page.pgm", render(tmp_path / "documents" / entry.document, 600))
        [found] = printsafe.read(page).shares
        assert found.id == entry.id and np.array_equal(found.cells, share)
    assert printsafe.issue("people.csv", "office.db", "documents").written == 0


@pytest.mark.parametrize("batch", RERUNS)
def test_a_released_batch_still_matches_and_issues_nothing_new(batch, tmp_path, monkeypatch, cli, on_threads):
    shutil.copytree(FROZEN / batch, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    ids = [entry.id for entry in printsafe.list_register("office.db")]

    options = shlex.split(RERUNS[batch])
    status, out, _ = cli("issue", "people.csv", "--register", "office.db", "-o", "documents", *options, "--json")
    counts = json.loads(out)
    assert (status, counts["issued"], counts["already_issued"], counts["written"]) == (0, 0, 2, 2)
    assert [entry.id for entry in printsafe.list_register("office.db")] == ids
    [result] = printsafe.verify(max(tmp_path.glob("scan*.jpg")), register="office.db")
    assert (result.id, result.verdict, result.page_check) == (ids[0], "match", "same")
