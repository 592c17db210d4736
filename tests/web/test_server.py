"""Bad requests, bad luck and the command itself."""

import io
import json
import socket
import struct
import subprocess
import sys
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace
from unittest.mock import Mock
from urllib.parse import urlsplit

import psutil
import pytest
from PIL import Image
from serving import ask, workers
from signed import KEY, sign
from trials import sheet

from printsafe.errors import InputError
from printsafe.records.key_file import Signer
from printsafe.records.trust import save_public_key
from printsafe.web import limits, pool
from printsafe.web.addresses import reachable_at
from printsafe.web.server import serve


def bomb():
    """A PNG file whose header claims 100 megapixels."""
    Image.new("L", (1, 1)).save(file := io.BytesIO(), "PNG")
    data = file.getvalue()
    header = b"IHDR" + struct.pack(">II", 10_000, 10_000) + data[24:29]
    return data[:12] + header + zlib.crc32(header).to_bytes(4) + data[33:]


def pile():
    page = Image.new("1", (8, 8))
    page.save(file := io.BytesIO(), "TIFF", save_all=True, append_images=[page.copy()] * limits.MOST_PAGES)
    return file.getvalue()


def begin_upload(url, length):
    sender = socket.create_connection((urlsplit(url).hostname, urlsplit(url).port), timeout=30)
    sender.sendall(b"POST /api/verify HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n" % length)
    return sender


def until(condition):
    deadline = time.monotonic() + 30
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@pytest.mark.parametrize(
    ("body", "headers", "status", "words"),
    [
        (bytes, {}, 400, "empty"),
        (lambda: b"junk", {}, 422, "not an image"),
        (lambda: bytes(limits.MOST_BYTES + 1), {}, 413, "50 MB"),
        (bomb, {}, 422, "70,000,000"),
        (pile, {}, 413, "50 pages"),
        (lambda: iter([b"junk"]), {}, 411, "Content-Length"),
        (lambda: b"--", {"Content-Type": "multipart/form-data"}, 415, "own bytes"),
        (lambda: None, {}, 405, "POST"),
        (lambda: b"junk", {"Host": "rebound.example"}, 403, "--url"),
        (lambda: b"junk", {"Origin": "https://other.example"}, 403, "another site"),
        (lambda: b"junk", {"Host": "[::1"}, 403, "--url"),
        (lambda: b"junk", {"Content-Length": "-4"}, 400, "empty"),
        (lambda: b"junk", {"Origin": "null"}, 403, "another site"),
        (lambda: b"junk", {"Sec-Fetch-Site": "cross-site"}, 403, "another site"),
        (lambda: b"junk", {"Host": "example.org", "Origin": "https://example.org"}, 422, "not an image"),
    ],
)
def test_each_refusal_says_why_and_keeps_nothing(url, spool, caplog, body, headers, status, words):
    reply = ask(url, body(), headers)
    assert reply.status == status and words in json.loads(reply.text)["error"]
    assert "printsafe-upload" not in reply.text and not list(spool.iterdir()) and not caplog.text
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]


def test_a_trickle_is_cut_off(url, spool, monkeypatch):
    monkeypatch.setattr(limits, "GRACE_SECONDS", 0.5)
    with begin_upload(url, 10_000) as sender:
        until(lambda: sender.send(b"x") and list(spool.iterdir()))
        sender.settimeout(0.05)
        reply = b""
        for _ in range(200):
            with suppress(TimeoutError):
                reply = sender.recv(12)
                break
            sender.send(b"x")
    assert reply == b"HTTP/1.1 408" and not list(spool.iterdir())


def test_a_hung_worker_costs_only_its_request_and_a_full_queue_is_busy(url, spool, photos, monkeypatch):
    (worker,) = workers()
    worker.suspend()
    monkeypatch.setattr(limits, "WAITING_A_WORKER", 0)
    monkeypatch.setattr(limits, "STEP_SECONDS", 1)
    with ThreadPoolExecutor() as threads:
        replies = sorted(threads.map(ask, [url] * 2, [b"junk"] * 2), key=lambda reply: reply.status)
    assert "too much time" in replies[0].text and replies[1].status == 503 and replies[1].headers["Retry-After"]
    assert not worker.is_running() and not list(spool.iterdir())
    monkeypatch.undo()
    assert ask(url, photos.forged).outcome == "mismatch"


def test_a_worker_that_is_killed_at_work_is_replaced_and_its_upload_answered(url, spool, photos):
    (worker,) = workers()
    worker.suspend()
    with ThreadPoolExecutor() as threads:
        reply = threads.submit(ask, url, photos.forged)
        (upload,) = until(lambda: list(spool.iterdir()))
        mode = upload.stat().st_mode
        worker.kill()
    assert reply.result().outcome == "mismatch" and len(workers()) == 1 and not list(spool.iterdir())
    assert sys.platform == "win32" or mode & 0o077 == 0


def test_a_file_that_kills_two_workers_is_refused(url, monkeypatch):
    monkeypatch.setattr(pool._Worker, "check", check := Mock(side_effect=pool._Died))
    assert (ask(url, b"junk").outcome, check.call_count) == ("422", 2)


def test_a_swollen_worker_is_stopped(url, monkeypatch):
    monkeypatch.setattr(limits, "WORKER_BYTES", 1)
    assert "too much memory" in ask(url, b"junk").text


def test_a_bad_start_is_refused_in_one_line(url, office, tmp_path):
    for options, words in [
        ({"register": tmp_path / "absent.db"}, "absent.db"),
        ({"register": None}, "--register and --trust"),
        ({"port": urlsplit(url).port}, "try another --host or --port"),
        ({"port": 70_000}, "no such port"),
        ({"url": "example.org"}, "^--url"),
    ]:
        with pytest.raises(InputError, match=words):
            serve(**{"register": office.register, "port": 0} | options)


def test_a_phone_is_given_the_wifi_address_first(monkeypatch):
    networks = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "wlan0": "10.0.0.7", "eth0": "169.254.3.4"}
    found = {name: [SimpleNamespace(family=socket.AF_INET, address=one)] for name, one in networks.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: found)
    monkeypatch.setattr(psutil, "net_if_stats", dict)
    assert reachable_at("0.0.0.0", 80) == ["http://10.0.0.7:80/", "http://172.17.0.1:80/"]
    assert reachable_at("::1", 80) == ["http://[::1]:80/"]


_WITH_ONE_WORKER = """
from printsafe.cli import main
from printsafe.web import limits
from printsafe.web import pool
limits.MOST_WORKERS = 1
raise SystemExit(main.main())
"""


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_the_command_serves_by_key_and_leaves_nothing_behind(ending, office, photos, tmp_path, monkeypatch):
    save_public_key(key := tmp_path / "key.pub", Signer("Northern Institute", KEY))
    (spool := tmp_path / "spool").mkdir()
    monkeypatch.setenv("TMPDIR", str(spool))
    command = [sys.executable, "-c", _WITH_ONE_WORKER, "serve", "--trust", key, "--port", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            url = json.loads(process.stdout.readline())["url"]
            assert url.startswith("http://127.0.0.1:")
            if ending == "terminate":
                (result,) = json.loads(ask(url, photos.scan(sheet(sign(office.issued(0))))).text)
                assert (result["verdict"], result["issuer"]) == ("match", "Northern Institute")
                assert ask(url, photos.forged).outcome == "unknown"
            with begin_upload(url, 10_000):
                until(lambda: list(spool.iterdir()))
                getattr(process, ending)()
                errors = process.communicate(timeout=30)[1]  # which ends only when the worker has gone too
        finally:
            process.kill()
    assert not list(spool.iterdir())
    assert ending == "kill" or (process.returncode, errors) == (0, b"")
