"""All the codes. Programs rely on them, so a code is never renamed or given another meaning."""

from typing import Any, Literal

from printsafe.wording import copy_check, document, files, page, published, scan, seal, server, signature
from printsafe.wording.words import Words

Verdict = Literal["match", "altered", "mismatch", "unknown", "revoked", "expired", "copy", "unreadable", "error"]
PageResult = Literal["same", "marked", "changed", "not-assessed"]
CopyResult = Literal["original", "copy", "not-assessed"]

Code = Literal[
    seal.Code,
    scan.Code,
    signature.Code,
    document.Code,
    files.Code,
    server.Code,
    page.Code,
    published.Code,
    copy_check.Code,
]
TOPICS: tuple[Any, ...] = seal, scan, signature, document, files, server, page, published, copy_check
WORDS: dict[Code, Words] = {code: words for topic in TOPICS for code, words in topic.WORDS.items()}
