"""The command `serve`."""

import argparse
import signal
from collections.abc import Callable
from contextlib import suppress

from printsafe.cli.command import Commands, add_command
from printsafe.cli.output import emit

_QUIET_MODULES = 4  # the margin that the QR standard asks for


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "serve",
        _serve,
        summary="run a web page that checks documents from any phone",
        example="printsafe serve --register office.db --host 0.0.0.0\n"
        "printsafe serve --trust published.json --pages pages --url https://example.org/check/",
    )
    records = parser.add_mutually_exclusive_group(required=True)
    records.add_argument(
        "--register", metavar="FILE", help="check against the office's register, or a field copy of it"
    )
    records.add_argument(
        "--trust",
        nargs="+",
        action="extend",
        metavar="FILE",
        help="check signed documents with the issuer's public key or published list; neither is secret",
    )
    parser.add_argument(
        "--pages",
        metavar="DIR|URL",
        help="with --trust, also compare the text, using the pages that the issuer has published in this folder or at "
        "this https address",
    )
    parser.add_argument("--name", help="the office's name, which is shown at the top of the page")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on; give 0.0.0.0 to let in phones on your network (default: this computer only)",
    )
    parser.add_argument("--port", type=int, default=8000, help="the port, or 0 for any that is free (default: 8000)")
    parser.add_argument("--url", help="the address at which visitors open the page, if a proxy such as nginx serves it")
    parser.add_argument(
        "--language",
        default="en",
        metavar="TAG",
        help="the page follows each visitor's browser; this is its language when it cannot: ar, de, en, es, fr, hi, "
        "pt, zh, or your own .po file (default: en)",
    )
    parser.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="how many uploads to check at once (default: one for each processor, up to 8, as far as memory allows)",
    )


def _serve(args: argparse.Namespace) -> int:
    import logging
    from urllib.parse import urlsplit

    from printsafe.web.addresses import is_loopback
    from printsafe.web.server import serve

    logging.basicConfig(format="printsafe: %(asctime)s: %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("printsafe.web").setLevel(logging.INFO)
    options = ("register", "trust", "pages", "host", "port", "name", "url", "workers", "language")
    server = serve(**{option: getattr(args, option) for option in options})
    with server, suppress(KeyboardInterrupt):
        _on_stop_signals(_interrupt_once)
        lines = [f"Check documents at {server.url}", *(f"or at {url}" for url in server.other_urls)]
        if is_loopback(urlsplit(server.url).hostname or ""):
            lines.append("Only this computer can open it. For phones on your network, add --host 0.0.0.0.")
        if not args.json:
            _print_qr(server.url)
        emit(args, {"url": server.url, "other_urls": server.other_urls}, *lines, "Press Ctrl-C to stop.")
        server.wait()
    return 0


def _on_stop_signals(handler: Callable[..., None] | signal.Handlers) -> None:
    for number in signal.SIGINT, signal.SIGTERM:  # Ctrl-C, and a service manager's way to say it
        signal.signal(number, handler)


def _interrupt_once(*_: object) -> None:
    _on_stop_signals(signal.SIG_IGN)  # a second would cut short the removal of uploads
    raise KeyboardInterrupt


def _print_qr(url: str) -> None:
    """Two modules to a character, and black on white whatever the terminal's own colours."""
    import numpy as np
    from rich.console import Console

    from printsafe.typesetting.qr import qr_modules

    dark = np.pad(qr_modules(url), [(_QUIET_MODULES, _QUIET_MODULES + 1), (_QUIET_MODULES, _QUIET_MODULES)])
    console = Console(highlight=False, soft_wrap=True)
    with suppress(UnicodeEncodeError):
        "▀▄█".encode(console.encoding)  # a console that lacks these gets the address alone
        for row in dark[::2] + 2 * dark[1::2]:
            console.print("".join(" ▀▄█"[halves] for halves in row), style="#000000 on #ffffff")
