import csv
import io
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from printsafe.api.register import export_register, list_register, revoke
from printsafe.errors import InputError
from printsafe.records import register_file
from printsafe.records.document_record import DocumentRecord
from printsafe.records.job import load_job
from printsafe.records.page_record import Rectangle
from printsafe.records.register import Register
from printsafe.records.register_record import pack
from tests.documents import FROZEN, one_line

SEAL = load_job(FROZEN / "job-v1")
HOSTILE = {"name": "=1+1", "id": "'); DROP TABLE seals; --\x1b[2J"}


def add(register, number, fields=HOSTILE):
    record = pack(replace(SEAL, id=f"{number:012x}", fields=fields))
    return register.add(f"{number}.pdf", b"options", [(number.to_bytes(4), record)])


def document(pdf):
    return DocumentRecord(1, 1, Rectangle(1, 1, 9, 9), pdf=pdf)


def sql(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


@pytest.fixture
def path(tmp_path):
    with Register(tmp_path / "why? #1 %41.db", create=True) as register:
        assert add(register, 1) and add(register, 2)
        return register.path


def assert_same_seal(found):
    for name in ("share1", "share2", "mark", "patch", "layout", "patch_style", "cell_dots", "printer_dpi", "decode"):
        assert np.array_equal(getattr(found, name), getattr(SEAL, name)), name


@pytest.mark.parametrize("name", ["register-v1.db", "field-copy-v1.db"])
def test_the_frozen_registers_open(name):
    with Register(FROZEN / name) as register:
        found = register.find(SEAL.id)
        assert register.find("0" * 12) is None
    assert_same_seal(found)
    assert found.fields == {"name": "Zoë"} and found.revoked.endswith(": lost")


@pytest.mark.parametrize("name", ["register-v2.db", "field-copy-v2.db"])
def test_the_frozen_second_version_opens(name):
    with Register(FROZEN / name) as register:
        old, new = register.entries()
        found = register.find(new.id)
        assert register.find(old.id).revoked.endswith(f"replaced by {new.id}")
        assert register._pictures(new.id) == [b"a page record"]
    assert (found.expires, found.headings["cpd hours"], found.fields["name"]) == (
        date(2036, 3, 14),
        "CPD hours",
        "Zoë Lee",
    )


def test_reading_leaves_a_released_register_as_it_is_and_sees_it_migrate(tmp_path):
    path = shutil.copy(FROZEN / "register-v1.db", tmp_path)
    with Register(path) as reader:
        assert reader.documents(SEAL.id) == [] and export_register(path, tmp_path / "copy.db").seals == 1
        assert (tmp_path / "register-v1.db").read_bytes() == (FROZEN / "register-v1.db").read_bytes()
        with Register(path) as writer:
            writer.add_document(SEAL.id, document(b"page"))
        assert reader.documents(SEAL.id) == [document(b"page")] and sql(path, "PRAGMA user_version") == [(3,)]
        assert_same_seal(reader.find(SEAL.id))


def test_a_migration_that_is_killed_leaves_the_released_register(tmp_path):
    path = shutil.copy(FROZEN / "register-v1.db", tmp_path)
    code = (
        "import os, sys; from printsafe.records.register import Register\n"
        "with Register(sys.argv[1]) as r, r.writing():\n"
        "    r._select('INSERT INTO parts VALUES (1, zeroblob(9e6))'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", code, path], check=True)
    assert os.path.getsize(path) > 1_000_000
    assert len(list(list_register(path))) == 1
    assert (tmp_path / "register-v1.db").read_bytes() == (FROZEN / "register-v1.db").read_bytes()


def test_a_field_copy_has_pages_and_messages_and_nothing_for_issuing(path, tmp_path):
    with Register(path) as register:
        assert register._select("PRAGMA synchronous") == [(3,)]
        register.add("3.pdf", b"", [(None, pack(replace(SEAL, message=b"\x84signed")))])
        for page in (b"first", b"second", b"first"):
            register.add_document(SEAL.id, document(page))
    copy = export_register(path, tmp_path / "copy.db").file
    tables = {name for (name,) in sql(copy, "SELECT name FROM sqlite_master WHERE type = 'table'")}
    assert tables == {"seals", "pages", "documents", "parts", "pdfs"}
    with Register(copy) as register:
        assert register.documents(SEAL.id) == [document(b"first"), document(b"second")]
        assert register.find(SEAL.id).message == b"\x84signed"
        sql(copy, "UPDATE parts SET content = x'00'")
        with pytest.raises(InputError, match="a page of seal"):
            register.documents(SEAL.id)


def test_a_register_is_one_private_file(path):
    assert list(path.parent.iterdir()) == [path]
    assert os.name == "nt" or path.stat().st_mode & 0o777 == 0o600


def test_a_look_up_does_not_scan_the_table(path):
    for column in ("id", "row_key", "document"):
        (plan,) = sql(path, f"EXPLAIN QUERY PLAN SELECT facts FROM seals WHERE {column} = 'x'")
        assert "USING INDEX" in plan[-1]


def test_a_documents_seals_are_added_together_or_not_at_all(path):
    with Register(path, create=True) as register:
        seals = [(number.to_bytes(4), pack(replace(SEAL, id=f"{number + 8:012x}"))) for number in (3, 1)]
        assert not register.add("sheet.pdf", b"options", seals)
        assert len(list(register.entries())) == 2


def test_revoking_keeps_the_first_reason_and_is_all_or_nothing(path):
    with pytest.raises(InputError, match="no seal 00000000000f"):
        revoke(path, ["000000000001", "00000000000F"])
    assert not any(entry.revoked for entry in list_register(path))
    revoke(path, "000000000001", reason="lost")
    revoke(path, "000000000001", reason="found")
    assert [entry.reason for entry in list_register(path)] == ["lost", None]


def test_listing_keeps_hostile_fields_as_text(path, cli):
    assert json.loads(cli("register", "list", path, "--json")[1].splitlines()[0])["fields"] == HOSTILE
    assert "\x1b" not in cli("register", "list", path)[1]
    first, _ = csv.DictReader(io.StringIO(cli("register", "list", path, "--csv")[1]))
    assert (first["id"], first["name"], first["field id"]) == ("000000000001", "'=1+1", HOSTILE["id"])


def test_a_field_copy_verifies_and_does_nothing_else(path, tmp_path, cli):
    copy = tmp_path / "field.db"
    assert export_register(path, copy).seals == 2
    assert cli("register", "revoke", path, "000000000002")[0] == 0
    assert cli("register", "export", path, "-o", copy)[0] == 0
    copy.chmod(0o400)
    with Register(copy) as register:
        assert_same_seal(register.find("000000000001"))
        assert register.find("000000000002").revoked
    one_line(cli("register", "revoke", copy, "000000000001"), "field copy")
    with pytest.raises(InputError, match="field copy"):
        Register(copy, create=True)


def test_export_replaces_nothing_but_a_field_copy(path, cli):
    before = path.read_bytes()
    one_line(cli("register", "export", path, "-o", path), "not a field copy")
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda path: path.unlink(), "cannot open"),
        (lambda path: path.write_bytes(b""), "not a register"),
        (lambda path: path.write_text("name,photo\n" * 50), "not a register"),
        (lambda path: sql(path, "PRAGMA application_id = 0"), "not a register"),
        (lambda path: sql(path, "PRAGMA user_version = 99"), "newer"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: sql(path, "UPDATE seals SET facts = replace(facts, '=1', '=2')"), "damaged"),
    ],
)
def test_a_bad_register_gets_one_line_and_no_copy(path, tmp_path, cli, damage, cause):
    damage(path)
    one_line(cli("register", "export", path, "-o", tmp_path / "copy.db"), path.name, cause)
    assert set(tmp_path.iterdir()) <= {path}


def test_a_strangers_database_is_not_taken_over(tmp_path):
    sql(tmp_path / "other.db", "CREATE TABLE notes (text)")
    with pytest.raises(InputError, match="not a register"):
        Register(tmp_path / "other.db", create=True)
    assert sql(tmp_path / "other.db", "SELECT name FROM sqlite_master") == [("notes",)]


def test_a_full_disk_and_a_held_lock_lose_nothing(path, monkeypatch):
    monkeypatch.setattr(register_file, "_WAIT_SECONDS", 0)
    with Register(path, create=True) as register:
        with closing(sqlite3.connect(path)) as other, pytest.raises(InputError, match="another program"):
            other.execute("BEGIN IMMEDIATE")
            add(register, 3)
        register._database.execute("PRAGMA max_page_count = 1")
        with pytest.raises(InputError, match="disk is full"):
            add(register, 3, {"note": "long " * 9000})
    assert len(list(list_register(path))) == 2


def test_a_writer_killed_in_mid_change_is_undone_by_the_next_reader(path):
    code = (
        "import os, sqlite3, sys; db = sqlite3.connect(sys.argv[1]); db.execute('PRAGMA cache_size = 1');"
        "db.execute('UPDATE seals SET bitmaps = zeroblob(500000)'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", code, path], check=True)
    assert path.with_name(f"{path.name}-journal").exists()
    with Register(path) as register:
        assert_same_seal(register.find("000000000001"))


def test_flipped_bytes_never_give_other_cells(tmp_path):
    path, random = shutil.copy(FROZEN / "register-v1.db", tmp_path / "r.db"), np.random.default_rng(0)
    good = np.fromfile(path, np.uint8)
    for _ in range(300):
        data = good.copy()
        data[random.choice(np.flatnonzero(good[:4096] if random.integers(4) == 0 else good))] = random.integers(256)
        data.tofile(path)
        try:
            with Register(path) as register:
                list(register.entries())
                if found := register.find(SEAL.id):
                    assert_same_seal(found)
        except InputError as error:
            assert "\n" not in str(error)
