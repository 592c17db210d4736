"""The two files that an issuer gives to checkers: a public key, and a signed list of revoked seals."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, write_bytes
from printsafe.files.versioned import load_record
from printsafe.limits import MAX_RECORD_BYTES
from printsafe.records.key_file import PRIVATE, IssuerName, KeyBytes, Signer, as_json, kind_of
from printsafe.signing.key_change import KeyChange
from printsafe.signing.keys import KEY_BYTES, PublicKey
from printsafe.signing.revocations import Revocations

VERSION = 2
_MOST_CHANGES = 100


class PublicFile(msgspec.Struct, frozen=True, omit_defaults=True):
    """`expires` is a list's last day."""

    version: int
    kind: Literal["public key", "published list"]
    issuer: IssuerName
    public_key: KeyBytes
    published: date | None = None
    expires: date | None = None
    revoked: list[Annotated[str, Meta(pattern=r"^[0-9a-f]{12}\Z")]] | None = None
    signature: bytes | None = None
    key_changes: Annotated[tuple[KeyChange, ...], Meta(max_length=_MOST_CHANGES)] = ()


def save_public_key(path: StrPath, signer: Signer) -> None:
    write_bytes(path, as_json(PublicFile(1, "public key", signer.issuer, signer.key.public.raw)))


def save_list(
    path: StrPath,
    signer: Signer,
    revoked: Iterable[str],
    day: date,
    expires: date | None = None,
    changes: Sequence[KeyChange] = (),
) -> None:
    """Only a list that runs out has version 2, so that older checkers go on reading the rest."""
    listed = Revocations(signer.issuer, day, frozenset(revoked), expires)
    text = as_json(
        PublicFile(
            version=2 if expires else 1,
            kind="published list",
            issuer=signer.issuer,
            public_key=signer.key.public.raw,
            published=day,
            expires=expires,
            revoked=sorted(listed.ids),
            signature=listed.sign(signer.key),
            key_changes=tuple(changes),
        )
    )
    if len(text) > MAX_RECORD_BYTES:
        raise InputError(f"{path}: {len(listed.ids):,} revoked seals are too many for one list; retire their key")
    write_bytes(path, text)


def load_public_file(path: StrPath) -> PublicFile:
    """Raises InputError if the file is neither kind, or if any signature in it fails."""
    kind = kind_of(path, "public key or published list")
    if kind == PRIVATE:
        raise InputError(f"{path}: a private key, which only its issuer should have; give the .pub file beside it")
    if kind is None:
        raise InputError(f"{path}: not a public key or a published list; ask the issuer for one")
    file = load_record(path, PublicFile, kind="trusted file", version=VERSION, syntax="json")
    if file == PublicFile(file.version, "public key", file.issuer, file.public_key) or _is_signed_list(file):
        return file
    raise InputError(f"{path}: changed since it was published, as its signature fails; get it from the issuer again")


def _is_signed_list(file: PublicFile) -> bool:
    if file.kind != "published list" or file.published is None:
        return False
    listed = Revocations(file.issuer, file.published, frozenset(file.revoked or ()), file.expires)
    return listed.is_signed_by(PublicKey(file.public_key), file.signature or b"") and all(
        len(change.old_key) == len(change.new_key) == KEY_BYTES and change.holds_for(file.issuer)
        for change in file.key_changes
    )
