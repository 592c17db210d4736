"""Serve the page that checks documents."""

import threading
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Self

from printsafe.api.calls import public_call
from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.languages.language import load_language
from printsafe.verifying.sources import Source
from printsafe.web.addresses import OwnNames, reachable_at
from printsafe.web.app import build_app
from printsafe.web.listener import Listener
from printsafe.web.pool import Pool
from printsafe.web.sizing import size_pool
from printsafe.web.uploads import Spool


class Server:
    """A running server, which `close` or the end of a `with` block stops.

    `url` is the address to open, and `other_urls` are those on the computer's other networks.
    """

    def __init__(self, urls: Sequence[str], undo: ExitStack) -> None:
        self.url, self.other_urls = urls[0], tuple(urls[1:])
        self._undo, self._closed = undo, threading.Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def wait(self) -> None:
        """Block until another thread closes the server, or Ctrl-C raises KeyboardInterrupt."""
        while not self._closed.wait(0.5):  # on Windows, Ctrl-C does not end a wait that has no timeout
            pass

    def close(self) -> None:
        self._undo.close()
        self._closed.set()


@public_call
def serve(
    *,
    register: StrPath | None = None,
    trust: StrPath | Sequence[StrPath] | None = None,
    host: str = "127.0.0.1",
    port: int = 8000,
    name: str | None = None,
    url: str | None = None,
    pages: StrPath | None = None,
    workers: int | None = None,
    language: StrPath = "en",
) -> Server:
    """Start a web page that checks documents by a `register` or the keys in `trust`, and return once it is ready.

    The files are opened anew for each upload. `pages` is the folder or address of the issuer's published pages, by
    which `trust` checks the text too. Port 0 takes any free one. `name` heads the page, and `url` is its address behind
    a proxy. There are as many `workers` as the processors and memory allow, unless you give their number. They are new
    processes, so a script must call this under `if __name__ == "__main__":`.
    The page follows each browser's language if it can, and is otherwise in `language`, a tag or a `.po` file.
    Raises InputError if the files or the address cannot be used.
    """
    source, (size, allowance) = Source.of(None, register, trust, pages), size_pool(workers)
    usual = load_language(language)
    if url:
        _check_url(url)
    if (register is None) != bool(source.trust):
        raise InputError("nothing, or too much, to compare a scan with; give one of --register and --trust")
    with source.open():
        pass  # a bad one is refused now, and not to each visitor
    with ExitStack() as undo:
        listener = _listen(host, port)
        undo.callback(listener.stop)
        bound_host, bound_port = listener.bind_addr
        spool = Spool()
        pool = Pool(source, spool, size, allowance)
        undo.callback(pool.close)
        listener.wsgi_app = build_app(pool, spool, name, OwnNames(host, bound_host, url), usual)
        threading.Thread(target=listener.serve, daemon=True).start()
        return Server([*filter(None, [url]), *reachable_at(bound_host, bound_port)], undo.pop_all())


def _listen(host: str, port: int) -> Listener:
    if not 0 <= port <= 65_535:
        raise InputError(f"--port {port}: no such port; give one from 1 to 65535, or 0 for any that is free")
    try:
        listener = Listener(host, port)
        listener.prepare()
    except (OSError, ValueError) as error:
        cause = str(error).rpartition("] ")[2].rstrip(")") if isinstance(error, OSError) else "no such address"
        raise InputError(f"{host}, port {port}: cannot listen there ({cause}); try another --host or --port") from error
    return listener


def _check_url(url: str) -> None:
    from printsafe.typesetting.qr import checked_url

    try:
        checked_url(url)
    except InputError as error:
        raise InputError(str(error).replace("--check-url", "--url", 1)) from None
