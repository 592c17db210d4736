"""The routes, and whom they answer."""

from typing import Any
from urllib.parse import urlsplit

from flask import Flask, Response, g, jsonify, request
from werkzeug.exceptions import HTTPException

from printsafe.languages.language import Language, best_language
from printsafe.web import openapi, views
from printsafe.web.addresses import OwnNames
from printsafe.web.bodies import Body
from printsafe.web.daily_limit import Ration
from printsafe.web.disclosure import Answer
from printsafe.web.pool import Pool
from printsafe.web.refusal import Refusal, out_of_order
from printsafe.web.request_log import log_requests
from printsafe.web.uploads import Spool, Upload
from printsafe.web.worker import Task

_HEADERS = {
    "Cache-Control": "no-store, no-transform",  # or Cloudflare rewrites email addresses, for a script that we forbid
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # under no-referrer, a browser may blank the Origin of our own page
    "Vary": "Accept, Accept-Language",
    "X-Content-Type-Options": "nosniff",
}
_RETRY_SECONDS = 3
_MOST_LANGUAGES = 10  # of those that a browser lists


def build_app(pool: Pool, spool: Spool, name: str | None, own: OwnNames, usual: Language) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.json.sort_keys = False  # type: ignore[attr-defined]  # fields stay in the order that they were issued
    ration, policy = Ration(), views.security_policy()
    log_requests(app)

    def language() -> Language:
        return best_language((tag for tag, quality in request.accept_languages[:_MOST_LANGUAGES] if quality), usual)

    @app.before_request
    def refuse_other_sites() -> None:
        # Any site can point its own name at loopback, and so reach a server that its owner takes to be private.
        # That takes a browser, and browsers always send a name.
        if request.headers.get("Host") and not own.has_host(urlsplit(f"//{request.host}").hostname or ""):
            raise Refusal(403, "this service does not answer to that name; behind a proxy, start it with --url")
        if request.method == "POST" and _is_from_another_site(own):
            raise Refusal(403, "another site may not send files here; open this service's own page")

    @app.get("/")
    def front() -> str:
        return views.front_page(name, language())

    @app.post("/api/verify")
    def verify() -> Response | str:
        body = _body()
        pool.require_room()
        with spool.receive(body, request.content_type or "") as uploads:
            checked = pool.check(Task(tuple(upload.path for upload in uploads), with_pictures=_wants_html()))
        if all(answer.result.verdict == "error" for _, answer in checked):
            raise Refusal(422, checked[0].answer.result.reason if checked else "the file has no pages; send another")
        answers = [ration.allow(answer, uploads[file].digest) for file, answer in checked]
        g.verdicts = [answer.result.verdict for answer in answers]
        if _wants_html():
            return views.answers(answers, language(), [one.file for one in checked])
        return jsonify([_as_json(answer, uploads, one.file) for answer, one in zip(answers, checked, strict=True)])

    @app.get("/health")
    def health() -> Response:
        pool.require_health()
        return jsonify(status="ok")

    @app.get("/openapi.json")
    def description() -> Response:
        return jsonify(openapi.describe(own.url))

    @app.errorhandler(Refusal)
    def refuse(refusal: Refusal) -> Response:
        response = Response(views.refusal(refusal, language()), mimetype="text/html") if _wants_html() else None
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


def _as_json(answer: Answer, uploads: list[Upload], index: int) -> dict[str, Any]:
    name = uploads[index].name
    return ({} if name is None else {"file": name, "file_number": index + 1}) | answer.as_json()


def _is_from_another_site(own: OwnNames) -> bool:
    """Browsers name the relation over HTTPS and on loopback, and elsewhere the origin. Programs send neither."""
    if relation := request.headers.get("Sec-Fetch-Site"):
        return relation not in ("same-origin", "none")
    hosts = request.headers.get("Host"), request.headers.get("X-Forwarded-Host")
    origin = request.origin
    return not (origin is None or origin.partition("://")[2] in filter(None, hosts) or own.has_origin(origin))


def _body() -> Body:
    if request.environ["wsgi.input_terminated"]:  # cheroot's sign of chunks
        return Body(request.environ["wsgi.input"].rfile, None)
    if request.content_length is None:
        raise Refusal(411, "the upload does not state its size; send it with a Content-Length, or in chunks")
    return Body(request.environ["wsgi.input"], request.content_length)
