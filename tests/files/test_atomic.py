import errno
import os
import stat

import pytest

from printsafe.errors import InputError
from printsafe.files.atomic import new_folder, write_bytes, write_text


def refuse(code):
    def call(*_):
        raise OSError(code, os.strerror(code))

    return call


def test_a_write_makes_its_folder_and_leaves_no_draft(tmp_path):
    write_text(tmp_path / "a" / "é.txt", "first")
    write_text(tmp_path / "a" / "é.txt", "Zoë")
    assert [path.read_bytes() for path in (tmp_path / "a").iterdir()] == ["Zoë".encode()]


@pytest.mark.parametrize(("code", "remedy"), [(errno.ENOSPC, "free some space"), (errno.EROFS, "can write to")])
def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch, code, remedy):
    write_bytes(tmp_path / "file", b"old")
    monkeypatch.setattr(os, "fsync", refuse(code))
    with pytest.raises(InputError, match=f"file: cannot write .*{remedy}"):
        write_bytes(tmp_path / "file", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_folder_is_not_replaced_by_a_file(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="cannot write"):
        write_bytes(tmp_path / "folder", b"")
    assert os.listdir(tmp_path) == ["folder"]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_private_files_and_new_folders_are_for_their_owner(tmp_path):
    with new_folder(tmp_path / "job") as draft:
        write_bytes(draft / "secret", b"", private=True)
    assert stat.S_IMODE((tmp_path / "job").stat().st_mode) == 0o700
    assert stat.S_IMODE((tmp_path / "job" / "secret").stat().st_mode) == 0o600


def test_a_folder_with_contents_gives_way_only_when_told_to(tmp_path):
    write_bytes(tmp_path / "job" / "old", b"")
    with pytest.raises(InputError), new_folder(tmp_path / "job") as draft:
        write_bytes(draft / "new", b"")
    assert os.listdir(tmp_path / "job") == ["old"]
    with new_folder(tmp_path / "job", replace=True) as draft:
        write_bytes(draft / "new", b"")
    assert (os.listdir(tmp_path), os.listdir(tmp_path / "job")) == (["job"], ["new"])


def test_an_interrupted_folder_leaves_the_old_one(tmp_path):
    write_bytes(tmp_path / "job" / "old", b"")
    with pytest.raises(KeyboardInterrupt), new_folder(tmp_path / "job", replace=True) as draft:
        write_bytes(draft / "new", b"")
        raise KeyboardInterrupt
    assert (os.listdir(tmp_path), os.listdir(tmp_path / "job")) == (["job"], ["old"])
