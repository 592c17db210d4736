import json
import shutil
from datetime import date, timedelta

import pytest

import printsafe
from printsafe.errors import InputError
from printsafe.records.key_file import load_signer
from printsafe.records.published.lists import save_list
from tests.documents import FROZEN

BATCH = FROZEN / "signed-batch-v2"
PUBLISH = ("register", "publish", "office.db", "--sign", "office.key", "-o", "list.json")


@pytest.fixture
def ids(tmp_path, monkeypatch):
    """Works in a copy of a batch that an earlier release issued."""
    shutil.copytree(BATCH, tmp_path, dirs_exist_ok=True)
    (tmp_path / "office.key").chmod(0o600)
    monkeypatch.chdir(tmp_path)
    return [entry.id for entry in printsafe.list_register("office.db")]


def publish(**options):
    return printsafe.publish("office.db", "list.json", **{"sign": "office.key"} | options)


def test_a_restored_backup_drops_no_revocation(ids, tmp_path, cli):
    printsafe.revoke("office.db", ids[1])
    publish()
    before = (tmp_path / "list.json").read_bytes()
    shutil.copy(BATCH / "office.db", "office.db")
    status, _, error = cli(*PUBLISH)
    assert status == 2 and ids[1] in error and ids[0] not in error and (tmp_path / "list.json").read_bytes() == before

    kept = publish(keep_revoked=True, pages="pages")
    assert (kept.revoked, kept.pages_written) == (1, 1)
    printsafe.revoke("office.db", ids[1])
    assert publish().revoked == 1


def test_another_issuers_list_is_not_replaced(ids):
    other = printsafe.keygen("other.key", "Another College", passphrase="")
    save_list("list.json", load_signer(other.key), ["0123456789ab"], date.today())
    with pytest.raises(InputError, match=r"another issuer, Another College.*0123456789ab"):
        publish(keep_revoked=True)


def test_an_edited_list_is_not_replaced(ids, tmp_path):
    listed = publish().file
    listed.write_text(json.dumps(json.loads(listed.read_text()) | {"revoked": [ids[0]]}))
    with pytest.raises(InputError, match="cannot be told"):
        publish()


def test_a_list_runs_out_only_if_asked_to(ids, cli):
    done = json.loads(cli(*PUBLISH, "--valid-days", "30", "--json")[1])
    assert done["expires"] == (date.today() + timedelta(30)).isoformat()
    assert cli(*PUBLISH, "--valid-days", "0")[0] == cli(*PUBLISH, "--valid-days", "9" * 20)[0] == 2
    eternal = publish()
    assert "never runs out" in eternal.warnings[0] and json.loads(eternal.file.read_text())["version"] == 1


def test_a_stolen_key_is_not_vouched_for_by_the_next_list(ids):
    issuer = load_signer("office.key").issuer
    stolen, fresh = (printsafe.keygen(name, issuer, passphrase="") for name in ("stolen.key", "fresh.key"))
    assert "key_changes" in publish(sign=stolen.key, old_key="office.key").file.read_text()
    assert "key_changes" not in publish(sign=fresh.key).file.read_text()
    with pytest.raises(InputError, match="the same key"):
        publish(old_key="office.key")


def test_the_folder_tells_nothing_and_follows_the_register(ids, tmp_path):
    first = publish(pages="pages")
    assert first.pages_written == 2 and ["can see all" in warning for warning in first.warnings] == [True]
    files = {path: path.read_bytes() for path in first.pages.iterdir()}
    everything = b"".join(path.name.encode() + data for path, data in files.items())
    words = [
        text for entry in printsafe.list_register("office.db") for text in (entry.id, entry.fields["name"], "%PDF")
    ]
    assert not any(word.encode() in everything for word in words) and len(set(map(len, files.values()))) == 1

    again = publish(pages="pages")
    assert (again.pages_written, again.pages_unchanged, again.warnings) == (0, 2, ())
    assert files == {path: path.read_bytes() for path in first.pages.iterdir()}

    min(files).write_bytes(b"damaged")
    (stranger := first.pages / f"{'0' * 32}.bin").write_bytes(b"another register's")
    assert publish(pages="pages").pages_written == 1
    printsafe.revoke("office.db", ids[0])
    assert publish(pages="pages").pages_removed == 1
    assert len(list(first.pages.iterdir())) == 2 and stranger.exists()


@pytest.mark.parametrize(("pages", "words"), [(".", "must stay private"), ("https://example.org/p", "a folder")])
def test_a_wrong_place_for_pages_is_refused_before_anything_is_written(ids, tmp_path, pages, words):
    with pytest.raises(InputError, match=words):
        publish(pages=pages)
    assert not (tmp_path / "list.json").exists()


def test_unsigned_seals_are_named(ids):
    shutil.copy(FROZEN / "stamped-batch-v2" / "office.db", "office.db")
    done = publish(pages="pages")
    assert done.pages_written == 0 and "2 of its seals" in done.warnings[0] and "not signed" in done.warnings[0]
