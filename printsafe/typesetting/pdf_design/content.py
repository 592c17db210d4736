"""Follows a page's drawing instructions, to learn where each letter and rule lies and to take some of them out."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pikepdf
from pikepdf import Matrix, Name, Operator

from printsafe.typesetting.bitmap import operands
from printsafe.typesetting.pdf_design.encodings import Character, PdfFont

_DEEPEST_FORM = 12
_MOST_INSTRUCTIONS = 1_000_000  # in all a design's pages; forms that draw each other could ask for any number
_PAINTERS = {"f", "F", "f*", "B", "B*", "b", "b*", "S", "s"}
_UNSEEN = 3  # the mode of text that paints nothing
_SPACINGS = {"Tc": "letter_space", "Tw": "word_space", "Tz": "stretch", "TL": "leading", "Ts": "rise"}


class Spot(NamedTuple):
    """An instruction, by its stream and its place in that."""

    stream: tuple[int, int]
    number: int


class Paint(NamedTuple):
    """The instructions that give text or a shape its look. `pen` is the line's width, in points on the page."""

    fill: str = "0 g"
    stroke: str = "0 G"
    veil: str = ""
    mode: int = 0
    pen: float = 0.0

    def __str__(self) -> str:
        outline = f" {self.stroke} {self.pen:.3f} w {self.mode} Tr" if self.mode else ""
        return f"{self.fill} {self.veil}{outline}"


@dataclass(eq=False)
class Glyph:
    """`matrix` takes ems to the page as shown. `span` opens the marked content that says what it means, if any does."""

    character: Character
    text: str
    font: PdfFont
    font_name: str
    matrix: Matrix
    paint: Paint
    spot: Spot
    position: tuple[int, int]  # which string of its instruction, and which character of that
    advance: float  # as a number in a TJ array
    span: tuple[Spot, str] | None = None

    @property
    def is_seen(self) -> bool:
        return self.paint.mode != _UNSEEN


class Shape(NamedTuple):
    """The box round a painted path, on the page as shown. `fill` would give a rectangle its colour."""

    box: pikepdf.Rectangle
    fill: str
    spot: Spot
    is_plain: bool  # a filled rectangle or a straight stroke


@dataclass
class _State:
    matrix: Matrix
    fill: str = "0 g"
    stroke: str = "0 G"
    fill_space: str = ""
    stroke_space: str = ""
    pen: float = 1.0
    alpha: float = 1.0
    group_alpha: float = 1.0
    is_masked: bool = False
    font: PdfFont | None = None
    size: float = 0.0
    mode: int = 0
    letter_space: float = 0.0
    word_space: float = 0.0
    stretch: float = 100.0
    leading: float = 0.0
    rise: float = 0.0


@dataclass
class Contents:
    """What one page draws. `overlays` are the pictures and shapes that are painted through a soft mask."""

    glyphs: list[Glyph] = field(default_factory=list)
    shapes: list[Shape] = field(default_factory=list)
    overlays: list[Shape] = field(default_factory=list)


class Streams:
    """The drawing instructions of one PDF. Fonts and colours get names of ours, so that any page can `borrow` them."""

    def __init__(self, pdf: pikepdf.Pdf) -> None:
        self.pdf, self.budget = pdf, _MOST_INSTRUCTIONS
        self._parsed: dict[tuple[int, int], list[Any]] = {}
        self._fonts: dict[bytes, PdfFont] = {}
        self._names: dict[bytes, str] = {}
        self._resources: dict[str, tuple[Name, Any]] = {}

    def read(self, page: pikepdf.Page, to_shown: Matrix) -> Contents:
        # A stream of the page's own, since pages may share one, and an instruction may span two.
        instructions = pikepdf.parse_content_stream(page)
        page.obj.Contents = self.pdf.make_stream(pikepdf.unparse_content_stream(instructions))
        self._parsed[page.obj.Contents.objgen] = instructions
        contents = Contents()
        _Walk(self, contents, page.obj.Contents, page.obj.get("/Resources", {}), _State(to_shown), 0).run()
        return contents

    def instructions(self, stream: Any) -> list[Any]:
        if stream.objgen not in self._parsed:
            self._parsed[stream.objgen] = pikepdf.parse_content_stream(stream)
        self.budget -= len(self._parsed[stream.objgen])
        if self.budget < 0:
            raise OverflowError
        return self._parsed[stream.objgen]

    def font(self, font: Any) -> PdfFont:
        if (key := font.unparse()) not in self._fonts:
            self._fonts[key] = PdfFont(font)
        return self._fonts[key]

    def name(self, kind: Name, resource: Any) -> str:
        name = self._names.setdefault(kind.unparse() + resource.unparse(), f"/Design{len(self._names)}")
        self._resources[name] = kind, resource
        return name

    def borrow(self, page: pikepdf.Page, drawing: str) -> None:
        """Give a page the fonts and colours that `drawing` names."""
        for name in sorted(self._resources.keys() & set(drawing.split())):
            kind, resource = self._resources[name]
            page.add_resource(resource, kind, Name(name))

    def erase(self, glyphs: Iterable[Glyph], shapes: Iterable[Shape]) -> None:
        """Take these out. Whatever else their instructions draw stays where it was."""
        gone: defaultdict[Spot, dict[tuple[int, int], Glyph]] = defaultdict(dict)
        changes: dict[Spot, list[Any]] = {}
        for spot in (shape.spot for shape in shapes):
            is_picture = str(self._parsed[spot.stream][spot.number].operator) == "Do"
            changes[spot] = [] if is_picture else [([], Operator("n"))]
        for glyph in glyphs:
            gone[glyph.spot][glyph.position] = glyph
            if glyph.span:
                opening = self._parsed[glyph.span[0].stream][glyph.span[0].number]
                kept = {key: value for key, value in opening.operands[1].items() if key != "/ActualText"}
                changes[glyph.span[0]] = [([opening.operands[0], pikepdf.Dictionary(kept)], opening.operator)]
        changes |= {spot: _without(self._parsed[spot.stream][spot.number], some) for spot, some in gone.items()}
        for stream in {spot.stream for spot in changes}:
            old = enumerate(self._parsed[stream])
            new = [one for number, same in old for one in changes.get(Spot(stream, number), [same])]
            self.pdf.get_object(stream).write(pikepdf.unparse_content_stream(new))


def _without(instruction: Any, gone: dict[tuple[int, int], Glyph]) -> list[Any]:
    """An instruction that shows text, with a move in place of each glyph that is `gone`."""
    font, operator, given = next(iter(gone.values())).font, str(instruction.operator), instruction.operands
    items: list[Any] = []
    for index, item in enumerate(given[0] if operator == "TJ" else [given[-1]]):
        if not isinstance(item, pikepdf.String):
            items.append(item)
            continue
        for place, character in enumerate(font.characters(bytes(item))):
            glyph = gone.get((index, place))
            items.append(round(glyph.advance, 3) if glyph else pikepdf.String(character.code))
    before = [([given[0]], Operator("Tw")), ([given[1]], Operator("Tc"))] if operator == '"' else []
    return [*before, *[([], Operator("T*"))] * (operator in "'\""), ([pikepdf.Array(items)], Operator("TJ"))]


class _Walk:
    """One pass through one stream."""

    def __init__(self, streams: Streams, found: Contents, stream: Any, resources: Any, state: _State, depth: int):
        self._streams, self._found, self._stream, self._resources = streams, found, stream, resources
        self._state, self._depth = state, depth
        self._saved: list[_State] = []
        self._text = self._line = Matrix()
        self._points: list[tuple[float, float]] = []
        self._marked: list[tuple[Spot, str | None, int]] = []

    def run(self) -> None:
        for number, instruction in enumerate(self._streams.instructions(self._stream)):
            operator, given, spot = str(instruction.operator), instruction.operands, Spot(self._stream.objgen, number)
            try:
                for part in (self._path, self._lettering, self._colour, self._structure):
                    if part(operator, given, spot):
                        break
            except (IndexError, KeyError, TypeError, AttributeError, ValueError):
                continue  # viewers pass over an instruction that makes no sense

    def _structure(self, operator: str, given: Any, spot: Spot) -> bool:
        state = self._state
        if operator == "q":
            self._saved.append(replace(state))
        elif operator == "Q":
            self._state = self._saved.pop()
        elif operator == "cm":
            state.matrix = Matrix(*map(float, given)) @ state.matrix
        elif operator in ("BMC", "BDC"):
            meaning = given[-1].get("/ActualText") if isinstance(given[-1], pikepdf.Dictionary) else None
            self._marked.append((spot, None if meaning is None else str(meaning), len(self._found.glyphs)))
        elif operator == "EMC":
            self._close_span(*self._marked.pop())
        elif operator == "Do":
            drawn = self._resources["/XObject"][given[0]]
            if drawn.get("/Subtype") == "/Form":
                self._enter(drawn, state, self._found)
            elif "/SMask" in drawn:
                box = state.matrix.transform(pikepdf.Rectangle(0, 0, 1, 1))
                self._found.overlays.append(Shape(box, "", spot, is_plain=False))
        return True

    def _enter(self, form: Any, state: _State, found: Contents) -> None:
        inner = replace(state, matrix=Matrix(*map(float, form.get("/Matrix", Matrix().shorthand))) @ state.matrix)
        if "/Group" in form:
            inner.alpha, inner.group_alpha = 1.0, state.group_alpha * state.alpha
        if self._depth < _DEEPEST_FORM:
            _Walk(self._streams, found, form, form.get("/Resources", self._resources), inner, self._depth + 1).run()

    def _close_span(self, spot: Spot, meaning: str | None, first: int) -> None:
        """Joined scripts and ligatures say in this way what their glyphs mean."""
        glyphs = self._found.glyphs[first:] if meaning is not None else []
        is_cluster = len(glyphs) == 1 or not {"{", "}"} & set(meaning or "")
        for index, glyph in enumerate(glyphs):
            glyph.span = spot, (meaning or "") if is_cluster else ""
            if is_cluster:
                glyph.text = "" if index else meaning or ""

    def _colour(self, operator: str, given: Any, spot: Spot) -> bool:
        state, side = self._state, "fill" if operator.islower() else "stroke"
        if operator.lower() in ("g", "rg", "k"):
            setattr(state, side, f"{operands(*map(float, given))} {operator}")
        elif operator.lower() == "cs":
            space = f"{self._named(Name.ColorSpace, given[0])} {operator}"
            setattr(state, f"{side}_space", space)
            setattr(state, side, space)
        elif operator.lower() in ("sc", "scn"):
            parts = (self._named(Name.Pattern, one) if isinstance(one, Name) else operands(float(one)) for one in given)
            setattr(state, side, f"{getattr(state, f'{side}_space')} {' '.join(parts)} {operator}")
        elif operator == "w":
            state.pen = float(given[0])
        elif operator == "gs":
            settings = self._resources["/ExtGState"][given[0]]
            state.alpha, state.pen = float(settings.get("/ca", state.alpha)), float(settings.get("/LW", state.pen))
            mask = settings.get("/SMask")
            state.is_masked = state.is_masked if mask is None else isinstance(mask, pikepdf.Dictionary)
            if isinstance(mask, pikepdf.Dictionary):  # its letters are only a stencil
                self._enter(mask.G, replace(state, group_alpha=0.0), Contents(self._found.glyphs))
        else:
            return False
        return True

    def _named(self, kind: Name, name: Name) -> str:
        resource = self._resources.get(kind, {}).get(name)
        return name.unparse().decode() if resource is None else self._streams.name(kind, resource)

    def _paint(self) -> Paint:
        state, alpha = self._state, round(self._state.alpha * self._state.group_alpha, 3)
        veil = f"{self._streams.name(Name.ExtGState, pikepdf.Dictionary(ca=alpha, CA=alpha))} gs" if alpha < 1 else ""
        scale = abs(state.matrix.a * state.matrix.d - state.matrix.b * state.matrix.c) ** 0.5
        # Text that only clips would vanish without what was painted through it, so it is filled.
        mode = 0 if state.mode == 7 else state.mode % 4
        is_unseen = state.group_alpha == 0 or (alpha == 0 and mode == 0)
        return Paint(state.fill, state.stroke, veil, _UNSEEN if is_unseen else mode, state.pen * scale)

    def _path(self, operator: str, given: Any, spot: Spot) -> bool:
        if operator in ("m", "l", "c", "v", "y"):
            self._points.append((float(given[-2]), float(given[-1])))
        elif operator == "re":
            x, y, width, height = map(float, given)
            self._points += [(x, y), (x + width, y + height)]
        elif operator == "n" or operator in _PAINTERS:
            points, self._points = self._points, []
            if operator != "n" and points:
                self._add_shape(points, operator in ("S", "s"), spot)
        else:
            return False
        return True

    def _add_shape(self, points: list[tuple[float, float]], is_stroked: bool, spot: Spot) -> None:
        xs, ys = zip(*points, strict=True)
        box, paint = self._state.matrix.transform(pikepdf.Rectangle(min(xs), min(ys), max(xs), max(ys))), self._paint()
        colour, corners = paint.fill, (len(set(xs)), len(set(ys)))
        is_plain = min(corners) == 1 if is_stroked else max(corners) <= 2
        if is_stroked:
            box = pikepdf.Rectangle(box.llx, box.lly - paint.pen / 2, box.urx, box.ury + paint.pen / 2)
            colour = " ".join(word if word.startswith("/") else word.lower() for word in paint.stroke.split())
        found = self._found.overlays if self._state.is_masked else self._found.shapes
        found.append(Shape(box, f"{colour} {paint.veil}", spot, is_plain))

    def _lettering(self, operator: str, given: Any, spot: Spot) -> bool:
        state = self._state
        if operator in _SPACINGS:
            setattr(state, _SPACINGS[operator], float(given[0]))
        elif operator == "Tr":
            state.mode = int(given[0])
        elif operator == "Tf":
            state.font, state.size = None, float(given[1])
            state.font = self._streams.font(self._resources["/Font"][given[0]])
        elif operator in ("BT", "Tm"):
            self._text = self._line = Matrix(*map(float, given))
        elif operator in ("Td", "TD"):
            state.leading = -float(given[1]) if operator == "TD" else state.leading
            self._new_line(float(given[0]), float(given[1]))
        elif operator in ("T*", "'", '"'):
            if operator == '"':
                state.word_space, state.letter_space = float(given[0]), float(given[1])
            self._new_line(0, -state.leading)
            self._show(given[-1:], spot)
        elif operator in ("Tj", "TJ"):
            self._show(given[0] if operator == "TJ" else given[-1:], spot)
        else:
            return False
        return True

    def _new_line(self, x: float, y: float) -> None:
        self._text = self._line = Matrix(1, 0, 0, 1, x, y) @ self._line

    def _show(self, items: Any, spot: Spot) -> None:
        state, paint = self._state, self._paint()
        if not (state.font and state.size):
            return
        across, name = state.size * state.stretch / 100, self._streams.name(Name.Font, state.font.object)
        to_page, x = self._text @ state.matrix, 0.0
        for index, item in enumerate(items):
            if not isinstance(item, pikepdf.String):
                x -= float(item) / 1000 * across
                continue
            for place, character in enumerate(state.font.characters(bytes(item))):
                ems = character.width + (state.letter_space + state.word_space * (character.code == b" ")) / state.size
                matrix = Matrix(across, 0, 0, state.size, x, state.rise) @ to_page
                self._found.glyphs.append(
                    Glyph(character, character.text, state.font, name, matrix, paint, spot, (index, place), -1000 * ems)
                )
                x += ems * across
        self._text = Matrix(1, 0, 0, 1, x, 0) @ self._text
