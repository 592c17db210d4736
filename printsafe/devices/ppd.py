"""What a CUPS queue offers, from its printer description (PPD)."""

import http.client
import re
import socket
import sys
from contextlib import closing
from dataclasses import dataclass
from urllib.parse import quote

_LARGEST = 4_000_000
_CHOICE = re.compile(r'^\*([\w.-]+) ([^/:\s]+)[^:\n]*:\s*"([^"]*)"', re.MULTILINE)
_NAMED_DPI = re.compile(r"([1-9]\d{1,4})(?:x([1-9]\d{1,4}))?dpi")
_CODED_DPI = re.compile(r"HWResolution\s*\[\s*([1-9]\d{1,4})\s+([1-9]\d{1,4})\s*\]")


@dataclass(frozen=True)
class Offer:
    """`resolutions` gives the `lp` option that selects each one, or None for one that is fixed."""

    papers: tuple[str, ...]
    custom_paper: bool
    resolutions: dict[tuple[int, int], str | None]


def fetch_ppd(server: str, queue: str, timeout: float) -> str:
    """The description from the scheduler at a socket file or HOST:PORT; empty if it has none to give.

    `lpoptions -l` would do, but it omits a fixed resolution, and fails in CUPS 2.4.2 unless it may read the file.
    """
    try:
        is_file = server.startswith("/")
        with closing(http.client.HTTPConnection("localhost" if is_file else server, timeout=timeout)) as connection:
            if sys.platform != "win32" and is_file:
                connection.sock = socket.socket(socket.AF_UNIX)
                connection.sock.settimeout(timeout)
                connection.sock.connect(server)
            connection.request("GET", f"/printers/{quote(queue, safe='')}.ppd")
            response = connection.getresponse()
            return response.read(_LARGEST).decode("latin-1") if response.status == 200 else ""
    except (OSError, http.client.HTTPException):
        return ""


def parse_ppd(text: str) -> Offer:
    options = set(re.findall(r"^\*(?:JCL)?OpenUI \*([\w.-]+)", text, re.MULTILINE))
    defaults = dict(re.findall(r"^\*Default([\w.-]+):\s*(\S+)", text, re.MULTILINE))
    choices = [choice for choice in _CHOICE.findall(text) if choice[0] in options]
    resolutions: dict[tuple[int, int], str | None] = {}
    # Makers put the resolution in options of many names. Of choices that give the same one, the default wins, or else
    # the last, since qualities are listed from draft upward.
    for option, value, code in sorted(choices, key=lambda choice: defaults.get(choice[0]) == choice[1]):
        if found := _NAMED_DPI.fullmatch(value) or _CODED_DPI.search(code):
            resolutions[_pair(found)] = f"{option}={value}"
    if not resolutions and (found := _NAMED_DPI.fullmatch(defaults.get("Resolution", ""))):
        resolutions[_pair(found)] = None
    papers = tuple(value for option, value, _ in choices if option == "PageSize")
    return Offer(papers, "*CustomPageSize True" in text, resolutions)


def _pair(found: re.Match[str]) -> tuple[int, int]:
    return int(found[1]), int(found[2] or found[1])
