"""Inputs past the stated limits, in a process that has too little memory to take them in."""

import subprocess
import sys

import pikepdf
import pytest

from printsafe import limits
from tests.documents import FROZEN, PHOTO

CAPPED = """
import re, resource, sys
import printsafe, pypdfium2
from printsafe.cli.main import main

printsafe.create, printsafe.issue, printsafe.verify  # load the libraries first
size = int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
resource.setrlimit(resource.RLIMIT_AS, (size + 300_000_000, resource.RLIM_INFINITY))
sys.exit(main(sys.argv[1:]))
"""


def too_many_rows(folder):
    (folder / "rows.csv").write_text("name,photo,mark\n" + "a,photo.png,b\n" * (limits.MAX_ROWS + 1))
    return ["issue", "rows.csv", "--register", "office.db", "-o", "out"], limits.MAX_ROWS


def too_many_pages(folder):
    with pikepdf.new() as document:
        for _ in range(limits.MAX_PAGES + 1):
            document.add_blank_page()
        document.save(folder / "pages.pdf")
    return ["verify", "pages.pdf", "--job", FROZEN / "job-v1"], limits.MAX_PAGES


def too_many_cells(folder):
    return ["create", PHOTO, "--text", "OK", "--cells", 1_000_000, "-o", "out"], limits.MAX_CELLS


def too_much_text(folder):
    return ["create", PHOTO, "--text", "word " * 20_000, "-o", "out"], limits.MAX_TEXT


def too_large_a_record(folder):
    with open(folder / "baseline.toml", "wb") as file:
        file.truncate(2_000_000_000)
    return ["verify", PHOTO, "--job", FROZEN / "job-v1", "--baseline", "baseline.toml"], limits.MAX_RECORD_BYTES


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory accounting")
@pytest.mark.parametrize("case", [too_many_rows, too_many_pages, too_many_cells, too_much_text, too_large_a_record])
def test_the_limit_is_named_and_nothing_is_written(case, tmp_path):
    words, limit = case(tmp_path)
    before = set(tmp_path.iterdir())
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *map(str, words)], capture_output=True, text=True, cwd=tmp_path
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert str(limit) in done.stderr.replace(",", "") and set(tmp_path.iterdir()) == before
