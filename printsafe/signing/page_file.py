"""A published page file: a seal's record, signed by its issuer and encrypted under the seal's own cells.

docs/trust-formats.md is the specification.
"""

import secrets
from typing import Literal, NamedTuple

import numpy as np
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from printsafe.signing import cose
from printsafe.signing.keys import KEY_BYTES, PrivateKey, PublicKey

VERSION = 1
EDITION_BYTES = 16
LEAST_BYTES = 2**16  # every ordinary certificate pads to this; less saves room, and lets sizes tell documents apart
MOST_BYTES = 2**25  # a checker holds a few copies of a file in memory
_MAGIC = b"PSPF"
_NAME_BYTES, _NONCE_BYTES, _LENGTH_BYTES, _TAG_BYTES = 16, 12, 4, 16
_HEAD_BYTES = len(_MAGIC) + 1 + _NAME_BYTES


class PageFileError(ValueError):
    def __init__(self, fault: Literal["damaged", "newer", "another seal", "too large"]) -> None:
        super().__init__(fault)
        self.fault = fault


class Contents(NamedTuple):
    """Any holder could have encrypted these, so nothing in them is to be believed until `is_signed_by` says so."""

    signed: cose.Sign1
    context: bytes

    @property
    def edition(self) -> bytes:
        return self.signed.payload[:EDITION_BYTES]

    @property
    def record(self) -> bytes:
        return self.signed.payload[EDITION_BYTES:]

    def is_signed_by(self, key: PublicKey) -> bool:
        return self.signed.key_id == key.id and self.signed.is_signed_by(key, self.context)


class PageFile:
    """The one file of the seal that has this signed `message` and this `share`, which has 0 for ink."""

    def __init__(self, message: bytes, share: np.ndarray) -> None:
        cells = np.packbits(share == 0).tobytes()
        self._name = HKDF(SHA256(), _NAME_BYTES, message, b"printsafe pages name").derive(cells)
        self._cipher = ChaCha20Poly1305(HKDF(SHA256(), KEY_BYTES, message, b"printsafe pages key").derive(cells))
        self._context = b"printsafe pages" + message

    @property
    def name(self) -> str:
        return f"{self._name.hex()}.bin"

    def encode(self, record: bytes, edition: bytes, key: PrivateKey) -> bytes:
        """`edition` is any 16 bytes by which the publisher will know whether the file is up to date."""
        signed = cose.sign(key, edition + record, self._context).encode()
        overhead = _HEAD_BYTES + _NONCE_BYTES + _TAG_BYTES
        size = max(LEAST_BYTES, 1 << (overhead + _LENGTH_BYTES + len(signed) - 1).bit_length())
        if size > MOST_BYTES:
            raise PageFileError("too large")
        plain = (len(signed).to_bytes(_LENGTH_BYTES) + signed).ljust(size - overhead, b"\0")
        head, nonce = _MAGIC + bytes([VERSION]) + self._name, secrets.token_bytes(_NONCE_BYTES)
        return head + nonce + self._cipher.encrypt(nonce, plain, head)

    def decode(self, data: bytes) -> Contents:
        """Raises PageFileError for anything but a whole file that was encrypted for this seal."""
        head, body = data[:_HEAD_BYTES], _HEAD_BYTES + _NONCE_BYTES
        if len(data) < body or not head.startswith(_MAGIC):
            raise PageFileError("damaged")
        if head[len(_MAGIC)] > VERSION:
            raise PageFileError("newer")
        if not head.endswith(self._name):
            raise PageFileError("another seal")
        try:
            plain = self._cipher.decrypt(data[_HEAD_BYTES:body], data[body:], head)
            end = _LENGTH_BYTES + int.from_bytes(plain[:_LENGTH_BYTES])
            return Contents(cose.parse(plain[_LENGTH_BYTES:end]), self._context)
        except (InvalidTag, cose.MalformedError) as error:
            raise PageFileError("damaged") from error
