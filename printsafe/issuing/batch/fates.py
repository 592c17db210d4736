"""What becomes of each row, given what the register holds. Nothing here writes."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from printsafe.issuing.batch.corrections import corrects, is_mended, is_someone_elses
from printsafe.issuing.batch.near_duplicates import NearDuplicates
from printsafe.issuing.batch.rows import Row, key_of, title
from printsafe.issuing.plain_values import digest, is_recased
from printsafe.records.history import Earlier
from printsafe.records.holder import holder_name
from printsafe.records.origin import RowKeys

Fate = Literal["issued", "replaced", "already-issued", "revoked", "skipped", "refused"]


@dataclass
class Decision:
    """`seal` is the row's own once it has one, or the revoked one that holds it back. It replaces the `outdated`."""

    row: Row
    fate: Fate
    seal: Earlier | None = None
    note: str | None = None
    outdated: list[Earlier] = field(default_factory=list)
    is_double: bool = False  # the same row has a seal that was made with other options


class Fates:
    """Matches rows to seals, by the traits that they share.

    `options` is the run's options key and `kind` its template's name. `key` is the --key column, and its field.
    A run that `signs` is not served by an unsigned seal.
    """

    def __init__(
        self, rows: Sequence[Row], options: bytes, kind: str, key: tuple[str, str] | None, *, signs: bool = False
    ) -> None:
        self._signs = signs
        self._rows, self._options, self._kind, self._key = rows, options, kind, key
        self._wanted = {trait for row in rows for trait in _row_traits(row)}
        self._standing: defaultdict[Hashable, dict[str, Earlier]] = defaultdict(dict)
        self._revoked: defaultdict[Hashable, dict[str, Earlier]] = defaultdict(dict)
        self._successors: dict[str | None, Earlier | None] = {}
        self._near = NearDuplicates[Earlier | Row](() if key else (row.fields for row in rows))
        self._accounted: set[str] = set()  # seals that a row of this table answers for
        self._contested: set[Hashable] = set()
        self.last_number = 0

    def decide(self, seals: Iterable[Earlier]) -> list[Decision]:
        for seal in seals:
            self._learn(seal)
        decided: dict[int, Decision] = {}
        # Each rule sees every row before the next does, so that a sure match is never lost to a loose one.
        for rule in (self._has_its_seal, self._is_revoked, self._has_its_key, self._looks_revoked, self._is_new):
            decided |= {row.line: found for row in self._rows if row.line not in decided and (found := rule(row))}
        return [decided[row.line] for row in self._rows]

    def is_overtaken(self, rows: Iterable[Row], newer: Iterable[Earlier], own: set[str]) -> bool:
        """Whether another run has recorded a seal for one of these rows since they were decided."""
        for seal in newer:
            self.last_number = seal.number
            self._contested.update(() if seal.id in own else self._seal_traits(seal))
        return any(self._contested.intersection(_row_traits(row)) for row in rows)

    def _learn(self, seal: Earlier) -> None:
        self.last_number = seal.number
        if seal.id in self._successors:
            self._successors[seal.id] = seal
        for trait in self._wanted.intersection(self._seal_traits(seal)):
            (self._revoked if seal.revoked else self._standing)[trait][seal.id] = seal
            self._successors.setdefault(seal.replaced_by)
        if not self._key and not seal.replaced_by:
            self._near.add(seal, seal.fields)

    def _seal_traits(self, seal: Earlier) -> list[Hashable]:
        keys = seal.row_keys
        traits: list[Hashable]
        traits = _traits(keys) if keys else [digest(seal.fields.items()), (seal.row_key or b"")[:16]]
        if self._key:  # it may have been issued without --key
            traits += [key_of(self._key[0], seal.fields[name]) for name in self._key if seal.fields.get(name)]
        return traits

    def _has_its_seal(self, row: Row) -> Decision | None:
        traits: list[Hashable] = [("said", keys.said, keys.pictures) for keys in row.every_keys]
        traits += [row.released.key(), digest(row.released.fields.items())] * row.released.is_current
        seal = next((seal for seal in _sharing(self._standing, traits, row) if self._serves(seal, row)), None)
        if seal is None:
            return None
        # A correction that was issued without --key left the old seal standing.
        older = (other for other in self._under_its_key(row) if other.number < seal.number)
        outdated = [other for other in older if corrects(row, other) and not is_someone_elses(row, other)]
        for trait in self._seal_traits(seal):  # rows that are the same have a seal each
            self._standing.get(trait, {}).pop(seal.id, None)
        self._accounted.add(seal.id)
        old, new = title(seal.fields), title(row.fields)
        is_respelled = old != new and not self._key and is_recased(old, new)
        note = f'its seal still says "{old}"; to correct that, run again with --key' if is_respelled else None
        return Decision(row, "already-issued", seal, _replaces(outdated) if outdated else note, outdated)

    def _serves(self, seal: Earlier, row: Row) -> bool:
        # Leaving --expires off asks for nothing new, and must not yield a seal that never expires.
        if seal.options_key != self._options or row.expires not in (None, seal.expires) or is_mended(row, seal):
            return False
        if self._signs and not seal.message:  # likewise --sign; and a new key asks for nothing new
            return False
        return bool(seal.row_keys) or row.released.made(seal.fields, seal.row_key or b"")

    def _is_revoked(self, row: Row) -> Decision | None:
        keys = row.keys
        traits = [*(trait for one in row.every_keys for trait in _exact_traits(one)), row.released.key()]
        seals = [seal for seal in _sharing(self._revoked, traits, row) if self._holds_back(seal, row, keys.pictures)]
        self._accounted.update(seal.id for seal in seals)
        return _held(row, seals)

    def _looks_revoked(self, row: Row) -> Decision | None:
        """A revoked row with another photo. Where there is no name, the photo may be all that tells holders apart."""
        traits = [("source", row.keys.source), ("said", row.keys.said), digest(row.released.fields.items())]
        seals = [
            seal
            for seal in _sharing(self._revoked, traits, row)
            if seal.id not in self._accounted and self._holds_back(seal, row, None)
            if holder_name(row.fields) or not row.has_own_photo or row.released.made(seal.fields, seal.row_key or b"")
        ]
        return _held(row, seals)

    def _holds_back(self, seal: Earlier, row: Row, pictures: str | None) -> bool:
        """A seal that was replaced holds a row back only if its replacement is not that row's too."""
        if not seal.replaced_by or not (successor := self._successors.get(seal.replaced_by)):
            return True
        keys = successor.row_keys
        is_same_row = keys and (keys.source == row.keys.source or keys.said == row.keys.said)
        return keys is not None and not (is_same_row and pictures in (None, keys.pictures))

    def _has_its_key(self, row: Row) -> Decision | None:
        if not (alike := self._under_its_key(row)):
            revoked = self._revoked.get(row.keys.key, {}).values()
            return _held(row, [seal for seal in revoked if not seal.replaced_by])
        outdated = [seal for seal in alike if corrects(row, seal)]
        if other := next((seal for seal in outdated if is_someone_elses(row, seal)), None):
            note = (
                f"its --key is that of seal {other.id}, which is {title(other.fields)}'s and says other things too; "
                "use a key that is unique in the whole register, or correct the name first, in a run of its own"
            )
            return Decision(row, "refused", None, note)
        return Decision(row, "replaced", None, _replaces(outdated), outdated) if outdated else None

    def _under_its_key(self, row: Row) -> list[Earlier]:
        """The standing seals with the row's key, on its kind of page: a certificate does not replace a badge."""
        standing = self._standing.get(row.keys.key, {}).values()
        alike = [seal for seal in standing if seal.options_key == self._options]
        others = [seal for seal in standing if seal.options_key != self._options]
        # Version 1 did not record the kind, so its seals count only if there is no surer one.
        return alike + [
            seal for seal in others if (seal.origin.drawing.name == self._kind if seal.origin else not alike)
        ]

    def _is_new(self, row: Row) -> Decision:
        traits = [("source", row.keys.source, row.keys.pictures), row.released.key(), row.keys.key]
        twin = next((seal for trait in traits for seal in self._standing.get(trait, {}).values()), None)
        note = f"it already has seal {twin.id}, made with other options" if twin else self._near_duplicate(row)
        self._near.add(row, row.fields)
        return Decision(row, "issued", None, note, is_double=twin is not None)

    def _near_duplicate(self, row: Row) -> str | None:
        for other, differs in self._near.find(row.fields):
            likeness = f'("{title(other.fields)}")' + (f", but for the {differs}" if differs else "")
            if isinstance(other, Row):
                if differs == "name":  # one holder on two rows is usual
                    return f"it is nearly the same as line {other.line} {likeness}"
            elif other.revoked:
                return f"it is nearly the same as the revoked seal {other.id} {likeness}; check that it is due"
            elif other.id not in self._accounted:
                return (
                    f"it is nearly the same as seal {other.id} {likeness}; "
                    "if it corrects that one, revoke that, or let --key do so"
                )
        return None


def _traits(keys: RowKeys) -> list[Hashable]:
    return [("source", keys.source), ("said", keys.said), *_exact_traits(keys), *filter(None, [keys.key])]


def _exact_traits(keys: RowKeys) -> list[Hashable]:
    return [("source", keys.source, keys.pictures), ("said", keys.said, keys.pictures)]


def _row_traits(row: Row) -> list[Hashable]:
    traits = (trait for keys in row.every_keys for trait in _traits(keys))
    return [*traits, digest(row.released.fields.items()), row.released.key()]


def _sharing(index: dict[Hashable, dict[str, Earlier]], traits: Iterable[Hashable], row: Row) -> Iterator[Earlier]:
    """The seals with one of these traits, but for those that --key says are other documents."""
    column = (row.keys.key or "").rpartition(":")[0]
    for trait in traits:
        for seal in index.get(trait, {}).values():
            keys = seal.row_keys
            is_keyed_alike = keys and keys.key and keys.key.rpartition(":")[0] == column
            if not (keys and is_keyed_alike) or keys.key == row.keys.key or keys.source == row.keys.source:
                yield seal


def _replaces(outdated: Iterable[Earlier]) -> str:
    return "it replaces " + " and ".join(f"seal {seal.id} ({title(seal.fields)})" for seal in outdated)


def _held(row: Row, seals: list[Earlier]) -> Decision | None:
    if not seals:
        return None
    seal = seals[-1]
    if seal.replaced_by:
        note = f"this is how it read before seal {seal.id} was replaced by {seal.replaced_by}; use the corrected table"
    else:
        note = f"its seal {seal.id} is revoked; to issue a new one, use `printsafe register replace`"
    return Decision(row, "revoked", seal, note)
