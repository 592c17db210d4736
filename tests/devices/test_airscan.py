"""A network scanner: the real sane-airscan, against an eSCL server on loopback."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from printsafe.api.devices import scan
from printsafe.files.images import encode_png, load_picture

SPACES = 'xmlns:pwg="http://www.pwg.org/schemas/2010/12/sm" xmlns:scan="http://schemas.hp.com/imaging/escl/2011/05/03"'
RESOLUTIONS = "".join(
    f"<scan:DiscreteResolution><scan:XResolution>{dpi}</scan:XResolution>"
    f"<scan:YResolution>{dpi}</scan:YResolution></scan:DiscreteResolution>"
    for dpi in (300, 600)
)
# The bed is 2 x 3 inches, in 300ths.
CAPABILITIES = f"""<scan:ScannerCapabilities {SPACES}><pwg:Version>2.0</pwg:Version>
<scan:Platen><scan:PlatenInputCaps>
<scan:MinWidth>16</scan:MinWidth><scan:MaxWidth>600</scan:MaxWidth>
<scan:MinHeight>16</scan:MinHeight><scan:MaxHeight>900</scan:MaxHeight>
<scan:SettingProfiles><scan:SettingProfile>
<scan:ColorModes><scan:ColorMode>RGB24</scan:ColorMode><scan:ColorMode>Grayscale8</scan:ColorMode></scan:ColorModes>
<scan:DocumentFormats><pwg:DocumentFormat>image/png</pwg:DocumentFormat></scan:DocumentFormats>
<scan:SupportedResolutions><scan:DiscreteResolutions>{RESOLUTIONS}</scan:DiscreteResolutions></scan:SupportedResolutions>
</scan:SettingProfile></scan:SettingProfiles>
</scan:PlatenInputCaps></scan:Platen></scan:ScannerCapabilities>"""
STATUS = f"<scan:ScannerStatus {SPACES}><pwg:Version>2.0</pwg:Version><pwg:State>Idle</pwg:State></scan:ScannerStatus>"
PAGE = np.random.default_rng(0).integers(0, 256, (1800, 1200), np.uint8)


class Escl(BaseHTTPRequestHandler):
    def reply(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def do_GET(self):
        if not self.path.endswith("NextDocument"):
            self.reply(200, (CAPABILITIES if self.path.endswith("Capabilities") else STATUS).encode())
        elif self.server.pages:
            self.reply(200, encode_png(self.server.pages.pop()), **{"Content-Type": "image/png"})
        else:
            self.reply(404)

    def do_POST(self):
        ticket = self.rfile.read(int(self.headers["Content-Length"])).decode()
        self.server.ticket = dict(re.findall(r"<\w+:(\w+)>([^<\s]+)<", ticket))
        self.reply(201, Location=f"http://127.0.0.1:{self.server.server_port}/eSCL/ScanJobs/1")

    def do_DELETE(self):
        self.reply(200)

    def log_message(self, *_):
        pass


@pytest.fixture
def scanner(sane_config, program):
    program("airscan-discover", "sane-airscan")
    with ThreadingHTTPServer(("127.0.0.1", 0), Escl) as server:
        (sane_config / "dll.conf").write_text("airscan\n")
        (sane_config / "airscan.conf").write_text(
            f'[devices]\n"mock" = http://127.0.0.1:{server.server_port}/eSCL, escl\n'
            "[options]\ndiscovery = disable\nws-discovery = off\n"
        )
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_600_dpi_scan_is_exact(scanner, backend, tmp_path):
    scanner.pages = [PAGE]
    result = scan(tmp_path / "a.png", backend=backend)
    assert (result.device, result.dpi, result.warnings) == ("airscan:e0:mock", 600, ())
    asked = [scanner.ticket[key] for key in ("ColorMode", "XResolution", "Width", "Height")]
    assert asked == ["Grayscale8", "600", "600", "900"]
    assert np.array_equal(load_picture(tmp_path / "a.png"), PAGE)


def test_half_the_resolution_is_noticed_under_its_padding(scanner, tmp_path):
    scanner.pages = [PAGE[::2, ::2]]
    result = scan(tmp_path / "a.png", backend="scanimage")
    assert result.dpi == 300 and "about 300 dpi, not 600" in result.warnings[0]
    assert np.array_equal(load_picture(tmp_path / "a.png"), PAGE[::2, ::2])


def test_with_pure_white_paper_it_is_only_suspected(scanner, tmp_path):
    scanner.pages = [np.pad(PAGE[:700, :400], 100, constant_values=255)]
    result = scan(tmp_path / "a.png", backend="scanimage")
    assert "less than 600 dpi" in result.warnings[0]
    assert load_picture(tmp_path / "a.png").shape == PAGE.shape
