"""An issuer's word that a new key follows an old one."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import cbor2

from printsafe.signing import cose
from printsafe.signing.keys import PrivateKey, PublicKey


@dataclass(frozen=True)
class KeyChange:
    """Both keys sign it. Without the new key's word, a forger could name a genuine key as the heir to their own."""

    old_key: bytes
    new_key: bytes
    old_signature: bytes
    new_signature: bytes

    def holds_for(self, issuer: str) -> bool:
        context = _context(issuer, self.old_key, self.new_key)
        pairs = (self.old_key, self.old_signature), (self.new_key, self.new_signature)
        return all(cose.vouches(message, PublicKey(key), context) for key, message in pairs)


def sign_change(issuer: str, old: PrivateKey, new: PrivateKey) -> KeyChange:
    context = _context(issuer, old.public.raw, new.public.raw)
    return KeyChange(old.public.raw, new.public.raw, cose.vouch(old, context), cose.vouch(new, context))


def with_heirs(keys: Iterable[bytes], changes: Collection[KeyChange]) -> set[bytes]:
    """These keys, and all that have followed them. Trust never passes back to an older key, which may be stolen."""
    found = set(keys)
    while heirs := {change.new_key for change in changes if change.old_key in found} - found:
        found |= heirs
    return found


def _context(issuer: str, old: bytes, new: bytes) -> bytes:
    return b"printsafe key change" + cbor2.dumps([issuer, old, new])
