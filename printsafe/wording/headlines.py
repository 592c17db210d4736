"""The banner at the top of the phone's answer."""

from typing import Literal, NamedTuple

from printsafe.wording.words import N_, Gettext


class Headline(NamedTuple):
    """`tone` picks the sign and the colour. `step` is the one thing to do."""

    tone: Literal["good", "care", "bad", "retry"]
    title: str
    cause: str
    step: str = ""
    english: str = ""  # what a message says that has no translation

    def translated(self, gettext: Gettext) -> "Headline":
        return self._replace(title=gettext(self.title), cause=gettext(self.cause), step=gettext(self.step))


NOT_CHECKED = N_("Not checked")
CANNOT_TELL = N_("Cannot tell")
NO_SEAL = N_("No seal found")
_DO_NOT_ACCEPT = N_("Do not accept it. Contact the issuer.")

REFUSED = {
    "altered": Headline(
        "bad", N_("Seal changed"), N_("The picture in the seal is not as it was issued."), _DO_NOT_ACCEPT
    ),
    "mismatch": Headline("bad", N_("Not genuine"), N_("This is not the seal that was issued."), _DO_NOT_ACCEPT),
    "revoked": Headline("bad", N_("Revoked"), N_("The issuer has withdrawn this document."), _DO_NOT_ACCEPT),
    "unknown": Headline(
        "bad",
        N_("Not recognised"),
        N_("This service does not know the seal."),
        N_("Do not accept it until its issuer confirms it."),
    ),
}
EXPIRED = Headline("bad", N_("Expired"), "", N_("Ask for a current document."))
PAGE_CHANGED = Headline(
    "bad", N_("Page changed"), N_("The seal is genuine, but the print round it is not what was issued."), _DO_NOT_ACCEPT
)
GENUINE = Headline("good", N_("Genuine"), N_("The seal and the page are as issued."))
MARKED = Headline("good", N_("Genuine, with marks"), N_("The print is as issued."), N_("Look at what was added to it."))
ISSUED_FILE = Headline("good", N_("Genuine"), N_("This is the very file that was issued."))
ALL_PAGES = Headline("good", N_("Genuine"), N_("The seal and all {total} pages are as issued."))
WITH_CAVEAT = Headline("care", N_("Seal is genuine"), "")
TOO_LARGE_FOR_SITE = Headline(
    "retry",
    NOT_CHECKED,
    N_("This file is too large for the site that runs this service."),
    N_("Send a smaller photo, or tell the issuer."),
)
NO_ANSWER = Headline(
    "retry", NOT_CHECKED, N_("The service did not answer."), N_("Check your connection, and try again.")
)
# A refusal has its own line in English. In other languages, one of these comes before that line, by its HTTP status.
TROUBLES = {
    408: Headline("retry", NOT_CHECKED, N_("Only part of the file arrived."), NO_ANSWER.step),
    413: Headline("retry", NOT_CHECKED, N_("The file is too large."), N_("Send a JPEG photo, or fewer pages.")),
    422: Headline("retry", NOT_CHECKED, N_("The file could not be read."), N_("Send a JPEG photo or a PDF.")),
    500: Headline("retry", NOT_CHECKED, N_("The service has a fault."), N_("Try again later, or tell the issuer.")),
    503: Headline("retry", NOT_CHECKED, N_("The service is busy."), N_("Try again in a few seconds.")),
}

SIGNED_BY = N_("Signed by")

# For a document of several pages.
NEXT_PAGE = N_("Add page {page} now.")
ADD_PAGE = N_("Add page {page}")
NOT_A_PAGE = N_("The last picture is not a page of this document, or is too unclear to tell.")
ON_PAGE = N_("Page {page}: {note}")

# For a file with several seals.
SEEN_AGAIN = N_("This seal is in the file more than once.")
COUNTS = {
    "bad": N_("{count} not to be accepted"),
    "retry": N_("{count} not checked"),
    "care": N_("{count} with a genuine seal but something to look at"),
    "good": N_("{count} genuine"),
    "bare": N_("{count} with no seal, so not checked"),
}
SOME_FAILED = N_("{count} of {total} failed")
ALL_GENUINE = N_("All {total} genuine")
NOTHING_CHANGED = N_("No seal or print was changed.")
SOME_MARKED = N_("Some have marks: open them below.")
PARTLY_CHECKED = N_("Partly checked")
