"""COSE_Sign1 (RFC 9052), in the one form that printsafe writes: tagged, EdDSA, with a protected key id."""

from dataclasses import dataclass
from typing import Any

import cbor2

from printsafe.signing.keys import KEY_ID_BYTES, SIGNATURE_BYTES, PrivateKey, PublicKey

_SIGN1_TAG = 18
_ALGORITHM, _KEY_ID = 1, 4
_EDDSA = -8


class MalformedError(ValueError):
    """The bytes are not what printsafe writes."""


@dataclass(frozen=True)
class Sign1:
    """Nothing in it is to be believed until `is_signed_by` says so."""

    key_id: bytes
    payload: bytes
    signature: bytes

    def encode(self) -> bytes:
        return cbor2.dumps(cbor2.CBORTag(_SIGN1_TAG, [_protected(self.key_id), {}, self.payload, self.signature]))

    def is_signed_by(self, key: PublicKey, context: bytes) -> bool:
        return key.signed(_to_be_signed(self.key_id, self.payload, context), self.signature)


def sign(key: PrivateKey, payload: bytes, context: bytes) -> Sign1:
    """`context` is COSE's external data: it is signed, and not carried."""
    key_id = key.public.id
    return Sign1(key_id, payload, key.sign(_to_be_signed(key_id, payload, context)))


def vouch(key: PrivateKey, context: bytes) -> bytes:
    """A message with no payload: what it vouches for travels beside it, where people can read it."""
    return sign(key, b"", context).encode()


def vouches(message: bytes, key: PublicKey, context: bytes) -> bool:
    try:
        return parse(message).is_signed_by(key, context)
    except MalformedError:
        return False


def parse(message: bytes) -> Sign1:
    """Raises MalformedError unless writing the result again gives these very bytes, so a message has one spelling."""
    match load(message[1:]):  # after the tag
        case [bytes(protected), _, bytes(payload), bytes(signature)] if len(signature) == SIGNATURE_BYTES:
            found = Sign1(protected[-KEY_ID_BYTES:], payload, signature)
            if len(found.key_id) == KEY_ID_BYTES and found.encode() == message:
                return found
    raise MalformedError("not a COSE_Sign1 message as printsafe writes it")


def load(data: bytes) -> Any:
    """One item of CBOR. Tags are refused, since the library would act on some: a pattern, a date, a huge number."""
    _refuse_tags(data)
    try:
        return cbor2.loads(data)
    except (cbor2.CBORError, ValueError, TypeError, RecursionError) as error:
        raise MalformedError("not CBOR") from error


def _refuse_tags(data: bytes) -> None:
    at = 0
    while at < len(data):
        major, argument = divmod(data[at], 32)
        if major == 6 or argument > 26:
            raise MalformedError("a tag, or a length that is open or vast")
        size = 0 if argument < 24 else 1 << argument - 24
        value = int.from_bytes(data[at + 1 : at + 1 + size]) if size else argument
        if 1 < major < 7 and value > len(data):
            raise MalformedError("a length past the end")
        at += 1 + size + (value if major in (2, 3) else 0)


def _protected(key_id: bytes) -> bytes:
    return cbor2.dumps({_ALGORITHM: _EDDSA, _KEY_ID: key_id})


def _to_be_signed(key_id: bytes, payload: bytes, context: bytes) -> bytes:
    return cbor2.dumps(["Signature1", _protected(key_id), context, payload])
