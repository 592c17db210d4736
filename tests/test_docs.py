"""Run the examples. `sh` and `python` blocks run in order; `console` and `py` blocks need hardware or minutes."""

import ast
import os
import re
import shlex
import shutil
import subprocess
import sys
from glob import glob
from pathlib import Path

import cv2
import numpy as np
import pytest

from printsafe.cli.main import build_parser, main
from tests.documents import PHOTO, save_picture

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def check_command(line):
    words = shlex.split(line.split(" > ")[0], comments=True)
    if words[0] == "printsafe":
        assert build_parser().parse_args(words[1:]).run
    for script in (word for word in words if word.startswith(("scripts/", ".ci/"))):
        source = (ROOT / script).read_text(encoding="utf-8")
        assert all(f'"{word}"' in source for word in words if word.startswith("--")), line


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_work(page, tmp_path, monkeypatch, program, on_threads):
    bash = program("bash", "bash")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    shutil.copy(PHOTO, "photo.png")
    shutil.copytree(ROOT / "docs" / "examples", tmp_path, dirs_exist_ok=True)
    save_picture("mark.png", cv2.circle(np.full((128, 128), 255, np.uint8), (64, 64), 40, 0, 16))
    names = {}
    for language, title, code in blocks(page):
        if title:
            Path(title).write_text(code, encoding="utf-8")
        elif language == "sh" and not re.search(r"[$|>;]", code):  # in this process, which has the libraries loaded
            for line in code.splitlines():
                name, *words = (match for word in shlex.split(line) for match in sorted(glob(word)) or [word])
                assert name == "printsafe" and main(words) == 0, line
        elif language == "sh":
            done = subprocess.run([bash, "-euc", code], capture_output=True, text=True)
            assert done.returncode == 0, f"{code}\n{done.stdout}{done.stderr}"
        elif language == "python":
            exec(code, names)
        elif language == "py":
            ast.parse(code)
        elif language == "console":
            for line in re.findall(r"^\$ (.*)", code.replace("\\\n", ""), re.MULTILINE):
                check_command(line)


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
