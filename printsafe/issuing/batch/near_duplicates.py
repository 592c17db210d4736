"""Finds the document that a new row looks like a correction of."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from difflib import SequenceMatcher
from typing import Generic, NamedTuple, TypeVar

from printsafe.issuing.plain_values import gist
from printsafe.records.holder import holder_name, name_columns

Document = TypeVar("Document")

_SLIP = 0.84  # two names this alike differ by a slip; lower names more classmates, and higher misses short names
_MOST_COMPARED = 40  # of the documents that share a trait, the latest


class Likeness(NamedTuple):
    """A document's name, and its other fields, as gists."""

    name: str
    rest: dict[str, str]

    @classmethod
    def of(cls, fields: Mapping[str, str]) -> "Likeness":
        of_name = {"name", *name_columns(heading for heading in fields if heading != "name")}
        rest = {heading: gist(value) for heading, value in fields.items() if value and heading not in of_name}
        return cls(gist(holder_name(fields)), rest)

    @property
    def traits(self) -> list[Hashable]:
        """A near-duplicate shares one of these: one slip leaves a name's start or its end as it was."""
        rest = frozenset(self.rest.items())
        if not self.name:
            return [hash(rest - {item}) for item in rest] if len(rest) > 2 else []
        return [self.name, hash((rest, self.name[:2])), hash((self.name[-2:], rest))]

    def differences(self, other: "Likeness") -> list[str]:
        return [heading for heading, value in self.rest.items() if other.rest.get(heading, value) != value]

    def has_similar_name(self, other: "Likeness", least: float = _SLIP) -> bool:
        if re.sub(r"\d", "", self.name) == re.sub(r"\d", "", other.name):
            return self.name == other.name or least < _SLIP  # "Visitor 1" is no slip for "Visitor 2"
        matcher = SequenceMatcher(None, self.name, other.name)
        return matcher.quick_ratio() >= least and (matcher.ratio() >= least or sorted(self.name) == sorted(other.name))


class NearDuplicates(Generic[Document]):
    """Documents that are kept only if they share a trait with one of the rows."""

    def __init__(self, rows: Iterable[Mapping[str, str]]) -> None:
        self._wanted = {trait for fields in rows for trait in Likeness.of(fields).traits}
        self._known: defaultdict[Hashable, list[tuple[Document, Likeness]]] = defaultdict(list)

    def add(self, document: Document, fields: Mapping[str, str]) -> None:
        if not self._wanted:
            return
        likeness = Likeness.of(fields)
        for trait in self._wanted.intersection(likeness.traits):
            self._known[trait].append((document, likeness))

    def find(self, fields: Mapping[str, str]) -> Iterable[tuple[Document, str | None]]:
        """Each document that differs in one field at most, with that field."""
        new = Likeness.of(fields)
        for trait in new.traits:
            for document, old in reversed(self._known.get(trait, [])[-_MOST_COMPARED:]):
                differences = new.differences(old) + ["name"] * (new.name != old.name)
                if len(differences) <= 1 and new.has_similar_name(old):
                    yield document, next(iter(differences), None)
