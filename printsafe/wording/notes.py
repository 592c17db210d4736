"""What is said beside a verdict, the same on the terminal, in the report and on the phone.

What the phone never shows is not marked for translation.
"""

from printsafe.wording.words import N_

WEAR = {
    "ink": N_("pen or stamp ink"),
    "line": N_("a crease, streak or printer's line"),
    "hole": N_("a hole or nick"),
    "scuff": N_("rubbed or cracked print"),
    "smudge": N_("a smudge or bend"),
    "specks": N_("lost specks"),
}

# After a match, in a list of documents.
INK_ON_SEAL = "ink on the seal"
WORN = "worn"
PAGE_MARKED = "marks on the page"
PAGE_OF = "page {page} of {pages}"

# What was found.
PLACE = N_("{down:.0f} mm down and {across:.0f} mm across")
LOOK = N_("Look {places}.")
AND_MORE = N_("and {count} more")
SET_ASIDE = N_("Set aside as wear: {kinds}.")
SIGNED_BY = N_("Signed by {issuer}, whose key's fingerprint is {fingerprint}.")
NOT_REVOKED_TODAY = N_("Not revoked in the issuer's list of {day} (today).")
NOT_REVOKED_YESTERDAY = N_("Not revoked in the issuer's list of {day} (a day old).")
NOT_REVOKED = N_("Not revoked in the issuer's list of {day} ({count} days old).")
VALID_UNTIL = N_("Valid until {day}.")
ORIGINAL = N_("The print is an original.")

# Under pictures.
CHANGED = N_("Changed")
PRINT_ADDED = N_("Added after it was issued")
INK_ON_PRINT = N_("Ink on the issued text")
UNSURE = N_("The print may differ here")
HANDWRITING = N_("Handwriting or a stamp")
PAGE_WEAR = N_("Wear")
SEAL_WEAR = N_("Wear on the seal")
PAGE_OUTLINED = N_("Only what is inside the blue line was checked.")
SEAL_OUTLINED = N_("Only the seal, inside the blue line, was checked.")
PHOTO = N_("This is the photo as it was issued. Compare it with the holder.")

# What was not checked.
TEXT_NOT_CHECKED = N_("The text was not checked: {reason}.")
COMPARE_DETAILS = N_("Compare the issued details with the page.")
COPY_WOULD_MATCH = N_("{reason}, so a copy would also match")

# What only a whole pile shows.
NO_SEAL = "No seal, so not checked: {places}."
SEAL_OF = "The seal of {name}"
SEAL_WITH_ID = "Seal {id}"
SEEN_TWICE = "{seal} was seen twice, so it was scanned again or copied: {places}."
SEEN_OFTEN = "{seal} was seen {count} times, so it was scanned again or copied: {places}."
