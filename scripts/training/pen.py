"""What people put on paper by hand: writing, signatures, ticks, corrections and rubber stamps."""

from collections.abc import Iterator
from string import ascii_lowercase, ascii_uppercase, digits

import cv2
import numpy as np
from lettering import new_style, plain_line
from sheet import MM, SIDE, Random, Sheet, between, blank, blurred, clouds, cover, paint, pick, trace
from typefaces import BASELINE, BEARING, choose, piece, strokes


def write_on(sheet: Sheet, random: Random) -> None:
    """Ink is laid on the print, so it can only darken it."""
    marks = [
        pick(random, (_writing, _lettering, _signature, _stamp, _correction), (6, 7, 2, 3, 3))
        for _ in range(pick(random, (0, 1, 2), (52, 38, 10)))
    ]
    for mark in marks + [_ticks] * bool(sheet.boxes):
        ink = cover(mark(sheet, between(random, 2, 10), random))
        paint(sheet.ink, ink > 0.3)
        is_stamp = mark is _stamp
        flow = (
            1
            + random.uniform(0.1 * is_stamp, 0.35) * clouds(random, 60 if is_stamp else 20)
            + random.uniform(0.3 * is_stamp, 0.4) * clouds(random, 2.5)
        )
        darkness = pick(random, (random.uniform(0.7, 0.97), random.uniform(0.3, 0.7)), (3, 2))
        sheet.printed *= 1 - np.clip(ink * flow, 0, 1) * darkness


def _shaky(points: np.ndarray, tremor: float, random: Random) -> np.ndarray:
    """A stroke through the points, with its corners rounded as a hand does."""
    along = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
    steps = np.linspace(0, along[-1], max(8, int(along[-1] / 3)))
    path = np.column_stack([np.interp(steps, along, axis) for axis in points.T])
    sway = cv2.resize(
        random.normal(0, tremor, (2 + len(steps) // 9, 2)), (2, len(steps)), interpolation=cv2.INTER_CUBIC
    )
    return cv2.blur(path + sway, (1, int(random.integers(1, 5))), borderType=cv2.BORDER_REPLICATE)


def _lines(sheet: Sheet, height: float, random: Random) -> Iterator[tuple[float, float, str]]:
    """Where each line of a note starts, and its letters. Half of all notes are written where there is no print."""
    y = random.uniform(40, SIDE)
    is_clear = random.random() < 0.5
    for _ in range(pick(random, (1, 2, 5))):
        starts = [random.uniform(-30, SIDE - 120) for _ in range(1 + 3 * is_clear)]
        rows = sheet.text[max(0, int(y - height)) : int(y)]
        x = min(starts, key=lambda start: rows[:, max(0, int(start)) :].sum() / (SIDE - start))
        letters = pick(random, (ascii_lowercase + "aeeinorst", ascii_uppercase, digits + "/."), (5, 2, 2))
        text = "".join(pick(random, letters + " " * 4) for _ in range(pick(random, (1, 2, 5, 9, 16), (1, 1, 2, 3, 3))))
        if y < SIDE + height:
            yield x, y, pick(random, (text, text.title())) if letters[0] == "a" else text
        y += height * random.uniform(1.5, 3)


def _writing(sheet: Sheet, width: float, random: Random) -> np.ndarray:
    """Letters drawn stroke by stroke, from tidy to careless."""
    drawing, font = blank(), strokes(pick(random, ("futural", "futural", "futural", "scripts", "cursive")))
    unit, slant, care = between(random, 2.2, 8) * MM / 21, random.normal(0.1, 0.2), random.uniform(0.3, 1.3)
    breadth = between(random, 0.65, 1.3)
    for x, y, text in _lines(sheet, 21 * unit, random):
        slope = random.normal(0, 0.03)
        for letter in text:
            parts, advance = font[letter]
            move = unit * (np.array([[breadth, 0], [-slant, 1]]) + random.normal(0, 0.1 * care, (2, 2)))
            for part in parts:
                points = part @ move + (x, y) + random.normal(0, 0.8 * care * unit, 2)
                trace(drawing, _shaky(points, 0.7 * care * unit, random), min(width, 3.2 * unit))
            step = advance * unit * breadth * random.uniform(0.75, 1.1)
            x, y = x + step, y + step * slope + random.normal(0, 0.5 * care * unit)
    return drawing


def _lettering(sheet: Sheet, width: float, random: Random) -> np.ndarray:
    """A font of handwriting, with each letter's shape, slant and baseline varied. Any font will do if varied more."""
    family = pick(random, ("hand", "latin", "cjk", "arabic"), (16, 4, 1, 1))
    layer, font, scale = np.zeros((SIDE, SIDE), np.float32), choose(family, random), between(random, 0.6, 1.8)
    care = random.uniform(0.3, 1.1) if family == "hand" else random.uniform(0.8, 1.5)
    lean = np.array([[between(random, 0.8, 1.25), random.normal(0, 0.15)], [0, 1]])
    for x, y, text in _lines(sheet, 55 * scale, random):
        slope = random.normal(0, 0.03)
        for letter in text:
            code = {"cjk": 0x4E00 + ord(letter), "arabic": 0x628 + ord(letter) % 18}.get(family, ord(letter))
            ink, advance = piece(font, chr(code))
            turn = cv2.getRotationMatrix2D((0, 0), random.normal(0, 4 * care), random.normal(1, 0.06 * care))[:, :2]
            move, side = (
                scale * turn @ (lean + random.normal(0, between(random, 0.03, 0.1) * care, (2, 2))),
                int(160 * scale),
            )
            move = np.column_stack([move, (side / 4, 2 * side / 3) - move @ (BEARING, BASELINE)])
            top = y - 2 * side / 3 + random.normal(0, 3 * care * scale)
            paint(layer, cover(cv2.warpAffine(ink, move, (side, side))), x - side / 4, top)
            step = advance * scale * lean[0, 0] * random.uniform(0.85, 1.15)
            x, y = x + step, y + step * slope
    ys, xs = (
        grid + random.uniform(0.5, 2.5) * care * scale * clouds(random, 22 * scale)
        for grid in np.indices(layer.shape, np.float32)
    )
    layer = blurred(cv2.remap(layer, xs, ys, cv2.INTER_LINEAR), random.uniform(0.5, 0.5 + width / 5))
    return (255 * np.clip(4 * (layer - random.uniform(0.1, 0.45)), 0, 1)).astype(np.uint8)


def _signature(sheet: Sheet, width: float, random: Random) -> np.ndarray:
    drawing = blank()
    for _ in range(random.integers(1, 4)):
        count, size = int(random.integers(3, 30)), between(random, 12, 70)
        points = random.normal(0, size, (count, 2)) * (0.6, 1) + np.outer(
            np.arange(count), (random.uniform(8, 50), random.normal(0, 5))
        )
        path = cv2.resize(points, (2, 14 * count), interpolation=cv2.INTER_CUBIC)
        trace(drawing, path + random.uniform(0, SIDE, 2) * (0.6, 1), width)
    return drawing


def _correction(sheet: Sheet, width: float, random: Random) -> np.ndarray:
    """Words ringed, underlined or struck out, and strokes added to letters."""
    drawing = blank()
    for x, y, em in (pick(random, sheet.letters) for _ in range(3 * bool(sheet.letters))):
        turns, reach = np.linspace(0, random.uniform(5.5, 7.5), 16) + random.uniform(0, 6), random.uniform(0.7, 3)
        ring = np.column_stack([reach * np.cos(turns), 0.8 * np.sin(turns)])
        line = np.add([[-reach, 0], [reach, random.normal(0, 0.2)]], (0, pick(random, (0, 0.55))))
        stroke = np.outer((-1, 1), random.normal(0, 1, 2)) + random.normal(0, 0.5, 2)
        points = pick(random, (ring, line, stroke, random.normal(0, 0.45, (3, 2))))
        trace(drawing, _shaky(points * em + (x, y), random.uniform(0, 2), random), width)
    return drawing


def _ticks(sheet: Sheet, width: float, random: Random) -> np.ndarray:
    drawing, usual = blank(), random.integers(4)
    for x, y, side in sheet.boxes:
        if random.random() < 0.35:
            turns = np.arange(0, 60, 0.6)
            spiral = np.column_stack([np.cos(turns), np.sin(turns)]) * random.uniform(0, 0.6, (len(turns), 1))
            hatch = np.column_stack([np.linspace(-0.5, 0.5, 14), np.tile([-0.45, 0.45], 7)])
            cross = [np.array([[-0.5, -0.5], [0.5, 0.5]]), np.array([[-0.5, 0.5], [0.5, -0.5]])]
            shapes = [
                cross,
                [np.array([[-0.4, 0], [-0.1, 0.4], [0.7, -0.7]])],
                [spiral, hatch, hatch[:, ::-1]],
                [hatch],
            ]
            for part in shapes[usual if random.random() < 0.7 else random.integers(4)]:
                points = (part + random.normal(0, 0.07, part.shape)) * side * random.uniform(0.8, 1.3) + (x, y)
                trace(drawing, _shaky(points, 1, random), width)
            if usual == 2 and random.random() < 0.6:
                axes = (random.uniform(0.45, 0.58, 2) * side * (random.uniform(1, 1.4), 1)).astype(int).tolist()
                cv2.ellipse(drawing, (int(x), int(y)), axes, random.normal(0, 10), 0, 360, (255,), -1, cv2.LINE_AA)
    return drawing


def _stamp(sheet: Sheet, width: float, random: Random) -> np.ndarray:
    layer, style = np.zeros((SIDE, SIDE), np.float32), new_style(random)._replace(em=between(random, 40, 110))
    frame, half = pick(random, ("ring", "box", "none"), (4, 4, 1)), int(random.uniform(130, 250))
    rows = int(random.integers(1, 4))
    for row in range(rows):
        line = plain_line(style, 1.2 * half, random)[:, : int(1.7 * half)]
        paint(layer, line, (SIDE - line.shape[1]) / 2, SIDE / 2 + (row - rows / 2 - 0.2) * 1.2 * style.em)
    drawing, middle = (layer * 255).astype(np.uint8), SIDE // 2
    for inset in (0, int(random.integers(12, 60)))[: random.integers(1, 3)]:
        if frame == "ring":
            cv2.circle(drawing, (middle, middle), half - inset, (255,), round(width + 2), cv2.LINE_AA)
        elif frame == "box":
            reach = np.array([half, 0.7 * rows * style.em + 25]).astype(int) - inset // 4
            cv2.rectangle(drawing, (middle - reach).tolist(), (middle + reach).tolist(), (255,), round(width + 2))
    angle = pick(random, (-1, 1)) * between(random, 0.5 if frame != "none" else 3, 60)
    move = cv2.getRotationMatrix2D((middle, middle), angle, random.uniform(0.9, 1.4))
    move[:, 2] = move[:, 2] + random.normal(0, 90, 2)
    return blurred(cv2.warpAffine(drawing, move, (SIDE, SIDE)), random.uniform(0.5, 1.5))
