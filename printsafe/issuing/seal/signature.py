"""Sign a seal's cells, fields and dates."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from printsafe.errors import InputError
from printsafe.frame.header import Header, header_bytes
from printsafe.frame.layout import Layout
from printsafe.records.holder import details
from printsafe.records.issued import Issued
from printsafe.signing.claims import Claims, message_length, share_digest, share_samples, sign_claims
from printsafe.signing.keys import PrivateKey
from printsafe.signing.ring import longest_message
from printsafe.typesetting.design import Design
from printsafe.typesetting.paper import to_mm


def message_bytes(page: Design, fields: Mapping[str, str], headings: Mapping[str, str], expires: date | None) -> int:
    """The length of the message for these fields, by which the seal's ring is sized."""
    return message_length(details(page.printed_fields(fields, headings)), dict(headings), expires)


def fields_to_sign(
    page: Design, fields: Mapping[str, str], headings: Mapping[str, str], expires: date | None, layout: Layout
) -> dict[str, str]:
    """Those that the page prints, since any holder can read them from the ring. Refuses them if they do not fit.

    The template's own wording, such as "awarded to", is left out: it tells a checker nothing.
    """
    _check_fit(printed := details(page.printed_fields(fields, headings)), headings, expires, layout)
    return printed


def unsigned_warnings(fields: Mapping[str, str], signed: Mapping[str, str], headings: Mapping[str, str]) -> list[str]:
    unsigned = (name for name, text in details(fields).items() if text and name not in signed)
    names = ", ".join(f"`{headings.get(name, name)}`" for name in unsigned)
    return [f"the page does not show {names}, so the seal does not sign it, and only you will see it"] * bool(names)


def _check_fit(fields: Mapping[str, str], headings: Mapping[str, str], expires: date | None, layout: Layout) -> None:
    room, kept = longest_message(layout.data_cells, layout.width * layout.height), dict(fields)
    excess, longest = message_length(kept, dict(headings), expires) - room, []
    while kept and message_length(kept, dict(headings), expires) > room:
        longest.append(max(kept, key=lambda name: len(kept[name].encode())))
        del kept[longest[-1]]
    if excess > 0:
        names = " and ".join(f"`{headings.get(name, name)}`" for name in longest)
        raise InputError(
            f"the printed fields are {excess} bytes too long for a signed seal; shorten {names}, or print fewer fields"
        )


def signed(issued: Issued, key: PrivateKey, fields: Mapping[str, str], day: date | None = None) -> Issued:
    """The seal with its message. `fields` are those to sign."""
    header = header_bytes(Header(issued.id, 1, issued.layout, to_mm(issued.cell_dots, issued.printer_dpi)))
    ink = issued.share1 == 0
    claims = Claims(
        share_digest(ink, header),
        share_samples(ink),
        day or date.today(),
        issued.expires,
        dict(fields),
        issued.headings,
    )
    return replace(issued, message=sign_claims(key, claims, header))
