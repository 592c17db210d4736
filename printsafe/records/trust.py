"""Which keys a checker trusts, and what their issuers' lists say, given some public keys and published lists."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.records.published.lists import PublicFile, load_public_file
from printsafe.signing.key_change import with_heirs
from printsafe.signing.keys import PublicKey

_TIME_ZONES = timedelta(days=1)  # the issuer's today may be the checker's tomorrow
# Lower-case Cyrillic and Greek letters, and figures, that pass for Latin ones in one case or the other.
_LOOK_ALIKES = str.maketrans("авекмнорстухѕіјαβεζηικμνορτυχ01i", "abekmhopctyxsljabezhlkmnoptyxoll")


@dataclass(frozen=True)
class TrustedKey:
    """`published` and `expires` are the first and last day of the issuer's newest list, if one was given."""

    key: PublicKey
    issuer: str
    published: date | None
    revoked: frozenset[str]
    expires: date | None = None

    @property
    def is_list_early(self) -> bool:
        return _is_future(self.published)

    @property
    def is_list_stale(self) -> bool:
        return self.expires is not None and self.expires < date.today()


@dataclass(frozen=True)
class Trust:
    keys: tuple[TrustedKey, ...]


def load_trust(paths: StrPath | Iterable[StrPath]) -> Trust:
    """The keys in these `KEY.pub` and published files. Raises InputError if one is bad, or its list was edited.

    A list covers every key that is trusted under its issuer's name, so a new key can revoke an old key's seals and no
    issuer can revoke another's. Lists add up: an old one never undoes a new one.
    """
    files = {path: load_public_file(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)}
    if not files:
        raise InputError("--trust: no file was given; give an issuer's KEY.pub or published list")
    by_issuer: dict[str, dict[StrPath, PublicFile]] = defaultdict(dict)
    for path, file in files.items():
        by_issuer[_as_it_looks(file.issuer)][path] = file
    named = [(file.public_key, file.issuer) for file in files.values()]
    for own in by_issuer.values():
        named += _heirs(own)
    keys = []
    for public in dict.fromkeys(key for key, _ in named):
        names = [issuer for key, issuer in named if key == public]
        lists = [file for file in files.values() if file.issuer in names and file.published]
        revoked = frozenset(seal_id for file in lists for seal_id in file.revoked or ())
        newest = max(lists, key=_freshness, default=None)
        published, expires = (newest.published, newest.expires) if newest else (None, None)
        keys.append(TrustedKey(PublicKey(public), names[0], published, revoked, expires))
    return Trust(tuple(keys))


def _heirs(files: dict[StrPath, PublicFile]) -> list[tuple[bytes, str]]:
    """The keys that have followed one issuer's trusted ones. Refuses a list that brings any other."""
    changes = {change: file.issuer for file in files.values() for change in file.key_changes}
    given = [file.public_key for file in files.values() if file.kind == "public key"]
    # With lists alone, one key must lead to all the others.
    starts = [given] if given else [[file.public_key] for file in files.values()]
    listed = {file.public_key for file in files.values()}
    trusted = max((with_heirs(start, changes) for start in starts), key=lambda keys: len(keys & listed))
    for path, file in files.items():
        if file.public_key not in trusted:
            other = next(name for name, one in files.items() if one.public_key in trusted)
            raise InputError(
                f"{path}: a list for {file.issuer}, but signed with another key than {other} has, and that key has "
                f"signed no change to it, so one of them may be forged; ask the issuer whether the fingerprint "
                f"{PublicKey(file.public_key).fingerprint} is theirs and, if so, for its .pub file"
            )
    return [(change.new_key, issuer) for change, issuer in changes.items() if change.old_key in trusted]


def _as_it_looks(name: str) -> str:
    """A name without what a forger could vary unnoticed: case, accents, spacing and look-alike letters."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold()).translate(_LOOK_ALIKES)


def _freshness(file: PublicFile) -> tuple[bool, date | None, date]:
    return not _is_future(file.published), file.published, file.expires or date.max


def _is_future(day: date | None) -> bool:
    return day is not None and day > date.today() + _TIME_ZONES
