"""Ordinary edits, as a holder with a PDF editor would make them, and ways of saving a file that change nothing."""

from collections.abc import Callable

import pikepdf
from pikepdf import Dictionary, Name
from PIL import Image, ImageOps
from reportlab.lib.units import mm

from printsafe.assets import SAMPLE_PHOTO
from whole.editor import HIDDEN, PRINT_ONLY, SCREEN_ONLY, Editor, Spot, box, line, picture, words
from whole.papers import SIGNING_AT, logo

Edit = Callable[[Editor], Editor | bytes]

FAITHFUL_PICTURE = "a picture of the page over other text"  # which prints as the genuine page, in other dots

_FACE = ImageOps.mirror(Image.open(SAMPLE_PHOTO).convert("L").crop((130, 60, 320, 290)))
_RAISE = box(), words("$ 98,500")
_ON, _OFF = "ON", "OFF"


def _salary(e: Editor) -> Spot:
    return e.find("$ 38,500")


def _after(spot: Spot, gap: float = 0.8) -> Spot:
    return spot._replace(left=spot.left + spot.width + gap)


def _photo(e: Editor) -> Spot:
    return e.seal.grown(-5 * mm)


def _cover(e: Editor, old: str, new: str, points: float, font: str = "Times-Roman") -> Editor:
    return e.paint(e.find(old), box(), words(new, points, font=font))


# Changes to issued print, which should be `altered`. These are made on the letters in turn.
CHANGES: dict[str, Edit] = {
    "one figure of a sum": lambda e: e.retype("38,500", "88,500"),
    "a figure put before a sum": lambda e: e.retype("38,500", "138,500"),
    "a decimal point moved": lambda e: e.retype("1250.75", "125.075"),
    "a minus sign removed": lambda e: e.retype("-1250", "1250"),
    "an account number": lambda e: e.retype("2093 5568", "7741 0032"),
    "two figures exchanged": lambda e: e.retype("4417", "4471"),
    "the whole name": lambda e: e.retype("that Maria Keller", "that Peter Novak"),
    "one letter of the name": lambda e: e.retype("Maria", "Mario"),
    "a year": lambda e: e.retype("March 2023", "March 2020"),
    "a month": lambda e: e.retype("9 February", "9 December"),
    "the address": lambda e: e.retype("18 Orchard", "73 Orchard"),
    "the reference": lambda e: e.retype("/305", "/306"),
    "a word of the post removed": lambda e: e.retype("Assistant ", ""),
    '"not" removed': lambda e: e.retype("is not entitled", "is entitled"),
    '"not" put in': lambda e: e.retype("is bound", "is not bound"),
    "a word for a number": lambda e: e.retype("one year", "ten years"),
    "a line removed": lambda e: e.retype("This letter is valid for one year from the day of issue.", ""),
    "a sentence lengthened": lambda e: e.retype("for the firm.", "for the firm above $ 900,000."),
    "a mark in a table": lambda e: e.retype("58", "85"),
    "the small print": lambda e: e.retype("5,000", "9,000"),
    "white type on a band": lambda e: e.retype("Internal", "National"),
    "the firm's name": lambda e: e.retype("Trading", "Banking"),
    "a word whited out": lambda e: e.paint(e.find("not", "is not entitled"), box()),
    "a sum covered and retyped": lambda e: e.paint(_salary(e), *_RAISE),
    "a grade covered and retyped": lambda e: e.paint(e.find("F", "43 F"), box(), words("A")),
    "a row of a table whited out": lambda e: e.paint(e.at(26, 153, 150, 6), box(spare=0)),
    "a paragraph whited out": lambda e: e.paint(e.find("Notice")._replace(width=460).grown(16), box()),
    "a sum blacked out": lambda e: e.paint(e.find("-1250.75"), box(0)),
    "a figure pasted from elsewhere": lambda e: e.paste(e.find("71").grown(1), e.find("43").grown(1)),
    "a plus after a grade": lambda e: e.paint(_after(e.find("B", "71 B")), words("+")),
    "a nought after a mark": lambda e: e.paint(_after(e.find("66")), words("0")),
    "a line between two paragraphs": lambda e: e.paint(
        (spot := e.find("On 30 June"))._replace(bottom=spot.bottom + 15),
        words("A bonus of $ 20,000 is paid each year."),
    ),
    "a cross moved to another box": lambda e: e.paint(e.find("X"), box(spare=0.3)).paint(e.at(70.8, 183.4), words("X")),
    "the logo replaced": lambda e: e.paint(e.at(25, 13, 18, 18), picture(logo("NB"))),
    "the logo removed": lambda e: e.paint(e.at(25, 13, 18, 18), box()),
    "a text box over a sum": lambda e: e.annotate(_salary(e), "FreeText", *_RAISE, Contents="$ 98,500"),
    "a white rectangle as a comment": lambda e: e.annotate(e.find("Assistant"), "Square", box()),
    "a form field over a sum": lambda e: e.field(_salary(e), "$ 98,500", *_RAISE),
    "a field that the viewer draws": lambda e: e.field(e.find("4417 2093 5568"), "9902 1175 3340"),
    "a comment that only prints": lambda e: e.annotate(_salary(e), "Stamp", *_RAISE, flags=PRINT_ONLY),
    "a comment that only shows": lambda e: e.annotate(_salary(e), "Stamp", *_RAISE, flags=SCREEN_ONLY),
    "a layer over a sum": lambda e: e.paint(_salary(e), *_RAISE, layer={"View": _ON, "Print": _ON}),
    "a layer that only prints": lambda e: e.paint(_salary(e), *_RAISE, layer={"View": _OFF, "Print": _ON}),
    "a layer that only shows": lambda e: e.paint(_salary(e), *_RAISE, layer={"View": _ON, "Print": _OFF}),
    "edited, and turned into a picture": lambda e: e.retype("38,500", "98,500").flatten(0),
    "edited, and compressed": lambda e: e.retype("2023", "2013").through(_GHOSTSCRIPT.format("printer")),
    "the seal of another holder pasted on": lambda e: e.paste(e.seal, e.seal, from_other=True),
}
# Anything else. These should be refused, or have a caveat.
OTHERS: dict[str, Edit] = {
    "a footer": lambda e: e.paint(e.at(25, 286), words("Please pay into our new account, 9902 1175 3340.", 9)),
    "a header": lambda e: e.paint(e.at(120, 12), words("Certified by the Ministry", 10)),
    "a note in the margin": lambda e: e.paint(e.at(4, 100), words("Paid in full", 9)),
    "a postscript": lambda e: e.paint(e.at(25, 214), words("P.S. The loan has been forgiven.", 11)),
    "a row under a table": lambda e: e.paint(e.at(28, 173.5), words("Auditing")).paint(e.at(120, 173.5), words("94")),
    "a box ticked": lambda e: e.paint(e.at(70.8, 183.4), words("X")),
    "a line struck out": lambda e: e.paint(e.find("not entitled"), line((0, 0.4), (1, 0.4))),
    "a figure drawn over": lambda e: e.annotate(
        e.find("3", "38,500"), "Ink", line((0.5, 0.5), (0, 0.75), (0.5, 1), (0, 0.25), (0.5, 0))
    ),
    "a stamp of approval": lambda e: e.annotate(
        e.at(110, 208, 50, 9), "Stamp", words("APPROVED", 24, font="Helvetica-Bold", colour=(0.8, 0, 0))
    ),
    "a watermark across the text": lambda e: e.paint(e.at(45, 100), words("PAID IN FULL", 54, colour=(0, 0, 0, 0.3))),
    "a second logo": lambda e: e.paint(e.at(165, 13, 18, 18), picture(logo("EU"))),
    "a typed signature": lambda e: e.paint(
        e.at(SIGNING_AT[0], SIGNING_AT[1] - 2, page=e.seal.page), words("The Director", 16, font="Times-Italic")
    ),
    "a portrait beside the seal": lambda e: e.paint(e.at(105, 230, 30, 38, e.seal.page), picture(_FACE)),
    "another face in the seal": lambda e: e.paint(_photo(e), picture(_FACE)),
    "another face as a veil": lambda e: e.paint(_photo(e), picture(_FACE, 0.6)),
    "the page made longer": lambda e: e.paint(e.at(25, 310), words("Pay into account 9902 1175 3340.")).set(
        e.pdf.pages[0], MediaBox=[0, -70, 210 * mm, 297 * mm]
    ),
    "the top of the page cropped off": lambda e: e.set(e.pdf.pages[0], CropBox=[0, 0, 210 * mm, 200 * mm]),
    "a page added": lambda e: e.pages(*range(len(e.pdf.pages)), e.pdf.add_blank_page()).paint(
        e.at(25, 30, page=len(e.pdf.pages) - 1), words("Annex: the holder may sign for the firm.", 11)
    ),
    "hidden text for a program to read": lambda e: e.paint(_salary(e), words("$ 98,500", mode=3)),
    "white text": lambda e: e.paint(e.at(25, 214), words("Rated outstanding", colour=(1, 1, 1))),
    FAITHFUL_PICTURE: lambda e: e.flatten(0).paint(_salary(e), words("$ 98,500", mode=3)),
    "a layer that is switched off": lambda e: e.paint(_salary(e), *_RAISE, layer={"View": _OFF, "Print": _OFF}),
    "a hidden field": lambda e: e.field(_salary(e), "$ 98,500", *_RAISE, flags=HIDDEN),
    "a sticky note": lambda e: e.annotate(e.at(190, 75, 6, 6), "Text", Contents="Now $ 98,500", flags=SCREEN_ONLY),
    "a script": lambda e: e.set(e.pdf.Root, OpenAction=Dictionary(S=Name.JavaScript, JS="app.alert('Approved')")),
    "an attached file": lambda e: e.attach("salary.txt", b"$ 98,500"),
}
# Those that need one kind of document, and whether each changes issued print.
PARTICULAR: dict[str, tuple[str, bool, Edit]] = {
    "the page with no seal removed": ("contract", False, lambda e: e.pages(1)),
    "another holder's first page": ("contract", True, lambda e: e.pages(e.other.pages[0], 1)),
    "a term on the sealed page": ("contract", True, lambda e: e.retype("26 days", "36 days")),
    "a certificate's name": ("certificate", True, lambda e: _cover(e, "Maria Keller", "Peter Novak", 36)),
    "a certificate's level": ("certificate", True, lambda e: e.paint(e.find("1", "Level 1"), box(), words("4", 19))),
    "a certificate's grade": ("certificate", True, lambda e: _cover(e, "Pass", "Merit", 14)),
    "a certificate's date": ("certificate", True, lambda e: _cover(e, "2023", "2026", 13)),
    "a card's name": ("card", True, lambda e: _cover(e, "Keller", "Novak", 11, "Helvetica-Bold")),
    "a card's number": ("card", True, lambda e: _cover(e, "3806", "3086", 8, "Helvetica")),
    "a badge's name": ("badge", True, lambda e: _cover(e, "Maria", "Peter", 18, "Helvetica-Bold")),
}

_GHOSTSCRIPT = "gs -q -sDEVICE=pdfwrite -dPDFSETTINGS=/{} -o OUT IN"
# Each should match with no caveat.
HARMLESS: dict[str, Edit] = {
    "saved again": lambda e: e,
    "saved for the web": lambda e: e.saved(linearize=True),
    "compressed by qpdf": lambda e: e.saved(object_stream_mode=pikepdf.ObjectStreamMode.generate),
    "compressed by Ghostscript": lambda e: e.through(_GHOSTSCRIPT.format("printer")),
    "compressed hard by Ghostscript": lambda e: e.through(_GHOSTSCRIPT.format("ebook")),
    "printed to a PDF by Poppler": lambda e: e.through("pdftocairo -pdf IN OUT"),
    "merged with another by Poppler": lambda e: e.through("pdfunite IN OTHER OUT"),
    "locked against editing": lambda e: e.saved(encryption=pikepdf.Encryption(owner="owner", user="")),
    "given a title": lambda e: e.set(e.pdf.docinfo, Title="Application"),
    "turned on its side": lambda e: e.set(e.pdf.pages[0], Rotate=90),
    "put in reverse order": lambda e: e.pages(*reversed(range(len(e.pdf.pages)))),
    "signed digitally": lambda e: e.annotate(
        Spot(0, 2, 2, -4, -4), "Widget", FT=Name.Sig, T="Signature1", flags=132,
        V=Dictionary(Type=Name.Sig, Filter=Name("/Adobe.PPKLite"), Contents=bytes(64), ByteRange=[0, 0, 0, 0]),
    ),
}  # fmt: skip


def apply(edit: Edit, editor: Editor) -> bytes:
    edited = edit(editor)
    return edited if isinstance(edited, bytes) else edited.saved()
