"""Whether a row corrects a seal that has its --key."""

from printsafe.issuing.batch.near_duplicates import Likeness
from printsafe.issuing.batch.rows import Row
from printsafe.issuing.plain_values import gist, is_other_day, is_recased
from printsafe.records.history import Earlier

_SAME_PERSON = 0.75  # higher refuses more honest corrections; lower lets a reused key revoke a stranger's seal


def is_mended(row: Row, seal: Earlier) -> bool:
    """Whether a value was changed by hand in a way that its gist does not show. Capitals count only under --key."""
    pairs = [(old, new) for name, new in row.fields.items() if (old := seal.fields.get(name, new)) != new]
    return any(is_other_day(old, new) or (row.keys.key and is_recased(old, new)) for old, new in pairs)


def corrects(row: Row, seal: Earlier) -> bool:
    """Whether the row says otherwise than the seal. Options alone never revoke: one may have been forgotten."""
    if any(gist(row.fields[name]) != gist(seal.fields[name]) for name in row.fields.keys() & seal.fields.keys()):
        return True
    if row.expires not in (None, seal.expires) or is_mended(row, seal):
        return True
    if not (keys := seal.row_keys):
        return not row.released.made(row.released.fields | seal.fields, seal.row_key or b"")
    has_other_pictures = keys.pictures != row.keys.pictures and (row.has_own_photo or bool(row.stamp))
    return has_other_pictures or (keys.source != row.keys.source and keys.said != row.keys.said)


def is_someone_elses(row: Row, seal: Earlier) -> bool:
    """Whether the holder differs and more besides, as when two classes both number their rows from 1."""
    old, new = Likeness.of(seal.fields), Likeness.of(row.fields)
    return old.name != new.name and bool(new.differences(old)) and not new.has_similar_name(old, _SAME_PERSON)
