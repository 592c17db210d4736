"""What one stranger may ask of the server, each with what it trades. docs/server.md lists them."""

MOST_BYTES = 50_000_000
"""An upload. It admits a page scanned at 600 dpi with no compression, in grey. Each connection may put this on disk."""

MOST_PIXELS = 70_000_000
"""A page: A3 at 600 dpi. A larger photo is decoded smaller. A file of a few bytes can claim this much memory."""

FORM_PARTS, FORM_TEXT_BYTES = 200, 500_000
"""A form's parts, and the longest that is no file. Those are ignored, but are held in memory until the form ends."""

MOST_PAGES, MOST_SEALS = 50, 200
"""An upload. More checks a larger pile at once, while others wait."""

STEP_SECONDS, UPLOAD_SECONDS = 30.0, 120.0
"""For a worker to answer on the next seal or page, and on them all. Less frees it sooner, and fails a slow computer."""

WORKER_BYTES, RESTING_BYTES = 2_000_000_000, 700_000_000
"""A worker is replaced when it holds this much memory during an upload, or after one."""

MOST_WORKERS = 8
"""There is one for each core, up to this, unless more are asked for."""

SERVER_BYTES, AMPLE_WORKER_BYTES, LEAST_WORKER_BYTES = 130_000_000, 700_000_000, 350_000_000
"""Under a limit on memory: what the server keeps, what earns another worker, and what each must have at least.
Less for a worker checks more uploads at once, and turns large scans away."""

EMPTY_WORKER_BYTES, BYTES_A_PIXEL = 200_000_000, 10
"""What a check takes, from which follows the largest page in a smaller share. Less lets a page outgrow the share."""

HEALTH_SECONDS = 5.0
"""For an idle worker to answer /health. Less finds a hung one sooner, and replaces a sound one on a busy computer."""

WAITING_A_WORKER, WAIT_SECONDS = 4, 20.0
"""Uploads that may wait, and for how long, before the answer is "busy". More rides out a rush, and answers later."""

CONNECTIONS = 64
"""Served at once, each on a thread; as many again may queue. It takes this many slow senders to delay others."""

GRACE_SECONDS, LEAST_BYTES_A_SECOND, SENDING_SECONDS = 10.0, 10_000, 300.0
"""A request gets the grace, and a second more for so many bytes, up to the last. Less drops phones with poor signal."""

TRIES_A_DAY = 30
"""Different failed pictures of one seal whose outcome is told. Each gives away a few bits about the issued cells.
Fewer leaves an honest checker with a vaguer answer sooner."""

STEP_CELLS_A_SECOND = 40_000
"""A failed comparison is made to last a whole number of steps, of the seal's cells over this. A step is about three
times what one takes. More answers a forgery sooner, and lets the time tell how near it came."""
