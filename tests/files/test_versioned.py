import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from printsafe.errors import InputError
from printsafe.files.versioned import load_record, shipped_names, shipped_or_own
from printsafe.limits import MAX_RECORD_BYTES


class Note(msgspec.Struct, forbid_unknown_fields=True):
    version: int
    text: str = ""


def load(path, data, syntax="toml"):
    path.write_bytes(data)
    return load_record(path, Note, kind="note", version=2, syntax=syntax)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_records_open_as_editors_save_them(tmp_path, encoding):
    assert load(tmp_path / "a", 'version = 1\r\ntext = "é"'.encode(encoding)) == Note(1, "é")
    assert load(tmp_path / "b", '{"version": 2}'.encode(encoding), "json") == Note(2)


@pytest.mark.parametrize(
    ("data", "syntax", "words"),
    [
        pytest.param(b"", "toml", "`version` is missing", id="empty"),
        pytest.param(b"version = true", "toml", "`version` is missing", id="not a number"),
        pytest.param(b'version = "1"', "toml", "`version` is text in quotes", id="quoted"),
        pytest.param(b'version = 1\ntext = "\xe9"', "toml", "line 2 is in another encoding", id="code page"),
        pytest.param("version = 1\ntext = “a”".encode(), "toml", "straight quotes", id="curly"),
        pytest.param(b"[1]", "json", "`version` is missing", id="not a table"),
        pytest.param(b"version = 3", "toml", "upgrade printsafe", id="newer"),
        pytest.param(b"version = 1\ntext = 5", "toml", "at key `text`", id="wrong type"),
        pytest.param(b"version = 1\ntxet = ''", "toml", "txet", id="unknown key"),
        pytest.param(b"\x89PNG", "toml", "not a note in TOML", id="binary"),
        pytest.param(b"[" * 100_000, "json", "not a note in JSON", id="deep"),
        pytest.param(b" " * (MAX_RECORD_BYTES + 1), "toml", "too large", id="huge"),
    ],
)
def test_a_bad_record_is_named_with_its_fault(tmp_path, data, syntax, words):
    with pytest.raises(InputError, match=f"bad.txt: .*{words}"):
        load(tmp_path / "bad.txt", data, syntax)


def test_a_missing_record_is_named(tmp_path):
    with pytest.raises(InputError, match="gone: cannot open"):
        load_record(tmp_path / "gone", Note, kind="note", version=1)


@given(st.sampled_from([(b"version = 1\n", "toml"), (b'{"version": 1, ', "json")]), st.binary(max_size=30))
def test_any_bytes_give_a_record_or_one_line(tmp_path_factory, start, rest):
    try:
        assert load(tmp_path_factory.getbasetemp() / "fuzzed", start[0] + rest, start[1]).version == 1
    except InputError as error:
        assert "\n" not in str(error)


def test_a_name_is_a_shipped_file_or_a_path(tmp_path):
    package = "printsafe._calibration"
    assert "laser" in shipped_names(package)
    assert shipped_or_own("laser", package, kind="profile").is_file()
    (tmp_path / "own.toml").touch()
    assert shipped_or_own(tmp_path / "own.toml", package, kind="profile") == tmp_path / "own.toml"
    with pytest.raises(InputError, match=r"no such profile.*laser"):
        shipped_or_own("lazer", package, kind="profile")


def test_shipped_files_are_found_in_a_checkout_that_is_not_installed(monkeypatch):
    def absent(package):
        raise ModuleNotFoundError(package)

    monkeypatch.setattr("importlib.resources.files", absent)
    assert shipped_or_own("laser", "printsafe._calibration", kind="profile").is_file()
