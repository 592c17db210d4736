"""Publish what an issuer's checkers need: the list of revoked seals, and the documents' pages."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from printsafe.api.calls import public_call
from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.progress import Progress
from printsafe.records.history import History
from printsafe.records.key_file import Passphrase, Signer, key_warnings, kind_of, load_signer
from printsafe.records.published.folder import PagesPublished, prepare_folder, publish_pages
from printsafe.records.published.lists import PublicFile, load_public_file, save_list
from printsafe.signing import cose
from printsafe.signing.key_change import KeyChange, sign_change, with_heirs
from printsafe.signing.keys import PublicKey

_MOST_DAYS = 3660
_MOST_NAMED = 200


@dataclass(frozen=True)
class Published:
    """`published` and `expires` are the list's first and last day, as ISO dates, and `revoked` counts its ids.

    `pages` is the folder of published pages, if there is one, and the last three count its files.
    """

    file: Path
    issuer: str
    fingerprint: str
    published: str
    revoked: int
    warnings: tuple[str, ...]
    expires: str | None = None
    pages: Path | None = None
    pages_written: int = 0
    pages_unchanged: int = 0
    pages_removed: int = 0


@public_call
def publish(
    register: StrPath,
    output: StrPath,
    *,
    sign: StrPath,
    passphrase: Passphrase = None,
    pages: StrPath | None = None,
    valid_days: int | None = None,
    old_key: StrPath | None = None,
    old_passphrase: Passphrase = None,
    keep_revoked: bool = False,
    progress: Progress | None = None,
) -> Published:
    """Write the public key and the ids of the revoked seals, dated and signed, and with `pages` that folder too.

    The list runs out after `valid_days`. `old_key` is the private key that `sign` follows: both sign the change, which
    later lists at `output` keep. Only this issuer's own list is replaced, and only if the register knows of all its
    revocations or `keep_revoked` carries them over. `progress` counts seals.
    """
    if valid_days is not None and not 1 <= valid_days <= _MOST_DAYS:
        raise InputError(f"--valid-days {valid_days}: give a number of days from 1 to {_MOST_DAYS:,}")
    target, today = Path(output), date.today()
    expires = today + timedelta(valid_days) if valid_days else None
    before = _list_to_replace(target)
    with History(register) as opened:
        opened.require_original()
        signer = load_signer(sign, passphrase)
        revoked, key_ids, total = _survey(opened)
        if before:
            revoked |= _carried_over(before, target, signer, revoked, register, keep_revoked)
        changes = list(before.key_changes if before else ())
        if old_key is not None and (change := _change(old_key, old_passphrase, signer)) not in changes:
            changes.append(change)
        # A chain that was broken, as after a theft, must not go on vouching for the keys in it.
        changes = [one for one in changes if signer.key.public.raw in with_heirs([one.new_key], changes)]
        folder = None if pages is None else prepare_folder(pages, (register, sign, old_key))
        save_list(target, signer, revoked, today, expires, changes)  # first, since a revocation cannot wait
        done = PagesPublished(Counter(), [])
        if folder:
            done = publish_pages(opened, folder, signer.key, revoked, total, progress)
    public = signer.key.public
    if before:
        key_ids.add(PublicKey(before.public_key).id)
    warnings = [*key_warnings(sign), *_unlinked_keys(register, key_ids, public, changes), *done.warnings]
    if before and before.expires and not expires:
        warnings.append(f"{target}: the last list had a last day, but this one never runs out; add --valid-days")
    return Published(
        target, signer.issuer, public.fingerprint, today.isoformat(), len(revoked), tuple(warnings),
        expires.isoformat() if expires else None, folder, done.fates["written"], done.fates["unchanged"],
        done.fates["removed"],
    )  # fmt: skip


def _survey(register: History) -> tuple[set[str], set[bytes], int]:
    """The revoked seals, the ids of the keys that signed the others, and the number of seals."""
    revoked, key_ids, total = set(), set(), 0
    for seal in register.earlier():
        total += 1
        if seal.revoked:
            revoked.add(seal.id)
        elif seal.message:
            key_ids.add(_key_id(seal.message))
    return revoked, key_ids - {b""}, total


def _key_id(message: bytes) -> bytes:
    try:
        return cose.parse(message).key_id
    except cose.MalformedError:
        return b""


def _list_to_replace(target: Path) -> PublicFile | None:
    if not target.exists():
        return None
    try:
        is_list = kind_of(target, "published list") == "published list"
    except InputError:
        is_list = False
    if not is_list:
        raise InputError(f"{target}: exists, and is not a published list to replace; choose another name")
    try:
        return load_public_file(target)
    except InputError as error:
        raise InputError(
            f"{target}: this list was edited or is of a newer kind, so what it revoked cannot be told; "
            "put back a good copy, or move it away"
        ) from error


def _carried_over(
    before: PublicFile, target: Path, signer: Signer, revoked: set[str], register: StrPath, keep: bool
) -> set[str]:
    """The revocations that only the last list knows of. Refuses to lose them, or another issuer's list."""
    lost = set(before.revoked or ()) - revoked
    if before.issuer != signer.issuer:
        revokes = f", which revokes {_named(lost)}" if lost else ""
        raise InputError(
            f"{target}: the list of another issuer, {before.issuer}{revokes}; "
            f"choose another name for the list of {signer.issuer}"
        )
    if lost and not keep:
        raise InputError(
            f"{target}: revokes {_named(lost)}, but {register} does not, so it may be an old backup; "
            "revoke them in it again, or add --keep-revoked to keep them on the list"
        )
    return lost


def _named(ids: Collection[str]) -> str:
    more = len(ids) - _MOST_NAMED
    return " ".join(sorted(ids)[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)


def _change(old_key: StrPath, passphrase: Passphrase, signer: Signer) -> KeyChange:
    old = load_signer(old_key, passphrase)
    if old.key == signer.key:
        raise InputError(f"{old_key}: the same key as --sign; give the key that you signed with before")
    if old.issuer != signer.issuer:
        raise InputError(f"{old_key}: a key of {old.issuer}, not of {signer.issuer}; make the new key under that name")
    return sign_change(signer.issuer, old.key, signer.key)


def _unlinked_keys(register: StrPath, key_ids: set[bytes], public: PublicKey, changes: list[KeyChange]) -> list[str]:
    linked = {PublicKey(one.old_key).id for one in changes}
    return [
        f"{register}: the key whose fingerprint starts {key_id.hex(' ', 2)} was used before, and checkers who have "
        "only that key will refuse this list; publish again with --old-key, or give them the new .pub file too"
        for key_id in sorted(key_ids - linked - {public.id})
    ]
