import argparse
import ast
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import printsafe
from printsafe.cli.main import build_parser
from tests.documents import FROZEN, one_line


def commands(parser):
    nested = [action for action in parser._actions if isinstance(action, argparse._SubParsersAction)]
    return [leaf for child in nested[0].choices.values() for leaf in commands(child)] if nested else [parser]


@pytest.mark.parametrize("command", commands(build_parser()), ids=lambda parser: parser.prog)
def test_every_command_has_json_and_an_example_that_parses(command):
    assert "--json" in command.format_help()
    examples = [line for line in command.epilog.splitlines() if command.prog in line]
    assert examples
    for example in examples:
        assert build_parser().parse_args(shlex.split(example.split(" > ")[0])[1:]).run
    assert all(action.help for action in command._actions)


def imported(*words):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "printsafe", *words], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-500:]
    return {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_load_nothing_heavy(flag):
    assert not imported(flag) & {"numba", "cv2", "numpy"}


def test_verify_loads_neither_numba_nor_plotting():
    loaded = imported("verify", FROZEN / "scan-v1.jpg", "--job", FROZEN / "job-v1")
    assert "cv2" in loaded and not loaded & {"numba", "matplotlib", "reportlab", "pikepdf", "jinja2"}


@pytest.mark.parametrize("words", [[], ["nonsense"], ["read"], ["read", "scan.png", "--out", "cells.png"]])
def test_bad_usage_is_one_line(cli, words):
    one_line(cli(*words), "--help")


def test_a_name_cannot_steer_the_terminal(cli):
    one_line(cli("read", "a\x1b[2J\nb.png", "-o", "cells.png"), r"a\x1b[2J\nb.png")


def test_the_public_names_load_and_are_typed_and_documented():
    source = ast.parse(Path(printsafe.__file__).read_text(encoding="utf-8"))
    [block] = [node for node in source.body if isinstance(node, ast.If)]
    assert sorted(name.name for line in block.body for name in line.names) == sorted(printsafe.__all__)
    manual = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")
    for name in printsafe.__all__:
        assert getattr(printsafe, name).__doc__ and f"`{name}" in manual, name
