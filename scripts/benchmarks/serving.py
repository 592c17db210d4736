"""`serve` on loopback: its time beside that of `verify`, and its answers and memory under a crowd."""

import argparse
import http.client
import json
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, suppress
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import cv2
import numpy as np
import psutil
import pypdfium2
from compact import A4, _photograph
from trials import PRINTER_DPI, print_table, sheet

from printsafe.api.issue import issue
from printsafe.api.register import list_register
from printsafe.api.verify import verify
from printsafe.channel.profile import load_profile
from printsafe.channel.trip import trip
from printsafe.channel.view import plan_view
from printsafe.records.issued import Issued
from printsafe.records.register import Register
from printsafe.web import limits
from printsafe.web.server import serve

BUSY = "503"
_MOST_TRIES = 10


class Office:
    """A register of documents that were issued from these lines of CSV, all with the bundled photo."""

    def __init__(self, folder: Path, lines: Iterable[str], template: str = "certificate") -> None:
        self.folder, self.register = folder, folder / "office.db"
        (folder / "people.csv").write_text("\n".join(lines), encoding="utf-8")
        photo = str(resources.files("printsafe.assets") / "astronaut.png")
        issue(folder / "people.csv", self.register, folder / "out", cover=photo, template=template)
        self.entries = list(list_register(self.register))

    def issued(self, row: int) -> Issued:
        with Register(self.register) as register:
            found = register.find(self.entries[row].id)
        assert found
        return found

    def page(self, row: int) -> np.ndarray:
        """The dots of the page that a row is on."""
        with pypdfium2.PdfDocument(self.folder / "out" / self.entries[row].document) as pdf:
            grey = pdf[0].render(scale=PRINTER_DPI / 72 - 1e-5, grayscale=True).to_numpy().squeeze()
            return np.where(grey > 160, np.uint8(255), np.uint8(0))

    def forged(self, row: int, part: tuple[slice, slice] = np.s_[:, :]) -> np.ndarray:
        """The dots of a row's seal, with this part of its picture taken from the row before."""
        issued = self.issued(row)
        share = issued.share1.copy()
        share[part] = self.issued(row - 1).share1[part]
        return sheet(replace(issued, share1=share))


def jpeg(pixels: np.ndarray) -> bytes:
    """In colour, as a phone saves it."""
    return cv2.imencode(".jpg", cv2.cvtColor(pixels, cv2.COLOR_GRAY2BGR), [cv2.IMWRITE_JPEG_QUALITY, 90])[1].tobytes()


def close_photo(dots: np.ndarray, seed: int = 1) -> np.ndarray:
    """The part of a phone's photo that shows a small sheet."""
    return trip(dots, PRINTER_DPI, load_profile("phone"), seed)


def whole_page_photo(dots: np.ndarray, seed: int = 1) -> np.ndarray:
    """Twelve megapixels: the desk that the simulator leaves out is put back."""
    profile = load_profile("phone")
    photo = _photograph(dots, plan_view(A4, 25.4, profile, seed), profile, seed)
    return np.pad(photo, [(0, 4032 - len(photo)), (0, 3024 - photo.shape[1])], mode="edge")


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    text: str

    @property
    def outcome(self) -> str:
        """The verdicts, or the status of a refusal."""
        found = json.loads(self.text)
        if self.status == 200:
            return " ".join(result["verdict"] for result in found)
        return str(self.status) if found["error"] else "no reason"


def ask(url: str, body: bytes | None, headers: Mapping[str, str] | None = None, path: str = "/api/verify") -> Reply:
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=90)) as connection:
        connection.request("GET" if body is None else "POST", path, body, dict(headers or {}))
        response = connection.getresponse()
        return Reply(response.status, response.headers, response.read().decode())


def workers() -> list[psutil.Process]:
    """Those of the servers in this process."""
    found = []
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            found += [child] if "--multiprocessing-fork" in child.cmdline() else []
    return found


def _processor_seconds() -> float:
    return time.process_time() + sum(sum(worker.cpu_times()[:2]) for worker in workers())


def speed_table(office: Office, url: str, rounds: int) -> None:
    photo = office.folder / "photo.jpg"
    photo.write_bytes(body := jpeg(pixels := whole_page_photo(office.page(0))))
    ways = {
        "verify": lambda: verify(photo, register=office.register)[0].verdict,
        "serve": lambda: ask(url, body).outcome,
        "serve, for the page": lambda: ask(url, body, {"Accept": "text/html"}).status,
    }
    print(f"{pixels.size / 1e6:.0f} megapixels, {len(body) / 1e6:.1f} MB:", *(way() for way in ways.values()))
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in ways}
    for _ in range(rounds):
        for name, way in ways.items():
            before = _processor_seconds(), time.perf_counter()
            way()
            times[name].append((time.perf_counter() - before[1], _processor_seconds() - before[0]))
    medians = {name: np.median(taken, axis=0) for name, taken in times.items()}
    rows = ([name, *taken.round(2), *(taken / medians["verify"]).round(2)] for name, taken in medians.items())
    print_table(["Way", "Seconds", "Processor seconds", "Ratio", "Processor ratio"], rows)


def large_table(office: Office, url: str) -> None:
    """The twelve megapixels are enlarged, since such a camera's lens resolves little more."""
    photo, rows = whole_page_photo(office.page(0)), []
    for size in (9000, 12000), (12240, 16320):
        body, most, before = jpeg(cv2.resize(photo, size, interpolation=cv2.INTER_CUBIC)), 0, _processor_seconds()
        with ThreadPoolExecutor(1) as client:
            reply = client.submit(ask, url, body)
            while wait([reply], timeout=0.02).not_done:
                most = max(most, *(worker.memory_info().rss for worker in workers()))
        seconds, [result] = _processor_seconds() - before, json.loads(reply.result().text)
        sizes = round(size[0] * size[1] / 1e6), round(len(body) / 1e6), round(most / 1e6)
        rows.append([*sizes, round(seconds, 1), result["verdict"], result.get("page_check")])
    print_table(["Megapixels", "File, MB", "Worker's peak, MB", "Processor seconds", "Verdict", "Page"], rows)


def crowd_table(office: Office, url: str, clients: int, uploads: int) -> None:
    genuine = close_photo(sheet(office.issued(0)))
    kinds = [
        *[("genuine", jpeg(genuine), "match")] * 3,
        *[("forged", jpeg(close_photo(office.forged(1))), "mismatch")] * 2,
        ("blurred", jpeg(cv2.GaussianBlur(genuine, (0, 0), 4)), "unreadable"),
        ("cut short", jpeg(genuine)[:20_000], "422"),
        *[("junk", np.random.default_rng(0).bytes(100_000), "422")] * 2,
        ("oversized", bytes(limits.MOST_BYTES + 1), "413"),
    ]
    megabytes: list[float] = []
    waits: list[float] = []
    killed, lock = [], threading.Lock()

    def send(number: int) -> tuple[str, str]:
        name, body, expected = kinds[number % len(kinds)]
        with lock, suppress(psutil.Error):
            if number == uploads // 2:
                killed.append(workers()[0])
                killed[0].kill()
            megabytes.append(sum(one.memory_info().rss for one in [psutil.Process(), *workers()]) / 1e6)
        for _ in range(_MOST_TRIES):
            started = time.perf_counter()
            if (outcome := ask(url, body).outcome) != BUSY:
                return name, "right" if outcome == expected else "wrong"
            waits.append(time.perf_counter() - started)
            time.sleep(3)  # as Retry-After asks
        return name, "busy"

    before = len(workers())
    with ThreadPoolExecutor(clients) as crowd:
        results = list(crowd.map(send, range(uploads)))
    tally, ends = Counter(results), ("right", "busy", "wrong")
    names = dict.fromkeys(name for name, *_ in kinds)
    print_table(["Upload", *ends], ([name, *(tally[name, end] for end in ends)] for name in names))
    if waits:
        print(
            f'\n{len(waits)} "busy" replies took {np.median(waits):.3f} s at the median, and {max(waits):.2f} at most.'
        )
    print("Median MB in each fifth of the run:", *(f"{np.median(part):.0f}" for part in np.array_split(megabytes, 5)))
    print(f"Workers: {before} before, {len(killed)} killed, and {len(workers())} after.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9, help="timings of a 12-megapixel photo, each way")
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--uploads", type=int, default=500)
    parser.add_argument("--large", action="store_true", help="also send photos of 108 and 200 megapixels")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        office = Office(
            Path(folder), ["name,course,date", "First holder,First aid,2026", "Second holder,First aid,2026"]
        )
        with serve(register=office.register, port=0) as server:
            if args.rounds:
                speed_table(office, server.url, args.rounds)
            if args.large:
                large_table(office, server.url)
            if args.uploads:
                crowd_table(office, server.url, args.clients, args.uploads)


if __name__ == "__main__":
    main()
