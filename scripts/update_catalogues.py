"""Collect all that documents and the phone page say into messages.pot, and bring each catalogue into step with it.

Usage: python scripts/update_catalogues.py. It names the messages that are left to translate.
"""

from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from printsafe.files.versioned import shipped_names
from printsafe.languages.language import SHIPPED
from printsafe.typesetting.template import load_template
from printsafe.typesetting.translation import COLUMN_HEADINGS, DRAWN_WORDS, phrases
from printsafe.wording import copy_check
from printsafe.wording.codes import WORDS

PACKAGE = SHIPPED.parent
HEADER = """# printsafe's documents and phone page. Keep the words in braces as they are.
# A model wrote the shipped translations, and no native speaker has reviewed them."""
SOURCES = {
    "jinja2.ext:babel_extract": ("web/*.html",),
    "python": ("wording/headlines.py", "wording/caveats.py", "wording/notes.py", "wording/words.py", "web/views.py"),
}
# A headline speaks for these reasons on the phone, or the server never gives them.
NEVER_ON_A_PHONE = {
    *copy_check.WORDS, "as-issued", "as-issued-with-wear", "picture-changed", "ink-on-seal", "another-picture",
    "another-seal", "another-size", "not-in-register", "revoked", "not-as-issued", "not-known", "false-signature",
    "no-list", "list-run-out", "list-in-future", "issued-file", "page-of-document", "page-changed", "copied",
    "page-not-asked-for",
}  # fmt: skip


def messages() -> Iterator[tuple[str, str]]:
    """Each message, and where it is shown."""
    for name in shipped_names("printsafe._templates"):
        yield from ((phrase, "documents") for phrase in phrases(load_template(name)[0]))
    yield from ((words, "documents") for words in DRAWN_WORDS)
    yield from ((heading, "spreadsheet-headings") for heading in COLUMN_HEADINGS)
    for method, patterns in SOURCES.items():
        for file in (file for pattern in patterns for file in sorted(PACKAGE.glob(pattern))):
            yield from ((str(message), "phone-page") for _, message, _, _ in extract_from_file(method, file))
    for words in (words for code, words in WORDS.items() if code not in NEVER_ON_A_PHONE):
        shown = words.phone or (words.cause, words.one, *words.forms.values(), words.remedy)
        yield from ((message, "phone-page") for message in shown if message not in ("", "{detail}"))


def write(path: Path, translations: dict[str, str]) -> None:
    """With no dates or line numbers, so that the file changes only when its words do."""
    catalogue = Catalog()
    for english, place in messages():
        catalogue.add(english, translations.get(english, ""), locations=[(place, 0)]).flags.clear()
    language = f'"Language: {path.stem}\\n"\n' * (path.suffix == ".po")
    header = f'{HEADER}\nmsgid ""\nmsgstr ""\n{language}"Content-Type: text/plain; charset=UTF-8\\n"\n\n'
    with path.open("wb") as file:
        file.write(header.encode())
        write_po(file, catalogue, width=0, omit_header=True, include_lineno=False)


def main() -> None:
    write(SHIPPED / "messages.pot", {})
    for path in sorted(SHIPPED.glob("*.po")):
        with path.open("rb") as file:
            translations = {str(message.id): str(message.string) for message in read_po(file) if message.string}
        write(path, translations)
        for english in dict(messages()):
            if english not in translations:
                print(f"{path.name}: {english}")


if __name__ == "__main__":
    main()
