"""Files.

These go with the verdict `error`. The reason names the file, the cause and the remedy.
"""

from typing import Literal

from printsafe.wording.words import Words

Code = Literal["bad-file", "bad-records"]

WORDS: dict[Code, Words] = {
    "bad-file": Words("{detail}"),
    "bad-records": Words("{detail}"),
}
