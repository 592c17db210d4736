import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from printsafe.files.images import load_picture, write_image
from tests.documents import FROZEN

SCRIPTS = Path(__file__).parents[1] / "scripts"
SCAN, JOB = FROZEN / "scan-v1.jpg", FROZEN / "job-v1"


@pytest.mark.parametrize(
    "scan, against",
    [(SCAN, ["--job", JOB]), (FROZEN / "scan-v2.jpg", ["--trust", FROZEN / "key-v1.pub"])],
    ids=["job", "key"],
)
def test_the_scanning_loop_gives_a_verdict_for_each_document(program, tmp_path, scan, against):
    program("scanimage", "sane-utils")
    write_image(tmp_path / "glass.pgm", load_picture(scan))
    words = [SCRIPTS / "scan_and_verify.py", *against, "--device", "pnm:0", "--option", "filename=glass.pgm"]
    done = subprocess.run([sys.executable, *words], input="\n\nq\n", capture_output=True, text=True, cwd=tmp_path)
    assert (done.returncode, done.stdout.count("MATCH: ")) == (0, 2), done.stderr
    assert done.stdout.count("[page-not-compared] The text was not checked") == 2
    assert ("Signed by" in done.stdout) == ("--trust" in against)


def test_the_scanning_loop_outlives_a_scanner_fault():
    words = [SCRIPTS / "scan_and_verify.py", "--job", JOB, "--device", "absent:0"]
    done = subprocess.run([sys.executable, *words], input="\n\n", capture_output=True, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (0, 2), done.stderr


def test_the_watcher_waits_for_whole_files_and_only_appends(tmp_path):
    inbox, log = tmp_path / "inbox", tmp_path / "log.jsonl"
    inbox.mkdir()
    command = [sys.executable, SCRIPTS / "watch_folder.py", inbox, "--job", JOB, "--log", log, "--once", "--settle"]
    data = SCAN.read_bytes()
    with open(inbox / "slow.JPG", "wb", buffering=0) as slow:
        slow.write(data[: len(data) // 2])
        watcher = subprocess.Popen([*command, "1"])
        while not log.exists():
            assert watcher.poll() is None
            time.sleep(0.05)
        time.sleep(2.5)  # a pause long enough for the half file to be tried
        slow.write(data[len(data) // 2 :])
    assert watcher.wait(60) == 0
    first = log.read_text()
    assert [json.loads(line)["verdict"] for line in first.splitlines()] == ["match"]

    shutil.copy(SCAN, inbox / "next.jpg")
    (inbox / "torn.png").write_bytes(b"\x89PNG")
    log.write_text(first + '{"half a li')
    subprocess.run([*command, "0.05"], check=True, timeout=60)
    assert log.read_text().startswith(first + '{"half a li\n')
    assert [json.loads(line)["verdict"] for line in log.read_text().splitlines()[2:]] == ["match", "error"]
