"""Write docs/codes.md from printsafe/wording/. Run it after adding or rewording a code."""

import re
from pathlib import Path

from printsafe.wording.codes import TOPICS
from printsafe.wording.words import Words

PAGE = Path(__file__).parents[1] / "docs" / "codes.md"

_INTRODUCTION = """\
# Reason codes

Every result has a `reason` for people to read, and a `code` that names it for programs. A code keeps its name and its
meaning from one release to the next, while the wording may change. New codes may be added, so decide by `verdict`
first, and show the reason for a code that you do not know.

| Field | The reason that it names |
|---|---|
| `code` | `reason`, which explains the verdict. |
| `page_code` | `page_reason`, which explains the page check. |
| `copy_code` | `copy_reason`, which explains the copy check. |

The codes are in the JSON, the CSV, the server's reply and Python's `Verification`. In the tables below, a word in
italics stands for a value. `scripts/list_codes.py` writes this page from `printsafe/wording/`.
"""


def _wording(words: Words) -> str:
    causes = "<br>".join(dict.fromkeys([words.cause, *words.forms.values()]))
    return re.sub(r"\{(\w+)[^}]*\}", r"*\1*", f"{causes} | {words.remedy}")


def page() -> str:
    sections = [_INTRODUCTION]
    for topic in TOPICS:
        title, _, introduction = topic.__doc__.strip().partition(".\n\n")
        rows = "".join(f"| `{code}` | {_wording(words)} |\n" for code, words in topic.WORDS.items())
        sections.append(f"## {title}\n\n{introduction}\n\n| Code | Cause | What to do |\n|---|---|---|\n{rows}")
    return "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
