"""Published pages.

These appear as `page_code` under `--trust`, and say why the issuer's published pages could not be used.
"""

from typing import Literal

from printsafe.wording.words import N_, Words

Code = Literal["pages-not-published"]

WORDS: dict[Code, Words] = {
    "pages-not-published": Words(
        N_("the issuer has published no pages for this seal"), N_("ask the issuer to confirm the text")
    ),
}
