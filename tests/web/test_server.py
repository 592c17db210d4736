"""Bad requests, bad luck and the command itself."""

import io
import json
import logging
import re
import socket
import struct
import subprocess
import sys
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock
from urllib.parse import urlsplit

import psutil
import pytest
from jsonschema import Draft202012Validator
from PIL import Image
from serving import ask, workers
from signed import KEY, sign
from trials import sheet

from printsafe.errors import InputError
from printsafe.records.key_file import Signer
from printsafe.records.published.lists import save_public_key
from printsafe.web import limits, pool
from printsafe.web.addresses import OwnNames, reachable_at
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


FORM = {"Content-Type": "multipart/form-data; boundary=edge"}


def form(*files):
    """With a text field, and a file field that was left empty, as a browser sends them."""
    parts = [('name="note"', b"hello"), ('name="spare"; filename=""', b"")] * (len(files) < 50)
    parts += [(f'name="{n % 2}"; filename="Amara {n}"', data) for n, data in enumerate(files, 1)]
    head = "--edge\r\nContent-Disposition: form-data; {}\r\n\r\n".format
    return b"".join(head(names).encode() + data + b"\r\n" for names, data in parts) + b"--edge--\r\n"


@cache
def description(url):
    document = json.loads(ask(url, None, path="/openapi.json").text)
    for schema in document["components"]["schemas"].values():
        schema["additionalProperties"] = False  # so that a field which is sent but not described fails too
    return document


def is_described(url, reply, path="/api/verify", method="post"):
    described = description(url)["paths"][path][method]["responses"][str(reply.status)]
    schema = described["content"][reply.headers["Content-Type"]]["schema"]
    Draft202012Validator(schema | {"components": description(url)["components"]}).validate(json.loads(reply.text))
    return True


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
        (lambda: iter([b"junk"]), {}, 422, "not an image"),
        (lambda: iter([bytes(limits.MOST_BYTES // 2 + 1)] * 2), {}, 413, "50 MB"),
        (lambda: b"zz\r\n", {"Transfer-Encoding": "chunked"}, 400, "chunks are malformed"),
        (lambda: b"f" * 12 + b"\r\n", {"Transfer-Encoding": "chunked"}, 413, "50 MB"),
        (lambda: form(), FORM, 400, "no file"),
        (lambda: form(b"junk")[:-9], FORM, 400, "malformed"),
        (lambda: form(pile()[:8], b""), FORM, 400, "empty"),
        (lambda: form(bomb(), b"junk"), FORM, 422, "file 2: not an image"),
        (lambda: form(*[b"junk"] * 51), FORM, 413, "50 files"),
        (lambda: b"--", {"Content-Type": "multipart/form-data"}, 400, "malformed"),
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
    assert status == 405 or is_described(url, reply)
    assert "printsafe-upload" not in reply.text and not list(spool.iterdir()) and not caplog.text
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
    assert "no-transform" in reply.headers["Cache-Control"]


def test_files_come_alone_in_chunks_or_in_a_form(url, spool, photos, caplog):
    caplog.set_level(logging.INFO, "printsafe")
    alone = ask(url, iter([photos.forged[:999], photos.forged[999:]]), path="/api/verify?Amara")
    together = ask(url, iter([form(photos.forged, photos.genuine)]), FORM)
    assert (alone.outcome, together.outcome) == ("mismatch", "mismatch match")
    assert [(one["file_number"], one["file"]) for one in json.loads(together.text)] == [(1, "Amara 1"), (2, "Amara 2")]
    ask(url, None, path="/Amara")
    assert [re.sub(r" [\d.]+ s", "", line) for line in caplog.messages] == [
        "POST /api/verify 200, 1 mismatch",
        "POST /api/verify 200, 1 mismatch, 1 match",
        "GET (other) 404",
    ]
    assert is_described(url, alone) and is_described(url, together) and not list(spool.iterdir())
    assert is_described(url, ask(url, photos.changed_page))


def test_health_says_whether_a_check_could_be_made(url, office, spool, monkeypatch):
    def health():
        reply = ask(url, None, path="/health")
        assert is_described(url, reply, "/health", "get") and "office" not in reply.text
        return reply.status

    assert health() == 200
    for needed in Path(office.register), spool:
        moved = needed.rename(needed.with_name("moved"))
        try:
            assert health() == 503
        finally:
            moved.rename(needed)
    workers()[0].suspend()
    monkeypatch.setattr(limits, "HEALTH_SECONDS", 0.2)
    assert health() == 503
    monkeypatch.undo()
    assert health() == 200


def test_a_request_needs_no_host_header(url):
    with socket.create_connection((urlsplit(url).hostname, urlsplit(url).port), timeout=30) as sender:
        sender.sendall(b"GET /health HTTP/1.0\r\n\r\n")
        assert sender.makefile("rb").readline().split()[1] == b"200"


def test_the_public_name_is_known_in_punycode_and_behind_a_proxy():
    own = OwnNames("127.0.0.1", "127.0.0.1", "https://Prüfung.straße.example:8443/check/")
    assert own.has_host("xn--prfung-4ya.xn--strae-oqa.example.") and own.has_host("xn--prfung-4ya.strasse.example")
    assert own.has_origin("https://xn--prfung-4ya.xn--strae-oqa.example:8443")
    assert not (own.has_host("example") or own.has_host("") or own.has_origin("https://xn--prfung-4ya.strasse.example"))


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
    monkeypatch.setattr(pool._Worker, "_memory", lambda _: limits.WORKER_BYTES + 1)
    assert "too much memory" in ask(url, b"junk").text


def test_a_bad_start_is_refused_in_one_line(url, office, tmp_path):
    for options, words in [
        ({"register": tmp_path / "absent.db"}, "absent.db"),
        ({"register": None}, "--register and --trust"),
        ({"port": urlsplit(url).port}, "try another --host or --port"),
        ({"port": 70_000}, "no such port"),
        ({"workers": 0}, "^--workers"),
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


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_the_command_serves_by_key_and_leaves_nothing_behind(ending, office, photos, tmp_path, monkeypatch):
    save_public_key(key := tmp_path / "key.pub", Signer("Northern Institute", KEY))
    (spool := tmp_path / "spool").mkdir()
    monkeypatch.setenv("TMPDIR", str(spool))
    command = [sys.executable, "-m", "printsafe", "serve", "--workers", "1", "--trust", key, "--port", "0", "--json"]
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
    assert ending == "kill" or (
        process.returncode == 0 and all(b" POST /api/verify " in line for line in errors.splitlines()) and errors
    )
