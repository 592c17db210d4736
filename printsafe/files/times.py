"""When a scan or a photo was taken."""

import os
import re
from contextlib import suppress
from datetime import datetime, timedelta

from printsafe.files.memory import InputFile, MemoryFile, open_binary

_END_BYTES = 1 << 17  # every format keeps its dates near the start of the file, or near its end
# Exif spells a date alike in JPEG, TIFF, HEIC, PNG and WebP, so none of them has to be parsed.
_EXIF = re.compile(rb"(\d{4}):(\d\d):(\d\d) (\d\d):(\d\d):(\d\d)\0")
_PDF = re.compile(rb"/CreationDate\s*\(D:(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(Z|[+-]\d\d'?\d\d)?")
_CLOCK_NEVER_SET = datetime(2002, 1, 1)  # such a device counts from 1970, 1980 or 2000


def time_taken(file: InputFile) -> datetime | None:
    """The local time that the device wrote into the file, or else that of the file's last change, if it has one."""
    try:
        with open_binary(file) as stream:
            ends = stream.read(_END_BYTES)
            stream.seek(max(len(ends), stream.seek(0, os.SEEK_END) - _END_BYTES))
            ends += stream.read()
        changed = None if isinstance(file, MemoryFile) else datetime.fromtimestamp(int(os.stat(file).st_mtime))
    except (OSError, ValueError, OverflowError):
        return None
    stated = []
    for match in (_PDF if ends.startswith(b"%PDF") else _EXIF).finditer(ends):
        with suppress(ValueError, OverflowError, OSError):
            stated.append(_local_time(*match.groups(b"")))
    # An editor adds the time of its own work, which is later.
    return min((one for one in stated if _CLOCK_NEVER_SET < one < datetime.now() + timedelta(days=2)), default=changed)


def _local_time(*parts: bytes) -> datetime:
    zone = b"".join(parts[6:]).decode().replace("'", "")
    time = datetime.fromisoformat("{}-{}-{}T{}:{}:{}".format(*(part.decode() for part in parts[:6])) + zone)
    return time.astimezone().replace(tzinfo=None) if zone else time
