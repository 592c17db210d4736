"""One line for each request. It holds nothing that the sender chose or that tells who they are."""

import logging
import time
from collections import Counter

from flask import Flask, Response, g, request

_METHODS = ("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH")

_log = logging.getLogger("printsafe.web.requests")


def log_requests(app: Flask) -> None:
    """Call this before adding anything that may refuse a request. A route may leave its verdicts in `g.verdicts`."""

    @app.before_request
    def start_clock() -> None:
        g.started = time.monotonic()

    @app.after_request
    def write_line(response: Response) -> Response:
        _log.info(
            "%s %s %d %.2f s%s",
            request.method if request.method in _METHODS else "(other)",
            request.url_rule or "(other)",
            response.status_code,
            time.monotonic() - g.started,
            "".join(f", {count} {verdict}" for verdict, count in Counter(g.get("verdicts")).items()),
        )
        return response
