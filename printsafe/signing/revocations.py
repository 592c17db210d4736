"""An issuer's dated list of revoked seals."""

from dataclasses import dataclass
from datetime import date

import cbor2

from printsafe.signing import cose
from printsafe.signing.keys import PrivateKey, PublicKey


@dataclass(frozen=True)
class Revocations:
    issuer: str
    published: date
    ids: frozenset[str]
    expires: date | None = None

    def sign(self, key: PrivateKey) -> bytes:
        return cose.vouch(key, self._context)

    def is_signed_by(self, key: PublicKey, message: bytes) -> bool:
        return cose.vouches(message, key, self._context)

    @property
    def _context(self) -> bytes:
        last_day = [self.expires.isoformat()] if self.expires else []
        return b"printsafe list" + cbor2.dumps([self.issuer, self.published.isoformat(), sorted(self.ids), *last_day])
