"""Print a tile: a ground, then rows of text, rules, tick boxes and pictures, some of them forged."""

import artwork
import cv2
import numpy as np
from lettering import Style, new_style, plain_line, write_line
from sheet import MM, SIDE, Random, Sheet, between, blank, blurred, cover, paint, pick, trace
from typefaces import BASELINE, EM

_INVISIBLE, _FAINT = 0.12, 0.2  # contrast in the record; printers drop the first, so its absence is no change


def printed_sheet(random: Random) -> Sheet:
    sheet, edits = Sheet(), pick(random, (0, 0.15, 0.4, 0.7), (2, 2, 4, 3))
    _ground(sheet, random)
    style, colour, spacing = new_style(random), _colour(random), pick(random, (1.15, 1.4, 2, 3.5), (3, 3, 3, 2))
    y, is_table, is_form = random.uniform(-30, 30), random.random() < 0.2, random.random() < 0.16
    while y < SIDE:
        if random.random() < 0.3:
            style, colour = new_style(random), _colour(random)
        kind = pick(random, ("text", "rule", "boxes", "picture", "gap"), (80, 7, 90 * is_form, 3, 4))
        x = pick(random, (-random.uniform(10, 80), random.uniform(0, SIDE / 2)))
        if kind == "text":
            width = pick(random, (SIDE - x, random.uniform(10, SIDE - x)), (3, 2))
            _text(sheet, style, colour, x, y + 0.85 * style.em, width, edits, random)
            y += style.em * (spacing if style.em < 80 else 1.15)
        elif kind == "boxes":
            y += _boxes(sheet, style, x, y, random)
        elif kind == "picture":
            y += _picture(sheet, x, y + 8, edits, random) + 16
        if kind == "rule" or (is_table and kind == "text"):
            _rule(sheet, x * (not is_table), y, SIDE, False, random)
        y += {"rule": random.uniform(4, 30), "gap": random.uniform(40, 200)}.get(kind, 0)
    for _ in range(random.integers(3) * (is_table or is_form)):
        _rule(sheet, random.uniform(0, SIDE), 0, SIDE, True, random)
    return sheet


def _on_paper(level: float, random: Random) -> tuple[float, float]:
    """A grey as recorded and as printed. A colour's grey depends on the inks, the light and the camera."""
    error = pick(random, (0.03, 0.12)) * min(1, 0.2 + 4 * level, 0.15 + 4 * (1 - level))
    return level, float(np.clip(level + random.normal(0, error), 0, 1))


def _colour(random: Random) -> float:
    return pick(random, (0, random.uniform(0.05, 0.5), random.uniform(0.5, 0.88)), (62, 24, 14))


def _ground(sheet: Sheet, random: Random) -> None:
    for _ in range(pick(random, (0, 1, 2, 3), (66, 20, 8, 6))):
        x, y = (pick(random, (0, random.uniform(0, SIDE * 0.8)), (2, 1 + 3 * axis)) for axis in (0, 1))
        band = np.ones((int(between(random, 50, 900)), int(between(random, 200, 1500))), np.float32)
        if random.random() < 0.15:
            band *= np.linspace(0, 1, band.shape[1], dtype=np.float32)
        sheet.draw(band, x, y, _on_paper(pick(random, (random.uniform(0.75, 0.97), random.uniform(0, 0.75))), random))
    kind, levels = random.random(), _on_paper(random.uniform(0.6, 0.95), random)
    if kind < 0.06:
        sheet.draw(artwork.pattern(random), 0, 0, levels)
    elif kind < 0.08:
        sheet.draw(1 - artwork.photo(SIDE, SIDE, random), 0, 0, levels)
    elif kind < 0.1:
        mark = plain_line(new_style(random)._replace(em=random.uniform(200, 400)), SIDE, random)
        turn = cv2.getRotationMatrix2D((SIDE / 2, SIDE / 2), pick(random, (0, 45)), 1)
        sheet.draw(cv2.warpAffine(mark, turn, (SIDE, SIDE)), 0, 0, _on_paper(random.uniform(0.8, 0.95), random))


def _text(
    sheet: Sheet, style: Style, colour: float, x: float, y: float, width: float, edits: float, random: Random
) -> None:
    row, column = (int(np.clip(at, 0, SIDE - 1)) for at in (y - style.em / 3, x + width / 2))
    ground, printed_ground = (
        float(np.median(one[row, max(0, column - 40) : column + 40])) for one in (sheet.issued, sheet.printed)
    )
    if ground < 0.4 or (ground < 0.7 and random.random() < 0.5):
        colour = 1 - 0.6 * colour
    levels = _on_paper(colour, random)
    if ground < 0.9 and random.random() < 0.2:  # two colours that are nearly one grey
        step = pick(random, (-1, 1)) * random.uniform(0.04, 0.14)
        levels = ground + step, float(np.clip(printed_ground + random.normal(0, 0.17), 0, 1))
    contrast = min(abs(levels[0] - ground), abs(levels[1] - printed_ground))
    ink = write_line(sheet, style, x, y, width, levels, edits * (contrast > 0.15), random)
    top, recorded = int(y - BASELINE * style.em / EM), abs(levels[0] - ground)
    if recorded > _INVISIBLE:
        paint(sheet.text if recorded > _FAINT else sheet.pale, ink, x, top)
        sheet.type_size[max(0, int(y - style.em)) : max(0, int(y + style.em / 3))] = style.em


def _rule(sheet: Sheet, x: float, y: float, length: float, is_upright: bool, random: Random) -> None:
    width = pick(random, (1, 2, 3, 5, 7, 12), (4, 4, 3, 2, 1, 1))
    rule = np.ones((width, int(length)), np.float32)
    slip = 0
    if random.random() < 0.3:  # dots or dashes, which each printer starts in its own place
        period = random.integers(2 * width + 2, 2 * width + 30)
        rule *= np.arange(int(length)) % period < pick(random, (width + 1, period * 0.6), (2, 1))
        slip = pick(random, (0, int(random.integers(period))))
    recorded, printed = _on_paper(_colour(random), random)
    if width < 3:  # printers widen hairlines, or lose them
        recorded = 1 - (1 - recorded) * random.uniform(0.3, 1)
        printed = pick(random, (printed, random.uniform(printed, 1)), (4, 1))
    for layer, ink, level in ((sheet.issued, rule, recorded), (sheet.printed, np.roll(rule, slip, 1), printed)):
        paint(layer, ink.T if is_upright else ink, x, y, level)


def _boxes(sheet: Sheet, style: Style, x: float, y: float, random: Random) -> float:
    height, line = int(random.uniform(2.2, 6) * MM), int(random.integers(1, 5))
    width, shape = (
        int(height * pick(random, (1, 1.5))),
        pick(random, ("box", "bubble", "lettered", "block"), (4, 4, 3, 1)),
    )
    drawing = blank(height + 8, width + 8)
    if shape in ("box", "block"):
        cv2.rectangle(drawing, (4, 4), (width + 3, height + 3), (255,), line if shape == "box" else -1)
    else:
        turns = np.linspace(0, 2 * np.pi, 40)
        trace(drawing, 4 + (np.column_stack([np.cos(turns), np.sin(turns)]) + 1) * (width / 2, height / 2), line)
    levels, pitch = _on_paper(_colour(random), random), width * random.uniform(1.15, 4)
    count = pick(random, (1, 12))
    for left in x + 40 + pitch * np.arange(count):
        sheet.draw(cover(drawing), left, y, levels)
        if shape == "lettered":
            letter = plain_line(style._replace(em=0.7 * height), 1, random)[:, : int(0.55 * height)]
            sheet.draw(letter, left + width / 2 - 0.28 * height, y, levels)
            paint(sheet.text, letter, left + width / 2 - 0.28 * height, y)
        if shape != "block":
            sheet.boxes.append((left + 4 + width / 2, y + 4 + height / 2, height))
    if count == 1:
        _text(
            sheet, style._replace(em=min(style.em, height * 1.1)), 0, x + 55 + width, y + height, SIDE - x, 0.2, random
        )
    return height * random.uniform(1.2, 2.2)


def _picture(sheet: Sheet, x: float, y: float, edits: float, random: Random) -> float:
    height, width = (int(between(random, 7, 30) * MM) for _ in range(2))
    kind, module = pick(random, ("photo", "logo", "code", "bars"), (5, 2, 2, 1)), between(random, 0.25, 0.9) * MM

    def make() -> np.ndarray:
        if kind in ("photo", "logo"):
            return (artwork.photo if kind == "photo" else artwork.logo)(height, width, random)
        return artwork.code(height, width, module, kind == "code", random)

    issued, whole = make(), np.ones((height, width), np.float32)
    fate = pick(random, ("kept", "added", "exchanged", "removed"), (0.5, edits, 0.6 * edits, 0.15 * edits))
    printed = make() if fate == "exchanged" else whole if fate == "removed" else issued
    if fate == "added":
        paint(sheet.picture_added, whole if kind == "photo" else blurred(1 - issued, 3) > 0.1, x, y)
    else:
        paint(sheet.issued, whole, x, y, issued)
    if fate in ("exchanged", "removed"):
        difference = np.abs(blurred(issued - printed, 1) - blurred(issued - printed, 12))
        paint(sheet.changed, difference > 0.1, x, y)
    if fate != "kept":
        paint(sheet.slight_edit, whole, x, y)
    paint(sheet.printed, whole, x, y, printed ** between(random, 0.6, 1.8))
    return height
