import hashlib
import re
from pathlib import Path

import numpy as np
import pytest

from printsafe.signing import page_file
from printsafe.signing.keys import PrivateKey
from printsafe.signing.page_file import PageFile, PageFileError
from printsafe.signing.streams import fixed_bits

DOCS = Path(__file__).parents[2] / "docs"
KEY = PrivateKey(bytes(range(32)))
SHARE = (1 - fixed_bits(b"test", 141 * 110).reshape(141, 110)) * np.uint8(255)
MESSAGE = bytes.fromhex(re.search(r"^message (.*?)^cells", (DOCS / "frame.md").read_text("utf-8"), re.M | re.S)[1])
FILE, EDITION = PageFile(MESSAGE, SHARE), bytes(16)


def test_the_documented_vector(monkeypatch):
    monkeypatch.setattr(page_file.secrets, "token_bytes", lambda count: bytes(range(count)))
    data, spec = FILE.encode(b"record", EDITION, KEY), (DOCS / "trust-formats.md").read_text("utf-8")
    assert f"name    {FILE.name}\n" in spec and f"sha256  {hashlib.sha256(data).hexdigest()}\n" in spec
    contents = FILE.decode(data)
    assert (contents.record, contents.edition) == (b"record", EDITION) and contents.is_signed_by(KEY.public)


def test_one_other_cell_gives_another_name_and_another_key():
    nearly = SHARE.copy()
    nearly[70, 50] ^= 255
    guess, data = PageFile(MESSAGE, nearly), FILE.encode(b"record", EDITION, KEY)
    with pytest.raises(PageFileError, match="another seal"):
        guess.decode(data)
    with pytest.raises(PageFileError, match="damaged"):
        guess.decode(data[:5] + bytes.fromhex(guess.name[:32]) + data[21:])


def test_sizes_are_padded_to_a_few_steps(monkeypatch):
    sizes = [len(FILE.encode(bytes(length), EDITION, KEY)) for length in (0, 65_000, 65_500, 131_000)]
    assert sizes == [2**16, 2**16, 2**17, 2**18]
    monkeypatch.setattr(page_file, "MOST_BYTES", 2**16)
    with pytest.raises(PageFileError, match="too large"):
        FILE.encode(bytes(2**16), EDITION, KEY)


def test_any_damage_is_noticed():
    data = FILE.encode(b"record", EDITION, KEY)
    for at in (*range(40), 1000, len(data) - 1):
        for spoilt in data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]:
            with pytest.raises(PageFileError):
                FILE.decode(spoilt)


def test_a_holder_cannot_move_a_signed_record_to_their_own_seal():
    mine = PageFile(MESSAGE[:-1] + b"\0", SHARE)
    mine._context, own_context = FILE._context, mine._context  # as if they had encrypted another seal's contents
    data = mine.encode(b"record", EDITION, KEY)
    mine._context = own_context
    assert not mine.decode(data).is_signed_by(KEY.public)
