"""The files that a checker trusts: public keys, and published lists of revoked seals."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, write_bytes
from printsafe.files.versioned import load_record
from printsafe.limits import MAX_RECORD_BYTES
from printsafe.records.key_file import PRIVATE, IssuerName, KeyBytes, Signer, as_json, kind_of
from printsafe.signing.keys import PublicKey
from printsafe.signing.revocations import Revocations

VERSION = 1


@dataclass(frozen=True)
class TrustedKey:
    """`published` is the day of the issuer's newest list, or None if only a bare key was given."""

    key: PublicKey
    issuer: str
    published: date | None
    revoked: frozenset[str]


@dataclass(frozen=True)
class Trust:
    keys: tuple[TrustedKey, ...]


class _Stored(msgspec.Struct, frozen=True, omit_defaults=True):
    version: int
    kind: Literal["public key", "published list"]
    issuer: IssuerName
    public_key: KeyBytes
    published: date | None = None
    revoked: list[Annotated[str, Meta(pattern=r"^[0-9a-f]{12}\Z")]] | None = None
    signature: bytes | None = None


def save_public_key(path: StrPath, signer: Signer) -> None:
    write_bytes(path, as_json(_Stored(VERSION, "public key", signer.issuer, signer.key.public.raw)))


def save_list(path: StrPath, signer: Signer, revoked: Iterable[str], day: date) -> None:
    listed = Revocations(signer.issuer, day, frozenset(revoked))
    public, signature = signer.key.public.raw, listed.sign(signer.key)
    text = as_json(_Stored(VERSION, "published list", signer.issuer, public, day, sorted(listed.ids), signature))
    if len(text) > MAX_RECORD_BYTES:
        raise InputError(f"{path}: {len(listed.ids):,} revoked seals are too many for one list; retire their key")
    write_bytes(path, text)


def load_trust(paths: StrPath | Iterable[StrPath]) -> Trust:
    """The keys in these `KEY.pub` and published files. Raises InputError if one is bad, or its list was edited.

    A list covers every key that is trusted under its issuer's name, so a new key can revoke an old key's seals and no
    issuer can revoke another's. Lists add up: an old one never undoes a new one.
    """
    files = [_load(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    if not files:
        raise InputError("--trust: no file was given; give an issuer's KEY.pub or published list")
    keys = []
    for public in dict.fromkeys(file.public_key for file in files):
        names = [file.issuer for file in files if file.public_key == public]
        lists = [file for file in files if file.issuer in names]
        published = max((file.published for file in lists if file.published), default=None)
        revoked = frozenset(seal_id for file in lists for seal_id in file.revoked or ())
        keys.append(TrustedKey(PublicKey(public), names[0], published, revoked))
    return Trust(tuple(keys))


def _load(path: StrPath) -> _Stored:
    kind = kind_of(path, "public key or published list")
    if kind == PRIVATE:
        raise InputError(f"{path}: a private key, which only its issuer should have; give the .pub file beside it")
    if kind is None:
        raise InputError(f"{path}: not a public key or a published list; ask the issuer for one")
    stored = load_record(path, _Stored, kind="trusted file", version=VERSION, syntax="json")
    if stored.kind == "public key" and (stored.published, stored.revoked) == (None, None):
        return stored
    listed = stored.published and Revocations(stored.issuer, stored.published, frozenset(stored.revoked or ()))
    if not (listed and listed.is_signed_by(PublicKey(stored.public_key), stored.signature or b"")):
        raise InputError(
            f"{path}: changed since it was published, as its signature fails; get it from the issuer again"
        )
    return stored
