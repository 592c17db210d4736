"""Make an issuer's key."""

import os
from dataclasses import dataclass
from pathlib import Path

import msgspec

from printsafe.api.calls import public_call
from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.records.key_file import (
    IssuerName,
    Passphrase,
    Signer,
    given_passphrase,
    save_signer,
)
from printsafe.records.published.lists import save_public_key
from printsafe.signing.keys import new_key


@dataclass(frozen=True)
class KeyPair:
    """`key` is private, and `public` is for checkers. `locked` says that the key has a passphrase."""

    key: Path
    public: Path
    issuer: str
    fingerprint: str
    locked: bool


@public_call
def keygen(output: StrPath, issuer: str, *, passphrase: Passphrase = None) -> KeyPair:
    """Write a private key to `output`, and its public key beside it with `.pub` added. Neither replaces a file.

    The key is locked with `passphrase`, which may be a function that asks for one, or else with PRINTSAFE_PASSPHRASE.
    """
    key, public = Path(output), Path(f"{Path(output)}.pub")
    try:
        issuer = msgspec.convert(" ".join(issuer.split()).encode().decode(), IssuerName)
    except (msgspec.ValidationError, UnicodeError):
        raise InputError("--issuer: give the name that checkers will see, in 1 to 200 plain characters") from None
    for path in (key, public):
        if os.path.lexists(path):
            raise InputError(f"{path}: already exists, and a lost key cannot be made again; choose another name")
    passphrase = given_passphrase(passphrase)
    signer = Signer(issuer, new_key())
    save_signer(key, signer, passphrase)
    try:
        save_public_key(public, signer)
    except InputError:
        key.unlink()
        raise
    return KeyPair(key, public, issuer, signer.key.public.fingerprint, bool(passphrase))
