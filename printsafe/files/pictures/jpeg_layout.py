"""Where the parts of a JPEG file lie, by the marker syntax of ITU-T T.81, annex B."""

import re
import struct
from dataclasses import dataclass, field
from math import ceil

_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")  # any but a restart, or the start of the image
RESTART = re.compile(rb"\xff([\xd0-\xd7])")
_FRAMES = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_SEQUENTIAL = 0xC0, 0xC1
_END, _SCAN, _LINE_COUNT, _RESTART_INTERVAL = 0xD9, 0xDA, 0xDC, 0xDD
_QUANTISER = 0xDB
_COARSE_STEP = 75  # the mean step of libjpeg's quality 38; less blames compression for more poor scans


@dataclass(frozen=True)
class Scan:
    """A run of coded data. `interval` counts the coding units between its restart markers, and is 0 with none."""

    start: int
    end: int
    components: bytes
    interval: int


@dataclass
class Layout:
    """`height_at` is the place of the header's height. `line_count` is a height given after the data (DNL), or 0."""

    width: int = 0
    height: int = 0
    height_at: int = 0
    line_count: int = 0
    sequential: bool = False
    ended: bool = False
    sampling: dict[int, tuple[int, int]] = field(default_factory=dict)
    scans: list[Scan] = field(default_factory=list)

    @property
    def unit(self) -> tuple[int, int]:
        """The width and height in pixels of a coding unit (MCU) of the first scan."""
        return self._unit(self.scans[0])

    def restarts_due(self, scan: Scan, height: int) -> int:
        across, down = self._unit(scan)
        return ceil(ceil(self.width / across) * ceil(height / down) / scan.interval) - 1 if scan.interval else 0

    def _unit(self, scan: Scan) -> tuple[int, int]:
        across, down = (8 * max(factors) for factors in zip(*self.sampling.values(), strict=True))
        own = self.sampling.get(scan.components[0], (1, 1)) if len(scan.components) == 1 else (1, 1)
        return across // own[0], down // own[1]


def read_layout(data: bytes) -> Layout | None:
    """The layout of the first picture, or None if it has no frame or no coded data."""
    layout, position, interval = Layout(), 2, 0
    while found := _MARKER.search(data, position):
        marker, start = found[0][1], found.end() + 2
        if marker == _END:
            layout.ended = True
            break
        position = max(start, found.end() + int.from_bytes(data[found.end() : start]))
        body = data[start:position]
        if marker in _FRAMES and len(body) >= 9 and not layout.sampling:
            layout.height, layout.width = struct.unpack_from(">HH", body, 1)
            layout.height_at, layout.sequential = start + 1, marker in _SEQUENTIAL
            layout.sampling = {body[at - 1]: divmod(body[at], 16) for at in range(7, len(body), 3)}
        elif marker == _RESTART_INTERVAL:
            interval = int.from_bytes(body[:2])
        elif marker == _LINE_COUNT:
            layout.line_count = int.from_bytes(body[:2])
        elif marker == _SCAN and len(body) >= 6:
            following = _MARKER.search(data, position)
            layout.scans.append(Scan(position, following.start() if following else len(data), body[1:-3:2], interval))
            position = layout.scans[-1].end
    sampled = layout.sampling and all(min(factors) > 0 for factors in layout.sampling.values())
    return layout if sampled and layout.scans else None


def is_coarsely_quantised(data: bytes) -> bool:
    """Whether the first table of steps, which is that of brightness, throws fine detail away."""
    position = 2
    while (found := _MARKER.search(data, position)) and found[0][1] not in (_SCAN, _END):
        start = found.end() + 2
        if found[0][1] == _QUANTISER and len(table := data[start : start + 65]) == 65:
            return table[0] >= 16 or sum(table[1:]) > 64 * _COARSE_STEP  # only steps over 255 need a table of 16 bits
        position = max(start, found.end() + int.from_bytes(data[found.end() : start]))
    return False
