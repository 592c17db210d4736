"""Which of a row's fields the user's own PDF prints."""

import re
import unicodedata
from collections.abc import Mapping

_LEAST_UNLABELLED = 5  # bytes; a shorter value may be there by chance, so its heading must be there too


def found_in(text: str, fields: Mapping[str, str], headings: Mapping[str, str]) -> dict[str, str]:
    """The fields whose values stand whole in `text`, whatever their capitals and line breaks."""
    page = _plain(text)

    def stands(words: str) -> bool:
        # Only these letters bound a word, since some scripts put no spaces between theirs.
        return bool(re.search(rf"(?<![a-z0-9]){re.escape(_plain(words))}(?![a-z0-9])", page))

    return {
        name: value
        for name, value in fields.items()
        if value and stands(value) and (len(value.encode()) >= _LEAST_UNLABELLED or stands(headings.get(name, name)))
    }


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
