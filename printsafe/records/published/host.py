"""Fetch a published page file from a folder or a web host. The host is a stranger, and may be hostile."""

import http.client
import ipaddress
import os
import re
import socket
import ssl
import stat
import threading
import urllib.error
import urllib.request
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.signing.page_file import MOST_BYTES
from printsafe.wording.reason import Reason

MOST_SECONDS = 15.0  # for a whole reply; more fetches large documents over slow lines, and keeps a checker waiting

Fetch = Callable[[str], bytes]
"""From a file's name to its bytes. Raises FetchError."""


class FetchError(Exception):
    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason = reason


def is_address(place: StrPath) -> bool:
    return isinstance(place, str) and bool(re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", place))


def open_host(place: StrPath) -> Fetch:
    """Raises InputError if `place` is neither a folder nor a safe address. Nothing is fetched yet."""
    if is_address(place):
        return partial(_download, _checked_address(str(place)))
    if not os.path.isdir(place):
        raise InputError(f"--pages {place}: no such folder; give the issuer's folder of pages, or its https:// address")
    return partial(read_file, Path(place))


def read_file(folder: Path, name: str) -> bytes:
    try:
        if not stat.S_ISREG((folder / name).stat().st_mode):  # a pipe would never answer
            raise FetchError(Reason("pages-damaged"))
        with open(folder / name, "rb") as file:
            return _within_limit(file.read(MOST_BYTES + 1))
    except FileNotFoundError:
        raise FetchError(Reason("pages-not-published")) from None
    except OSError:
        raise FetchError(Reason("pages-out-of-reach", "folder")) from None


def _checked_address(address: str) -> str:
    try:
        parts = urlsplit(address)
        host, _ = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError:
        host = ""
    if not re.fullmatch(r"[\w.:-]+", host):
        raise InputError(f"--pages {address}: not a web address; give one such as https://example.org/pages")
    if "@" in parts.netloc or parts.query or parts.fragment:
        raise InputError("--pages: the address has a user's name, a ? or a #; give only the folder's address")
    if parts.scheme != "https" and not (parts.scheme == "http" and _is_loopback(host)):
        raise InputError(f"--pages {address}: others could watch what is fetched; give an https:// address")
    server = (f"[{host}]" if ":" in host else host) + (f":{parts.port}" if parts.port else "")
    return f"{parts.scheme}://{server}{quote(parts.path.rstrip('/'), safe='/%~:@+,=')}/"


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


def _download(address: str, name: str) -> bytes:
    """A socket's timeout starts again with each byte, so the reply is awaited from another thread."""
    handler, reply = _Connections(), Future[bytes]()

    def get() -> None:
        try:
            reply.set_result(_get(address + name, handler))
        except Exception as error:
            reply.set_exception(error)

    threading.Thread(target=get, daemon=True).start()
    try:
        return reply.result(MOST_SECONDS)
    except TimeoutError:
        raise FetchError(Reason("pages-out-of-reach", "slow")) from None
    finally:
        handler.hang_up()


def _get(url: str, handler: "_Connections") -> bytes:
    # This opener has no handler for redirects, so a host cannot send the checker anywhere else.
    opener = urllib.request.OpenerDirector()
    opener.addheaders = [("User-Agent", "printsafe")]
    opener.add_handler(handler)
    if not _is_loopback(urlsplit(url).hostname or ""):
        opener.add_handler(urllib.request.ProxyHandler())
    try:
        with opener.open(url, timeout=MOST_SECONDS) as response:
            if response.status in (404, 410):
                raise FetchError(Reason("pages-not-published"))
            if response.status != 200:
                form = "moved" if 300 <= response.status < 400 else "status"
                raise FetchError(Reason("pages-out-of-reach", form, status=response.status))
            if (response.length or 0) > MOST_BYTES:
                raise FetchError(Reason("pages-damaged", "large"))
            return _read_all(response)
    except (OSError, http.client.HTTPException, ValueError) as error:
        cause = error.reason if isinstance(error, urllib.error.URLError) else error
        if isinstance(cause, ssl.SSLCertVerificationError):
            raise FetchError(Reason("pages-out-of-reach", "certificate")) from None
        raise FetchError(Reason("pages-out-of-reach", "slow" if isinstance(cause, TimeoutError) else None)) from None


def _read_all(response: http.client.HTTPResponse) -> bytes:
    """Piece by piece, since `read` trusts a chunk's length, and takes a negative one for no limit."""
    data = bytearray()
    while len(data) <= MOST_BYTES and (piece := response.read1(2**16)):
        data += piece
    return _within_limit(bytes(data))


def _within_limit(data: bytes) -> bytes:
    if len(data) > MOST_BYTES:
        raise FetchError(Reason("pages-damaged", "large"))
    return data


class _Connections(urllib.request.AbstractHTTPHandler):
    """Opens HTTP and HTTPS connections, and keeps their sockets so that a reply that never ends can be cut off."""

    def __init__(self) -> None:
        super().__init__()
        self._sockets: list[socket.socket] = []

    http_request = https_request = urllib.request.AbstractHTTPHandler.do_request_

    def http_open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        return self.do_open(self._kept(http.client.HTTPConnection), request)

    def https_open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        return self.do_open(self._kept(http.client.HTTPSConnection), request, context=_tls())

    def hang_up(self) -> None:
        for one in self._sockets:
            with suppress(OSError):
                one.shutdown(socket.SHUT_RDWR)

    def _kept(self, kind: Any) -> Any:
        sockets = self._sockets

        class Kept(kind):
            def connect(self) -> None:
                super().connect()
                sockets.append(self.sock)

        return Kept


@cache
def _tls() -> ssl.SSLContext:
    return ssl.create_default_context()
