import dataclasses
import json
import os
from datetime import date
from pathlib import Path

import pytest

from printsafe.errors import InputError
from printsafe.records.key_file import PASSPHRASE_VARIABLE, Signer, load_signer, save_signer
from printsafe.records.published.lists import save_list, save_public_key
from printsafe.records.trust import load_trust
from printsafe.signing import keys
from printsafe.signing.key_change import sign_change

FROZEN = Path(__file__).parents[1] / "frozen"
OLD, NEW, OTHER, NEWEST, FORGER = (
    Signer(name, keys.PrivateKey(bytes([n] * 32))) for n, name in enumerate(["Sea", "Sea", "Air", "Sea", "Sea"])
)
DAY = date(2026, 2, 1)


def change(old, new):
    return sign_change(new.issuer, old.key, new.key)


def trusted(*paths):
    return {one.key for one in load_trust(paths).keys}


def test_the_frozen_files_open():
    signer = load_signer(FROZEN / "key-v1")
    assert load_signer(FROZEN / "key-v1-locked", "pâté") == signer
    [bare], [listed] = (load_trust(FROZEN / name).keys for name in ("key-v1.pub", "published-v1.json"))
    assert (bare.key, bare.issuer, bare.published) == (signer.key.public, "Harbour School", None)
    assert (listed.key, listed.published, listed.revoked) == (bare.key, date(2026, 3, 14), {"0123456789ab"})
    assert bare.key.fingerprint == "5647 5aa7 5463 474c 0285 df5d bf2b cab7"


def test_a_locked_key_needs_its_passphrase(tmp_path, monkeypatch):
    monkeypatch.setattr(keys, "_SCRYPT_COST", 2**4)
    monkeypatch.delenv(PASSPHRASE_VARIABLE, raising=False)
    save_signer(path := tmp_path / "key", NEW, "pâté")
    assert "private_key" not in json.loads(path.read_text())
    assert os.name != "posix" or path.stat().st_mode & 0o777 == 0o600
    assert load_signer(path, lambda: "pa\u0302te\u0301") == NEW
    for passphrase, words in ((None, PASSPHRASE_VARIABLE), ("pate", "wrong")):
        with pytest.raises(InputError, match=words):
            load_signer(path, passphrase)
    monkeypatch.setenv(PASSPHRASE_VARIABLE, "pâté")
    assert load_signer(path, pytest.fail) == NEW


def test_lists_add_up_within_an_issuer_and_never_across(tmp_path):
    save_public_key(tmp_path / "a", OLD)
    save_list(tmp_path / "b", NEW, ["b" * 12], DAY, changes=[change(OLD, NEW)])
    save_list(tmp_path / "c", NEW, ["c" * 12], date(2026, 1, 1))
    save_list(tmp_path / "d", OTHER, ["d" * 12], date(2026, 3, 1))
    found = [(one.issuer, one.published.month, one.revoked) for one in load_trust(sorted(tmp_path.iterdir())).keys]
    assert found == [("Sea", 2, {"b" * 12, "c" * 12})] * 2 + [("Air", 3, {"d" * 12})]


@pytest.mark.parametrize("name", ["Sea", "SEA", "S e a.", "Séa", "Ѕеа"])
def test_a_forgers_list_brings_no_key_under_a_trusted_name(tmp_path, name):
    public, old_list, forged = (tmp_path / file for file in ("sea.pub", "old.json", "forged.json"))
    save_public_key(public, OLD)
    save_list(old_list, OLD, [], DAY)
    save_list(forged, forger := Signer(name, FORGER.key), [], DAY, changes=[change(NEWEST, forger)])
    for paths in (public, forged), (forged, public), (old_list, forged), (forged, old_list):
        with pytest.raises(InputError, match="may be forged"):
            load_trust(paths)


@pytest.mark.parametrize("ends", [(OLD, FORGER), (FORGER, OLD)])
def test_a_change_of_key_needs_the_word_of_both_keys(tmp_path, ends):
    old, new = (one.key.public.raw for one in ends)
    claimed = dataclasses.replace(change(FORGER, FORGER), old_key=old, new_key=new)
    save_list(tmp_path / "forged", FORGER, [], DAY, changes=[claimed])
    with pytest.raises(InputError, match="signature fails"):
        load_trust(tmp_path / "forged")


def test_trust_follows_changes_of_key_forward_and_never_back(tmp_path):
    old, new, newest = (one.key.public for one in (OLD, NEW, NEWEST))
    save_public_key(tmp_path / "old", OLD)
    save_public_key(tmp_path / "newest", NEWEST)
    save_list(tmp_path / "old list", OLD, [], DAY)
    save_list(tmp_path / "list", NEWEST, [], DAY, changes=[change(NEW, NEWEST), change(OLD, NEW)])
    assert trusted(tmp_path / "old", tmp_path / "list") == {old, new, newest}
    assert trusted(tmp_path / "list", tmp_path / "old list") == {old, new, newest}
    assert trusted(tmp_path / "list") == trusted(tmp_path / "newest", tmp_path / "list") == {newest}

    save_list(tmp_path / "list", NEWEST, [], DAY)  # the old key was lost, so the checker confirms the new one
    assert trusted(tmp_path / "old", tmp_path / "newest", tmp_path / "list") == {old, newest}


def test_the_frozen_list_with_a_last_day_and_a_change_of_key_opens(tmp_path):
    first, second = load_trust([FROZEN / "key-v1.pub", FROZEN / "published-v2.json"]).keys
    assert (first.published, first.expires, first.revoked) == (date(2026, 3, 14), date(2026, 4, 13), {"0123456789ab"})
    assert second.key == keys.PrivateKey(bytes(range(32, 64))).public
    eternal = json.loads((FROZEN / "published-v2.json").read_text()) | {"version": 1, "expires": None}
    (tmp_path / "list").write_text(json.dumps(eternal))
    with pytest.raises(InputError, match="signature fails"):
        load_trust(tmp_path / "list")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"revoked": []}, "changed since"),
        ({"published": "2031-01-01"}, "changed since"),
        ({"issuer": "Another"}, "changed since"),
        ({"signature": None}, "changed since"),
        ({"kind": "public key", "revoked": []}, "changed since"),
        ({"kind": "private key"}, "only its issuer"),
        ({"kind": None}, "not a public key"),
        ({"public_key": "AAAA"}, "public_key"),
        ({"issuer": "\x1b[2J"}, "issuer"),
        ({"expires": "2099-01-01"}, "changed since"),
        ({"version": 3}, "upgrade"),
    ],
)
def test_an_edited_list_is_refused(tmp_path, change, words):
    (path := tmp_path / "list").write_text(json.dumps(json.loads((FROZEN / "published-v1.json").read_text()) | change))
    with pytest.raises(InputError, match=words):
        load_trust([path])


def test_only_a_whole_private_key_signs(tmp_path):
    with pytest.raises(InputError, match="not a private key"):
        load_signer(FROZEN / "key-v1.pub")
    (path := tmp_path / "key").write_text((FROZEN / "key-v1").read_text().replace("AAEC", "BAEC"))
    with pytest.raises(InputError, match="damaged"):
        load_signer(path)
