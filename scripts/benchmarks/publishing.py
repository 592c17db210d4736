"""How the cost of publishing pages, and of looking one seal's up, grows with the number of documents."""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil
from trials import print_table

import printsafe
from printsafe.issuing.seal.signature import signed
from printsafe.records.issued import Issued
from printsafe.records.key_file import load_signer
from printsafe.records.published.host import read_file
from printsafe.records.register import Register
from printsafe.records.register_record import pack
from printsafe.verifying.signed.published_pages import published_documents

_LOOK_UPS = 200


def fill(register: Path, key: Path, count: int) -> list[Issued]:
    """Issues one certificate, and records it again under other ids, each signed anew. Returns some of them."""
    printsafe.issue([{"name": "Li Na", "course": "First aid"}], register, register.parent / "out", sign=key)
    private = load_signer(key).key
    with Register(register, create=True) as opened, opened.writing():
        [entry] = opened.entries()
        first, [document] = opened.find(entry.id), opened.documents(entry.id)
        assert first
        some = [first]
        for number in range(1, count):
            issued = signed(replace(first, id=f"{number:012x}"), private, first.fields)
            opened.add(f"{issued.id}.pdf", b"", [(None, pack(issued))])
            opened.add_document(issued.id, document)
            some += [issued] * (number % max(1, count // _LOOK_UPS) == 0)
    return some


def cost(*words: object) -> str:
    """A command's processor time and its peak memory, which is watched since a child's own count has its parent's."""
    process = psutil.Popen([sys.executable, "-m", "printsafe", *map(str, words)], stdout=subprocess.DEVNULL)
    seconds = peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            seconds, peak = sum(process.cpu_times()[:2]), max(peak, process.memory_info().rss)
        time.sleep(0.02)
    return f"{seconds:.1f} s, {peak / 2**20:.0f} MB"


def measure(count: int) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        key, register = printsafe.keygen(folder / "key", "Institute", passphrase="").key, folder / "office.db"
        some, pages = fill(register, key, count), folder / "pages"
        words = ["register", "publish", register, "--sign", key, "-o", folder / "list.json", "--pages", pages]
        costs = cost(*words), cost(*words)
        assert len(list(pages.iterdir())) == count
        keys, start = [load_signer(key).key.public], time.process_time()
        for issued in some:
            published_documents(partial(read_file, pages), issued, keys)
        look_up = (time.process_time() - start) / len(some)
    return [f"{count:,}", *costs, f"{1000 * look_up:.2f} ms"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--documents", type=int, nargs="+", default=[100, 10_000])
    print_table(
        ["Documents", "Publishing", "Publishing again", "A look-up"], map(measure, parser.parse_args().documents)
    )


if __name__ == "__main__":
    main()
