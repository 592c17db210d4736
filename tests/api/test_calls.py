import io
import logging
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import printsafe
from printsafe import InputError

SHARE = np.random.default_rng(0).integers(0, 2, (64, 64), np.uint8) * np.uint8(255)


def test_shares_in_memory_are_revealed_and_the_call_is_logged(caplog):
    file = io.BytesIO()
    Image.fromarray(SHARE).save(file, "PNG")
    with caplog.at_level(logging.INFO, "printsafe"):
        assert printsafe.reveal(SHARE, file).shown.min() == 255
        assert printsafe.reveal(file.getvalue(), Image.fromarray(255 - SHARE)).shown.max() == 0
    assert [record.getMessage().split()[:2] for record in caplog.records] == [["reveal", "took"]] * 2


def test_a_scan_in_memory_is_named_in_errors():
    with pytest.raises(printsafe.UnreadableError, match=r"^<scan>: "):
        printsafe.read(np.full((300, 300), 200, np.uint8))


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: printsafe.read(3.5), "float is not a picture"),
        (lambda: printsafe.read(1), "int is not a picture"),
        (lambda: printsafe.read(SHARE, io.BytesIO()), "`output` cannot take this BytesIO; give a path or None"),
        (lambda: printsafe.reveal(SHARE, None), "<second share>: a value of type NoneType"),
        (lambda: printsafe.list_register(1), "`register` cannot take this int; give a path"),
        (lambda: printsafe.list_register(None), "`register` cannot take this NoneType"),
    ],
)
def test_a_wrong_type_is_an_input_error(call, said):
    with pytest.raises(InputError, match=said):
        call()


def test_what_a_program_logs_during_decoding_is_neither_lost_nor_taken_for_damage():
    script = """
import logging, os
from printsafe.files.pictures.decoding import quietly
logging.basicConfig()
with quietly() as complaints:
    logging.error("read error")
    os.write(2, b"from a library")
    print(complaints())
logging.error("after")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("from a library\n", "ERROR:root:read error\nERROR:root:after\n")
