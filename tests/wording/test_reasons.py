import ast
import copy
import pickle
import re
import runpy
from pathlib import Path
from typing import get_args

import pytest

from printsafe.languages.language import Language
from printsafe.wording import codes
from printsafe.wording.reason import Reason, translated

ROOT = Path(__file__).parents[2]


def test_the_literal_type_has_each_code_once():
    worded = [code for topic in codes.TOPICS for code in topic.WORDS]
    assert sorted(worded) == sorted(get_args(codes.Code))
    assert all(re.fullmatch(r"[a-z]+(-[a-z]+)*", code) for code in worded)


def test_the_docs_list_every_code():
    script = runpy.run_path(str(ROOT / "scripts" / "list_codes.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run scripts/list_codes.py"


def test_every_reason_is_given_the_values_that_its_words_need():
    """A rare reason with a value missing would otherwise fail only in front of a user."""
    seen = 0
    for path in (ROOT / "printsafe").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_reason = isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Reason"
            if is_reason and all(isinstance(one, ast.Constant) for one in call.args):
                names = [keyword.arg for keyword in call.keywords]
                assert None in names or Reason(*(one.value for one in call.args), **dict.fromkeys(names, 2)), path
                seen += 1
    assert seen > 40


@pytest.mark.parametrize(
    ("reason", "english"),
    [
        (Reason("picture-changed", count=1), "the picture in the seal was changed in 1 place"),
        (Reason("picture-changed", count=3), "the picture in the seal was changed in 3 places"),
        (Reason("cut-off", "top"), "top edge cut off; scan again with the whole seal in view"),
        (
            Reason("too-few-pixels", pixels=1.23, dpi=600),
            "the seal has too few pixels, with 1.2 pixels a cell; scan at 600 dpi or photograph closer, "
            "and send the original file, as messengers shrink pictures",
        ),
        (Reason("bad-file", detail="{odd}.png: empty"), "{odd}.png: empty"),
    ],
)
def test_a_reason_is_its_english_and_survives_a_trip_to_a_worker(reason, english):
    for again in reason, pickle.loads(pickle.dumps(reason)), copy.deepcopy(reason):
        assert (again, again.code, again.values) == (english, reason.code, reason.values)


def test_a_reason_inside_another_is_translated_with_it():
    spanish = {
        "the seal is genuine, but {page}": "el sello es auténtico, pero {page}",
        "the print differs from what was issued": "el texto no es el emitido",
    }
    reason = Reason("page-changed", page=Reason("page-differs"))
    gettext = Language("es", spanish).gettext
    assert translated(reason, gettext) == "el sello es auténtico, pero el texto no es el emitido"
    assert reason.for_phone(gettext) == ("El sello es auténtico, pero el texto no es el emitido.", "")
