"""The two routes, and whom they answer."""

from collections.abc import Callable
from urllib.parse import urlsplit

from flask import Flask, Response, jsonify, request
from werkzeug.exceptions import HTTPException

from printsafe.web import limits, views
from printsafe.web.daily_limit import Ration
from printsafe.web.pool import Pool
from printsafe.web.refusal import Refusal, out_of_order, too_large
from printsafe.web.uploads import Spool
from printsafe.web.worker import Task

_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # under no-referrer, a browser may blank the Origin of our own page
    "X-Content-Type-Options": "nosniff",
}
_RETRY_SECONDS = 3


def build_app(pool: Pool, spool: Spool, name: str | None, is_own_host: Callable[[str], bool]) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.json.sort_keys = False  # type: ignore[attr-defined]  # fields stay in the order that they were issued
    ration, (page, policy) = Ration(), views.front_page(name)

    @app.before_request
    def refuse_other_sites() -> None:
        # Any site can point its own name at loopback, and so reach a server that its owner takes to be private.
        if not is_own_host(urlsplit(f"//{request.host}").hostname or ""):
            raise Refusal(403, "this service does not answer to that name; behind a proxy, start it with --url")
        if request.method == "POST" and _is_from_another_site():
            raise Refusal(403, "another site may not send files here; open this service's own page")

    @app.get("/")
    def front() -> str:
        return page

    @app.post("/api/verify")
    def verify() -> Response | str:
        length = _length()
        pool.require_room()
        with spool.receive(request.environ["wsgi.input"], length) as upload:
            answers = pool.check(Task(upload.path, with_pictures=_wants_html()))
        if all(answer.result.verdict == "error" for answer in answers):
            raise Refusal(422, answers[0].result.reason if answers else "the file has no pages; send another")
        answers = [ration.allow(answer, upload.digest) for answer in answers]
        return views.answers(answers) if _wants_html() else jsonify([answer.as_json() for answer in answers])

    @app.errorhandler(Refusal)
    def refuse(refusal: Refusal) -> Response:
        response = Response(views.refusal(refusal), mimetype="text/html") if _wants_html() else None
        response = response or jsonify(error=refusal.reason)
        response.status_code = refusal.status
        if refusal.status == 503:
            response.retry_after = _RETRY_SECONDS
        return response

    @app.errorhandler(HTTPException)
    def explain(error: HTTPException) -> Response:
        lost = Refusal(error.code or 400, f"{error.name.lower()}; open the front page, or POST a file to api/verify")
        response = refuse(out_of_order() if error.code == 500 else lost)
        response.allow.update(getattr(error, "valid_methods", None) or ())
        return response

    @app.after_request
    def harden(response: Response) -> Response:
        response.headers.update({**_HEADERS, "Content-Security-Policy": policy})
        return response

    return app


def _wants_html() -> bool:
    return request.accept_mimetypes.best_match(["application/json", "text/html"]) == "text/html"


def _is_from_another_site() -> bool:
    """Browsers name the relation over HTTPS and on loopback, and elsewhere the origin. Programs send neither."""
    if relation := request.headers.get("Sec-Fetch-Site"):
        return relation not in ("same-origin", "none")
    hosts = request.headers.get("Host"), request.headers.get("X-Forwarded-Host")
    return request.origin is not None and request.origin.partition("://")[2] not in filter(None, hosts)


def _length() -> int:
    # Cheroot takes a chunk of any claimed size into memory, so a body must state its length.
    if request.content_length is None or "Transfer-Encoding" in request.headers:
        raise Refusal(411, "the upload does not state its size; send the file's bytes with a Content-Length")
    if request.content_length > limits.MOST_BYTES:
        raise too_large()
    if not request.content_length:
        raise Refusal(400, "the file is empty; take the photo again, or choose another file")
    if request.mimetype == "multipart/form-data":
        raise Refusal(415, "the upload is a form; send the file's own bytes as the body")
    return request.content_length
