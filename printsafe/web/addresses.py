"""The addresses at which a server can be reached, found without sending anything."""

import socket
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

import psutil

# Networks inside the computer and tunnels out of it, which a phone on the same Wi-Fi is not on.
_VIRTUAL = ("docker", "br-", "bridge", "veth", "virbr", "vmnet", "vmware", "vbox", "virtualbox", "tun", "utun", "wg")


@dataclass(frozen=True)
class OwnNames:
    """What a server answers to. `host` was asked for, `bound` is its IP address, and `url` is its public address."""

    host: str
    bound: str
    url: str | None

    def has_host(self, asked: str) -> bool:
        """On a network, any name may lead here."""
        names = _spellings(self.host) | _spellings(urlsplit(self.url or "").hostname or "")
        return not is_loopback(self.bound) or is_loopback(asked) or asked.rstrip(".") in names

    def has_origin(self, origin: str) -> bool:
        """Whether a page came from the public address, though a proxy has put another name in the Host header."""
        public = urlsplit(self.url or "")
        is_usual = public.port in (None, {"http": 80, "https": 443}.get(public.scheme))
        port = "" if is_usual else f":{public.port}"
        return any(origin == f"{public.scheme}://{name}{port}" for name in _spellings(public.hostname or ""))


def _spellings(host: str) -> set[str]:
    """A name as typed, and in punycode. Browsers keep a letter such as ß, which Python's older rules turn to ss."""
    host = unicodedata.normalize("NFKC", host).lower().rstrip(".")
    labels = (label if label.isascii() else f"xn--{label.encode('punycode').decode()}" for label in host.split("."))
    names = {host, ".".join(labels)}
    with suppress(UnicodeError):
        names.add(host.encode("idna").decode())
    return names - {""}


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.rstrip(".") == "localhost"


def reachable_at(host: str, port: int) -> list[str]:
    """The addresses of a socket that is bound to this IP address, the likeliest first."""
    hosts = (_network_hosts() or ["127.0.0.1"]) if ip_address(host).is_unspecified else [host]
    return [f"http://[{one}]:{port}/" if ":" in one else f"http://{one}:{port}/" for one in hosts]


def _network_hosts() -> list[str]:
    states = psutil.net_if_stats()
    found = [
        (name.lower().startswith(_VIRTUAL), not one.address.startswith("192.168."), one.address)
        for name, addresses in psutil.net_if_addrs().items()
        if name not in states or states[name].isup
        for one in addresses
        if one.family == socket.AF_INET and not (is_loopback(one.address) or ip_address(one.address).is_link_local)
    ]
    return [address for *_, address in sorted(found)]
