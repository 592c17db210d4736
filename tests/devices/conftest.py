"""Private SANE and CUPS set-ups. Nothing here can reach a real device or the network."""

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

DRIVER = """
#include <media.defs>
Manufacturer "printsafe"
Version 1.0
Filter application/vnd.cups-raster 0 -
HWMargins 12 12 12 12
*MediaSize A4
{ ModelName "Fine" PCFileName "fine.ppd" MediaSize Letter
  *Resolution k 1 0 0 0 "300dpi/Draft" Resolution k 1 0 0 0 "600dpi/Best" }
{ ModelName "Coarse" PCFileName "coarse.ppd" *Resolution k 1 0 0 0 "360dpi/Normal" }
"""


@pytest.fixture(params=["scanimage", "pyinsane"])
def backend(request, program, missing):
    program("scanimage", "sane-utils")
    if request.param == "pyinsane" and not importlib.util.find_spec("pyinsane2"):
        missing("needs pyinsane2 (the extra `pyinsane`)")
    return request.param


@pytest.fixture
def fake_program(tmp_path_factory, monkeypatch):
    """Put a Python script first on the PATH under a program's name."""
    if os.name != "posix":
        pytest.skip("needs executable scripts")
    folder = tmp_path_factory.mktemp("bin")
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def install(name, code):
        (folder / name).write_text(f"#!{sys.executable} -S\n{code}")
        (folder / name).chmod(0o755)

    return install


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)


@pytest.fixture(scope="session", name="wait_until")
def wait_until_fixture():
    return wait_until


class Cups:
    """A scheduler on a socket file, whose queues `fine` and `coarse` print rasters to files."""

    def __init__(self, folder, program):
        self.folder, self.program = folder, program
        self.env = os.environ | {
            "CUPS_SERVER": f"{folder}/cups.sock",
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/absent",
            "HOME": str(folder),
        }

    def run(self, name, *words):
        command = [self.program(name, "cups-client"), *map(str, words)]
        return subprocess.run(command, env=self.env, check=True, capture_output=True, text=True, timeout=60).stdout

    def raster(self, queue="fine"):
        """The first page of the last job as 0 and 255 on its whole sheet, with its resolution."""
        wait_until(lambda: not self.run("lpstat", "-o", queue))
        data = (self.folder / "out" / queue).read_bytes()
        header = np.frombuffer(data, "<u4" if data[:4] == b"3SaR" else ">u4", 449, 4)
        dpi, width, height, row_bytes = map(int, header[[69, 93, 94, 98]])
        sheet_width, sheet_height, left, _, _, top = header[107:113].view(header.dtype.str.replace("u", "f")) * dpi / 72
        rows = np.frombuffer(data, np.uint8, height * row_bytes, 1800).reshape(height, row_bytes)
        sheet = np.full((round(sheet_height), round(sheet_width)), 255, np.uint8)
        y, x = round(sheet_height - top), round(left)
        sheet[y : y + height, x : x + width] -= np.unpackbits(rows, axis=1, count=width) * np.uint8(255)
        return sheet, dpi


@pytest.fixture(scope="session")
def scheduler(program):
    cupsd, ppdc = program("cupsd", "cups"), program("ppdc", "cups-ppdc")
    # A socket's path must be short, and the filters run as another user when the tests run as root.
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        folder = Path(name)
        folder.chmod(0o755)
        places = {
            "ServerRoot": "etc",
            "RequestRoot": "spool",
            "CacheDir": "cache",
            "StateDir": "state",
            "TempDir": "tmp",
        }
        for place in *places.values(), "out":
            (folder / place).mkdir()
        (folder / "tmp").chmod(0o1777)
        lines = [f"{key} {folder}/{place}" for key, place in places.items()]
        lines += [f"{key} {folder}/{key}" for key in ("ErrorLog", "AccessLog", "PageLog", "Printcap")]
        (folder / "etc/cups-files.conf").write_text("\n".join([*lines, "FileDevice Yes", ""]))
        (folder / "etc/cupsd.conf").write_text(
            f"Listen {folder}/cups.sock\nBrowsing No\nWebInterface No\n"
            "<Policy default>\n<Limit All>\nOrder deny,allow\n</Limit>\n</Policy>\n"
        )
        (folder / "test.drv").write_text(DRIVER)
        subprocess.run([ppdc, "-d", folder, folder / "test.drv"], check=True)
        cups = Cups(folder, program)
        command = [cupsd, "-f", "-c", folder / "etc/cupsd.conf", "-s", folder / "etc/cups-files.conf"]
        with subprocess.Popen(command, env=cups.env) as server:
            try:
                wait_until((folder / "cups.sock").exists)
                for queue in "fine", "coarse":
                    cups.run(
                        "lpadmin",
                        "-p",
                        queue,
                        "-E",
                        "-v",
                        f"file://{folder}/out/{queue}",
                        "-P",
                        folder / f"{queue}.ppd",
                    )
                yield cups
            finally:
                server.terminate()


@pytest.fixture
def cups(scheduler, sane_config, monkeypatch):
    for name in "CUPS_SERVER", "HOME":
        monkeypatch.setenv(name, scheduler.env[name])
    return scheduler
