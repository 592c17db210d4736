import datetime
import ipaddress
import socket
import ssl
import threading
import time
from contextlib import contextmanager, suppress

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from printsafe.errors import InputError
from printsafe.records.published import host
from printsafe.records.published.host import FetchError, open_host
from tests.static_host import static_host

OK = b"HTTP/1.1 200 OK\r\n"
CHUNKED = OK + b"Transfer-Encoding: chunked\r\n\r\n"


@contextmanager
def hostile_host(first, forever=b"", pause=0.0):
    """Answers one request with `first`, and then with `forever` until the checker hangs up."""

    def answer():
        with listener.accept()[0] as client, suppress(OSError):
            client.recv(4096)
            client.sendall(first)
            while forever:
                client.sendall(forever)
                time.sleep(pause)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        (thread := threading.Thread(target=answer, daemon=True)).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/pages"
        thread.join(10)
        assert not thread.is_alive(), "the connection was left open"


def refusal(place):
    with pytest.raises(FetchError) as caught:
        open_host(place)("a.bin")
    return caught.value.reason.code, caught.value.reason.form


@pytest.mark.parametrize(
    "place",
    [
        "http://example.org/pages",
        "http://127.0.0.1.example.org/",
        "http://localhost@example.org/",
        "ftp://127.0.0.1/",
        "file:///etc",
        "https://",
        "https://example.org:port/",
        "https://example.org/pages?x=1",
        "no such folder",
    ],
)
def test_only_a_folder_or_a_safe_address_is_taken(place):
    with pytest.raises(InputError, match="--pages"):
        open_host(place)


def test_a_folder_and_a_static_host_give_the_same(tmp_path):
    (folder := tmp_path / "our pages").mkdir()
    with static_host(tmp_path) as address:
        for place in folder, f"{address}/our pages", f"{address}/our%20pages/":
            (folder / "b.bin").write_bytes(b"content")
            assert open_host(place)("b.bin") == b"content"
            assert refusal(place) == ("pages-not-published", None)


@pytest.mark.parametrize(
    ("reply", "expected"),
    [
        ((OK + b"Content-Length: 99999999999\r\n\r\n",), ("pages-damaged", "large")),
        ((OK + b"\r\n", bytes(9999)), ("pages-damaged", "large")),
        ((CHUNKED, b"1000\r\n" + bytes(4096) + b"\r\n"), ("pages-damaged", "large")),
        ((CHUNKED + b"-1\r\n", bytes(9999)), None),
        ((OK + b"\r\n", b"x", 0.02), ("pages-out-of-reach", "slow")),
        ((OK + b"Slow: ", b"x", 0.02), ("pages-out-of-reach", "slow")),
        ((b"HTTP/1.1 302 Found\r\nLocation: /elsewhere\r\n\r\n",), ("pages-out-of-reach", "moved")),
        ((b"HTTP/1.1 503 \x1b[2J\r\n\r\n",), ("pages-out-of-reach", "status")),
        ((b"not HTTP at all\r\n",), ("pages-out-of-reach", None)),
        ((b"",), ("pages-out-of-reach", None)),
    ],
)
def test_a_hostile_reply_is_cut_short_and_named(reply, expected, monkeypatch):
    monkeypatch.setattr(host, "MOST_BYTES", 100_000)
    monkeypatch.setattr(host, "MOST_SECONDS", 0.3 if reply[2:] else 10)
    with hostile_host(*reply) as address:
        found = refusal(address)
    assert found == expected or (expected is None and found[1] != "slow")


def test_https_needs_a_trusted_certificate(tmp_path, monkeypatch):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name, day = x509.Name.from_rfc4514_string("CN=test"), datetime.timedelta(1)
    certificate = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day).add_extension(
        x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]), critical=False
    )
    pem = serialization.Encoding.PEM
    (both := tmp_path / "a.bin").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        + certificate.sign(key, hashes.SHA256()).public_bytes(pem)
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(both)
    with static_host(tmp_path, context) as address:
        assert refusal(address) == ("pages-out-of-reach", "certificate")
        monkeypatch.setattr(host, "_tls", lambda: ssl.create_default_context(cafile=both))
        assert open_host(address)("a.bin") == both.read_bytes()
