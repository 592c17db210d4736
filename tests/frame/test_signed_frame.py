import hashlib
import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import cbor2
import numpy as np
import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from hypothesis import given
from hypothesis import strategies as st

from printsafe.frame.header import Header, decode_header, encode_header, header_bytes
from printsafe.frame.layout import MAX_SIGNED_CELLS, Layout, with_signed_ring
from printsafe.frame.pattern import data_cells, seal_cells
from printsafe.issuing.seal.signature import signed
from printsafe.records.issued import Issued
from printsafe.signing.keys import PrivateKey
from tests.frame_rules import band_and_ring, packed, stream

SPECIFICATION = (Path(__file__).parents[2] / "docs" / "frame.md").read_text(encoding="utf-8")
VECTORS = {
    name: bytes.fromhex(digits)
    for name, digits in re.findall(r"^(header|message|cells) +((?:[0-9a-f]{8,}\s+)+)", SPECIFICATION, re.M)
}
SHARE = stream(b"test", 110 * 141)


def order(label, count):
    words = hashlib.shake_128(label).digest(4 * count)
    return sorted(range(count), key=lambda number: words[4 * number : 4 * number + 4])


def parity(bits, count):
    checks = [0] * count
    for layer in range(4):
        for rank, place in enumerate(order(f"printsafe parity {layer}".encode(), len(bits))):
            checks[4 * (rank % (count // 4)) + layer] += int(bits[place])
    return np.cumsum(checks) % 2


def sha256(data):
    return hashlib.sha256(data).digest()


def test_the_specification_gives_its_own_test_vectors():
    def header_of(side):
        return packed((2, side, 0, 13, 110, 141, 1, 0, 2540, 0x0123456789AB), (4, 2, 1, 7, 11, 11, 6, 6, 16, 48))

    key, header = Ed25519PrivateKey.from_private_bytes(bytes(range(32))), header_of(0)
    protected = cbor2.dumps({1: -8, 4: sha256(key.public_key().public_bytes_raw())[:4]})
    samples = np.packbits(SHARE[order(b"printsafe samples", SHARE.size)[:160]]).tobytes()
    day = (date(2026, 3, 14) - date(1970, 1, 1)).days
    payload = cbor2.dumps([sha256(header + np.packbits(SHARE).tobytes())[:16], samples, day, None, [["Name", "Zoë"]]])
    signature = key.sign(cbor2.dumps(["Signature1", protected, b"printsafe seal" + header, payload]))
    message = cbor2.dumps(cbor2.CBORTag(18, [protected, {}, payload, signature]))

    cells = band_and_ring(110 + 26 + 16, 141 + 26 + 16, 1, header_of)
    cells[21:-21, 21:-21] = SHARE.reshape(141, 110)
    is_data = np.pad(np.pad(np.zeros((141, 110), bool), 11, constant_values=True), 10)
    n, count = len(message), int(is_data.sum())
    checked = np.unpackbits(np.frombuffer(message + sha256(message)[:4], np.uint8))
    bits = [*stream(b"printsafe ring length", 96 * (n + 1))[-96:], *checked, *parity(checked, 5 * (n + 4) // 4 * 4)]
    bits += [*parity(SHARE, (count - len(bits)) // 4 * 4)]
    cells.flat[np.flatnonzero(is_data)[order(b"printsafe ring order", count)[: len(bits)]]] ^= np.array(bits, bool)
    assert {"header": header, "message": message, "cells": sha256(np.packbits(cells))} == VECTORS


def test_the_product_gives_the_test_vectors():
    share, layout = (1 - SHARE.reshape(141, 110)) * np.uint8(255), with_signed_ring(Layout(110, 141, 1))
    issued = Issued("0123456789ab", share, share, share, "xnor", layout, 600, 6, headings={"name": "Name"})
    message = signed(issued, PrivateKey(bytes(range(32))), {"name": "Zoë"}, date(2026, 3, 14)).message
    header = Header(issued.id, 1, layout, 0.254)
    cells = sha256(np.packbits(seal_cells(header, share, message) == 0))
    assert {"header": header_bytes(header), "message": message, "cells": cells} == VECTORS


sides = st.integers(1, MAX_SIGNED_CELLS)


@given(st.builds(Layout, sides, sides, st.integers(1, 8), st.sampled_from([0, 8, 16])))
def test_any_share_gets_a_ring_that_its_header_can_state(plain):
    header = Header("0123456789ab", 1, with_signed_ring(plain), 0.25)
    assert decode_header(encode_header(header, 2)) == (header, 2)
    assert header_bytes(header)[0] >> 4 == 2 and header_bytes(replace(header, layout=plain))[0] >> 4 == 1


@pytest.mark.parametrize(
    "plain", [Layout(142, 181, 1), Layout(157, 157, 1), Layout(110, 141, 1, 16), Layout(9, 300, 3, 8)]
)
def test_a_compact_frame_stays_within_five_and_a_half_millimetres(plain):
    layout = with_signed_ring(plain)
    assert data_cells(layout).sum() == layout.data_cells
    assert plain.module_cells > 1 or max(layout.share_box[:2]) * 0.254 <= 5.5
