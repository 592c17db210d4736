"""A mail merge's one long PDF: whose pages are whose, and that nobody is given anybody else's."""

import hashlib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from printsafe.errors import InputError
from printsafe.issuing.batch.outcome import first_few
from printsafe.issuing.batch.rows import Roll, Row
from printsafe.records.holder import holder_name, name_columns
from printsafe.typesetting.pdf_parts import page_texts, split_pdf

Words = tuple[str, ...]

# An ideograph is a word by itself, as no spaces part them. Other scripts' vowel signs are not letters to `re`.
_WORD = re.compile(
    r"[\u3040-\u9fff\uac00-\ud7a3\U00020000-\U0003ffff]|(?:[^\W\u3040-\u9fff\uac00-\ud7a3]|[\u0900-\u0eff])+"
)
_ACCENTS = re.compile("[\u0300-\u036f\u064b-\u065f\u0640\u00ad\u200b-\u200f\ufffe]")


@dataclass(frozen=True)
class Part:
    """One row's pages, in a file of their own. Messages call it by where they came from."""

    file: Path
    name: str

    def __fspath__(self) -> str:
        return str(self.file)

    def __str__(self) -> str:
        return self.name


class _Holders:
    """The names of a table's holders, to be looked for in text. Capitals, accents and the order do not count."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.of_line: dict[int, Words] = {}
        self.names: dict[Words, str] = {}
        self._spellings: defaultdict[Words, set[Words]] = defaultdict(set)
        for row in rows:
            if words := _words(name := row.fields.get("name") or holder_name(row.fields)):
                self.of_line[row.line] = words
                self.names.setdefault(words, name)
                parts = [_words(row.fields[part]) for part in name_columns(set(row.fields) - {"name"})]
                short = (*parts[0], *parts[-1]) if len(parts) > 2 and parts[0] and parts[-1] else words
                for spelling in (words, short):  # "Ruiz Soto, Ana" is the name, turned
                    for cut in range(len(spelling) if " " in name else 1):
                        self._spellings[(*spelling[cut:], *spelling[:cut])].add(words)
        self._lengths = sorted({len(spelling) for spelling in self._spellings}, reverse=True)

    def named_in(self, text: str) -> set[Words]:
        """Where "Ana Ruiz Soto" stands, "Ana Ruiz" is not named too."""
        words, found, reach = _words(text), set[Words](), 0
        for start in range(len(words)):
            runs = (words[start : start + length] for length in self._lengths if reach < start + length <= len(words))
            if run := next((run for run in runs if run in self._spellings), None):
                found |= {run} if run in self.names else self._spellings[run]
                reach = start + len(run)
        return found

    def listed(self, some: Iterable[Words]) -> str:
        return first_few(sorted(self.names[words] for words in some))


def refuse_merged(path: Path, rows: Sequence[Row]) -> None:
    """Refuse to give every row the whole of a PDF in which different pages name different holders."""
    holders, texts = _Holders(rows), page_texts(path)
    named = [(number, found) for number, text in enumerate(texts, 1) if (found := holders.named_in(text))]
    for number, found in named[1:]:
        if found != (first := named[0][1]):
            parts = len(set().union(*(found for _, found in named)) - set.intersection(*(found for _, found in named)))
            each = next((len(texts) // count for count in (len(rows), parts) if len(texts) % count == 0), "N")
            raise InputError(
                f"{path}: page {named[0][0]} names {holders.listed(first - found or first)} and page {number} names "
                f"{holders.listed(found - first or found)}, so every holder would get the others' pages; "
                f"if it is a mail merge, add --pages-each {each}"
            )


def share_out(path: Path, each: int, roll: Roll, folder: Path) -> list[str]:
    """Give each row its own pages, as a file in `folder`. Returns warnings, and raises InputError on a mix-up."""
    texts, holders = page_texts(path), _Holders(roll.rows)
    # A word processor may or may not have merged the rows that are skipped here, such as a total.
    every = sorted([row.line for row in roll.rows] + [row.line for row in roll.unused])
    wanted = sorted([row.line for row in roll.rows] + [row.line for row in roll.unused if row.is_fault])
    lines = next((lines for lines in (wanted, every) if len(lines) * each == len(texts)), None)
    if lines is None:
        remedy = (
            f"give --pages-each {len(texts) // len(wanted)}, or " if wanted and len(texts) % len(wanted) == 0 else ""
        )
        counts = f"it has {len(texts)} pages, but {len(wanted)} rows of {each} make {len(wanted) * each}"
        named = set().union(*map(holders.named_in, texts))
        if named and (absent := holders.names.keys() - named):
            raise InputError(
                f"{path}: {counts}, and no page names {holders.listed(absent)}; "
                f"merge it again with every row, or take those rows out of {roll.path}"
            )
        raise InputError(
            f"{path}: {counts}; {remedy}merge it again from {roll.path}, with the same number of pages for everyone"
        )
    spans = {line: range(index * each, (index + 1) * each) for index, line in enumerate(lines)}
    spans = {row.line: spans[row.line] for row in roll.rows}
    found = {line: [holders.named_in(texts[index]) for index in span] for line, span in spans.items()}
    # Someone who signs for the school is named in everybody's pages.
    everywhere = set.intersection(*(set().union(*pages) for pages in found.values())) if len(found) > 2 else set()
    unnamed = []
    for line, span in spans.items():
        own = holders.of_line.get(line)
        for index, named in zip(span, found[line], strict=True):
            if own not in named and (others := named - everywhere):
                raise InputError(
                    f"{path}: page {index + 1} names {holders.listed(others)}, but would go to "
                    f"{holders.names.get(own or (), 'the holder')} on line {line} of {roll.path}; "
                    "keep the rows in the order in which they were merged, and check --pages-each"
                )
        unnamed += [f"line {line}"] * (not any(own in named for named in found[line]))
    for (line, span), pdf in zip(spans.items(), split_pdf(path, spans.values()), strict=True):
        (file := folder / f"{line}.pdf").write_bytes(pdf)
        # Merging again changes every byte, so pages are known by what they say.
        said = [" ".join(texts[index].split()) for index in span]
        digest = hashlib.sha256("\f".join(said).encode(errors="replace") if all(said) else pdf).hexdigest()
        pages = f"page {span.stop}" if each == 1 else f"pages {span.start + 1} to {span.stop}"
        roll.give_pdf(line, Part(file, f"{path} ({pages})"), digest)
    doubt = f"{path}: the holder's name was not found on the pages for {first_few(unnamed)}; check that they are theirs"
    return [doubt] * bool(unnamed)


def _words(text: str) -> Words:
    return tuple(_WORD.findall(_ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold()))))
