"""An issuer's private key on disk. docs/formats.md is the specification."""

import os
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, write_bytes
from printsafe.files.versioned import load_record, load_table
from printsafe.signing.keys import KEY_BYTES, PrivateKey, lock, unlock

VERSION = 1
PASSPHRASE_VARIABLE = "PRINTSAFE_PASSPHRASE"
PRIVATE = "private key"

IssuerName = Annotated[str, Meta(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f-\x9f]*\Z")]
KeyBytes = Annotated[bytes, Meta(min_length=KEY_BYTES, max_length=KEY_BYTES)]
Passphrase = str | Callable[[], str] | None


@dataclass(frozen=True)
class Signer:
    issuer: str
    key: PrivateKey


class _Stored(msgspec.Struct, frozen=True, omit_defaults=True):
    version: int
    kind: Literal["private key"]
    issuer: IssuerName
    public_key: KeyBytes
    private_key: KeyBytes | None = None
    locked_key: bytes | None = None


def save_signer(path: StrPath, signer: Signer, passphrase: str | None) -> None:
    key = signer.key
    plain, locked = (None, lock(key, _spelt(passphrase))) if passphrase else (key.raw, None)
    write_bytes(
        path, as_json(_Stored(VERSION, "private key", signer.issuer, key.public.raw, plain, locked)), private=True
    )


def load_signer(path: StrPath, passphrase: Passphrase = None) -> Signer:
    """`passphrase` is consulted only if the key is locked."""
    if kind_of(path, "key") != PRIVATE:
        raise InputError(f"{path}: not a private key; sign with the file from `printsafe keygen` that has no .pub")
    stored = load_record(path, _Stored, kind="key", version=VERSION, syntax="json")
    key = PrivateKey(stored.private_key) if stored.private_key else None
    if stored.locked_key:
        if not (words := given_passphrase(passphrase)):
            raise InputError(
                f"{path}: has a passphrase; run this in a terminal to type it, or set {PASSPHRASE_VARIABLE}"
            )
        if (key := unlock(stored.locked_key, _spelt(words))) is None:
            raise InputError(f"{path}: the passphrase is wrong, or the file is damaged; try again")
    if key is None or key.public.raw != stored.public_key:
        raise InputError(f"{path}: the key is damaged; restore it from your backup")
    return Signer(stored.issuer, key)


def given_passphrase(passphrase: Passphrase) -> str | None:
    """`passphrase` if it is text, or else the environment's, or else what it gives when called."""
    if isinstance(passphrase, str):
        return passphrase
    return os.environ.get(PASSPHRASE_VARIABLE) or (passphrase() if passphrase else None)


def key_warnings(path: StrPath | None) -> list[str]:
    """Copying a key from a backup or a memory stick often opens it to everyone."""
    if path is not None and os.name == "posix" and os.stat(path).st_mode & 0o077:
        return [f"{path}: other users can open your private key; run `chmod 600` on it"]
    return []


def kind_of(path: StrPath, wanted: str) -> Any:
    table = load_table(path, kind=wanted, syntax="json")
    return table.get("kind") if isinstance(table, dict) else None


def as_json(record: msgspec.Struct) -> bytes:
    return msgspec.json.format(msgspec.json.encode(record), indent=1) + b"\n"


def _spelt(passphrase: str) -> bytes:
    """Keyboards differ in how they compose an accented letter."""
    return unicodedata.normalize("NFC", passphrase).encode("utf-8", "surrogatepass")
