"""The description of the HTTP interface. A result's schema is made from the class that gives the results."""

from typing import Annotated, Any, get_type_hints

import msgspec

from printsafe.verifying.verification import Verification
from printsafe.version import __version__
from printsafe.web import disclosure, limits

_REFUSALS = {
    400: "The upload is empty or malformed.",
    403: "The request came from another site, or used a host name that is not this service's.",
    408: "The upload arrived too slowly, or only in part.",
    411: "The upload neither states its length nor is chunked.",
    413: f"The upload has over {limits.MOST_BYTES:,} bytes, {limits.MOST_PAGES} pages or {limits.MOST_SEALS} seals.",
    422: "A file is not a picture or a PDF that can be read, or took too much time or memory.",
    500: "The service has a fault, which its log explains.",
    503: "The service is busy. Try again after the seconds in the Retry-After header.",
}
_MEANINGS = {
    "file": "The file's name, if it was sent in a form.",
    "file_number": "Which of the form's files this is, from 1.",
    "page": "The page of that file, from 1.",
    "seal": "Which seal on the page this is, from 1, or null if the page has none.",
    "id": "The id of the seal, or of the document that the page belongs to.",
    "verdict": "Only `match` is a pass.",
    "reason": "The cause and the remedy, in English. The wording may change.",
    "code": "A stable name for the reason. Later versions may add codes.",
    "caveats": "What a match leaves for a person to look at. Accept a document unseen only if there are none.",
    "fields": "What was issued. This and other details are given only for a genuine seal.",
}


class Error(msgspec.Struct):
    """Nothing was checked. `error` gives the cause and the remedy."""

    error: str


class Health(msgspec.Struct):
    """`status` is `ok`."""

    status: str


def describe(url: str | None) -> dict[str, Any]:
    """An OpenAPI 3.1 document. `url` is the public address, if there is one."""
    types = [list[_result_type()], Error, Health]  # type: ignore[misc]
    (results, error, health), schemas = msgspec.json.schema_components(
        types, ref_template="#/components/schemas/{name}"
    )
    refusals = {str(status): _reply(meaning, error) for status, meaning in _REFUSALS.items()}
    file = {"type": "string", "format": "binary"}
    form = {"type": "object", "properties": {"file": {"type": "array", "items": file, "minItems": 1}}}
    verify = {
        "operationId": "verify",
        "summary": "Check a photo, a scan or a PDF",
        "description": "Send one file as the body, or one or more in a form, under any field names. The files of a "
        "form are taken together, as the pages of one document. Either body may be chunked.",
        "requestBody": {
            "required": True,
            "content": {"application/octet-stream": {"schema": file}, "multipart/form-data": {"schema": form}},
        },
        "responses": {"200": _reply("A result for each seal, and for each page that has none.", results), **refusals},
    }
    check_health = {
        "operationId": "health",
        "summary": "Ask whether a document could be checked now",
        "responses": {
            "200": _reply("The records open, a worker answers, and there is room for an upload.", health),
            "403": refusals["403"],
            "503": _reply("The service is busy, is stopping, or has a fault that its log explains.", error),
        },
    }
    return {
        "openapi": "3.1.0",
        "info": {"title": "printsafe", "summary": "Checks that a document is what was issued.", "version": __version__},
        **({"servers": [{"url": url.rstrip("/")}]} if url else {}),
        "paths": {"/api/verify": {"post": verify}, "/health": {"get": check_health}},
        "components": {"schemas": schemas},
    }


def _result_type() -> type:
    types = get_type_hints(Verification) | {"file_number": int}
    always = disclosure.TO_ANYONE
    sometimes = (name for name in ("file", "file_number", *disclosure.TO_A_HOLDER) if name not in always)

    def described(name: str) -> Any:
        return Annotated[types[name], msgspec.Meta(description=_MEANINGS.get(name))]

    fields: list[Any] = [(name, described(name)) for name in always]
    fields += [(name, described(name) | msgspec.UnsetType, msgspec.UNSET) for name in sometimes]
    return msgspec.defstruct("Result", fields)


def _reply(meaning: str, schema: dict[str, Any]) -> dict[str, Any]:
    return {"description": meaning, "content": {"application/json": {"schema": schema}}}
