"""Self-contained HTML from the templates beside this file. Every value is escaped."""

import base64
from functools import cache

import jinja2


@cache
def _environment() -> jinja2.Environment:
    loader = jinja2.PackageLoader("printsafe.report", ".")
    return jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(**values)


def data_uri(image: bytes) -> str:
    """A PNG or JPEG file as an address that needs no network."""
    kind = "png" if image.startswith(b"\x89PNG") else "jpeg"
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"
