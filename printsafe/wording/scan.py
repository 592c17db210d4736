"""The scan or photo.

These go with the verdict `unreadable`. The paper may well be genuine, so take the picture again.
"""

from typing import Literal

from printsafe.wording.words import N_, Words

Code = Literal[
    "no-seal",
    "too-few-pixels",
    "cut-off",
    "frame-unclear",
    "frame-hidden",
    "frame-too-new",
    "blurred",
    "noisy",
    "glare",
    "shadow",
    "filtered",
    "bent",
]

WORDS: dict[Code, Words] = {
    "no-seal": Words(
        N_("no seal found"),
        N_("scan the whole printed side in grey at 600 dpi, or photograph it closer"),
        phone=(N_("The picture is too blurred, or shows no seal."), N_("Get the seal in view, and tap it to focus.")),
    ),
    "too-few-pixels": Words(
        N_("{pixels:.1f} pixels a cell"),
        N_("scan at {dpi} dpi, or photograph closer"),
        forms={"frame": N_("too few pixels: {pixels:.1f} across the frame's line")},
        phone=(N_("The seal is too small in the picture."), N_("Move closer, or scan at 300 dpi or more.")),
    ),
    "cut-off": Words(
        N_("an edge is cut off"),
        N_("scan again with the whole seal in view"),
        forms={
            "left": N_("left edge cut off"),
            "right": N_("right edge cut off"),
            "top": N_("top edge cut off"),
            "bottom": N_("bottom edge cut off"),
        },
        phone=(N_("Part of the seal is outside the picture."), N_("Get the whole seal in view.")),
    ),
    "frame-unclear": Words(
        N_("a seal's frame is blurred, cut off or damaged"),
        N_("scan it again, whole and in focus"),
        phone=(N_("The seal is blurred or cut off."), N_("Get it all in view, and tap it to focus.")),
    ),
    "frame-hidden": Words(
        N_("much of the frame is hidden or washed out"),
        N_("lay the page flat, uncover the seal and scan again"),
        phone=(N_("Part of the seal is hidden."), N_("Lay the page flat, with nothing over the seal.")),
    ),
    "frame-too-new": Words(
        "{detail}",
        phone=(N_("The seal is of a newer kind than this service reads."), N_("Ask the issuer to check it.")),
    ),
    "blurred": Words(
        N_("blurred"),
        N_("lay the page flat and scan or focus again, or print with larger cells"),
        phone=(N_("The picture is blurred."), N_("Hold the phone still, and tap the seal to focus.")),
    ),
    "noisy": Words(
        N_("noisy, dirty or compressed"),
        N_("scan again in grey with enhancement off, and save as PNG or TIFF"),
        phone=(N_("The picture is too grainy."), N_("Take a new photo in brighter light.")),
    ),
    "glare": Words(
        N_("glare hides part of the seal"),
        N_("turn the flash off or tilt the page away from the lamp, and take it again"),
    ),
    "shadow": Words(N_("a shadow hides part of the seal"), N_("light the page evenly, and take it again")),
    "filtered": Words(
        N_("a filter has removed detail"), N_("turn off black and white, speck removal and the app's document filter")
    ),
    "bent": Words(N_("part of the seal is bent or out of focus"), N_("press the page flat, and scan it again")),
}
