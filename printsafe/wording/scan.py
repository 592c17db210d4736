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
    "compressed",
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
        N_("the seal has too few pixels, with {pixels:.1f} pixels a cell"),
        N_("scan at {dpi} dpi or photograph closer, and send the original file, as messengers shrink pictures"),
        forms={
            "frame": N_("the seal has too few pixels, with {pixels:.1f} across the frame's line"),
            "picture": N_("no seal found, since the picture has too few pixels ({width} × {height})"),
        },
        phone=(
            N_("The seal has too few pixels in this picture."),
            N_("Move closer, or send the original file. Messengers and screenshots shrink pictures."),
        ),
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
    "compressed": Words(
        N_("heavy compression has removed the seal's detail"),
        N_("scan again with the scanner's compact or high-compression setting off, or save as PNG or TIFF"),
        forms={"no-seal": N_("no seal found, and the file has heavy compression, which can hide one")},
        phone=(
            N_("Heavy compression has removed detail from this file."),
            N_("Take a photo of the paper, or scan it with the compact or high-compression setting off."),
        ),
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
