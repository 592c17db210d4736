"""What happens to paper between the printer and the checker."""

import cv2
import numpy as np
from lettering import new_style, plain_line
from sheet import MM, SIDE, Random, Sheet, between, blank, blurred, clouds, cover, paint, pick, trace

_YS, _XS = np.indices((SIDE, SIDE), np.float32)
_PLAIN, _HARDLY_SEEN = 0.25, 0.12  # contrast of wear that is a mark, and of wear that is none


def wear(sheet: Sheet, random: Random) -> None:
    for happening, chance in (
        (_show_through, 0.1), (_specks, 0.25), (_specks_on_letters, 0.3), (_crease, 0.2), (_crease, 0.1),
        (_streaks, 0.16), (_scuff, 0.08), (_stain, 0.04), (_hole, 0.1), (_staple, 0.06), (_edge, 0.09),
    ):  # fmt: skip
        if random.random() < chance:
            happening(sheet, random)


def across_line(random: Random, bend: float = 3) -> np.ndarray:
    """Each pixel's signed distance from a line over the sheet. Folds are mostly square to it."""
    angle = pick(random, (random.uniform(0, 2 * np.pi), random.integers(4) * np.pi / 2 + random.normal(0, 0.03)))
    x, y = random.uniform(0.1, 0.9, 2) * SIDE
    distance = (_XS - float(x)) * float(np.cos(angle)) + (_YS - float(y)) * float(np.sin(angle))
    return distance + random.uniform(0, bend) * clouds(random, between(random, 30, 200))


def _note(sheet: Sheet, mask: np.ndarray, contrast: float) -> None:
    if contrast > _HARDLY_SEEN:
        paint(sheet.wear if contrast > _PLAIN else sheet.faint_wear, mask > 0.4)


def _show_through(sheet: Sheet, random: Random) -> None:
    style, back = new_style(random), np.zeros_like(sheet.printed)
    for y in np.arange(0, SIDE, style.em * random.uniform(1.2, 4)):
        paint(back, plain_line(style, SIDE, random), -20, y)
    sheet.printed *= 1 - between(random, 0.04, 0.22) * blurred(back[:, ::-1], random.uniform(1.2, 3))


def _specks(sheet: Sheet, random: Random) -> None:
    for level, most in ((random.uniform(0, 0.6), 12), (1, 60)):
        drawing = blank()
        for point in random.uniform(0, SIDE, (random.integers(most), 2)):
            size = pick(random, (between(random, 0.3, 2), between(random, 2, 5)), (12, level < 1))
            trace(drawing, point + random.normal(0, size, (3, 2)), pick(random, (1, 2, 3)))
        paint(sheet.printed, cover(drawing), level=level)


def _specks_on_letters(sheet: Sheet, random: Random) -> None:
    """Dust, fibres and flaked toner. Few fall on a letter by chance, and those are the ones that look like edits."""
    on_text = np.argwhere(sheet.text[::2, ::2] > 0.5)[:, ::-1] * 2
    for level, stray in ((random.uniform(0, 0.4), 5), (random.uniform(0.8, 1), 1.5)) * bool(len(on_text)):
        drawing = blank()
        for point in on_text[random.integers(len(on_text), size=random.integers(2, 16))]:
            axes = random.uniform(0.8, 4, 2) if random.random() < 0.85 else np.array([random.uniform(4, 13), 0.5])
            middle, axes = (np.rint(16 * one).astype(int).tolist() for one in (random.normal(point, stray), axes))
            cv2.ellipse(drawing, middle, axes, random.uniform(0, 180), 0, 360, (255,), -1, cv2.LINE_8, 4)
        paint(sheet.printed, blurred(cover(drawing), 0.6), level=level)


def _crease(sheet: Sheet, random: Random) -> None:
    distance, depth = across_line(random), between(random, 0.04, 0.7)
    ridge = np.exp(-((distance / between(random, 1, 7)) ** 2)) * np.clip(1 + 0.4 * clouds(random, 25), 0, 1.3)
    slope = (distance > 0) * np.exp(-np.abs(distance) / between(random, 8, 300))
    if random.random() < 0.4:  # the toner cracks off
        crack = np.abs(distance + pick(random, (0, random.normal(0, 3)))) < random.uniform(0.7, 3.5) * (
            1 + 0.5 * clouds(random, 5)
        )
        paint(sheet.wear, crack & (sheet.printed < 0.5))
        paint(sheet.printed, crack, level=0.95)
    sheet.printed *= (1 - depth * ridge) * (1 - between(random, 0.02, 0.35) * slope)
    _note(sheet, ridge, depth)


def _streaks(sheet: Sheet, random: Random) -> None:
    """From dirt on the glass, a blocked nozzle or cracked toner."""
    drawing, level, strength = blank(), pick(random, (0, 1), (1, 2)), min(1, between(random, 0.2, 2))
    ys, lean = np.linspace(0, SIDE, 12), random.normal(0, pick(random, (0.01, 0.1, 0.5)))
    for x in random.uniform(0, SIDE, random.integers(1, 6)):
        xs = x + lean * (ys - SIDE / 2) + random.normal(0, pick(random, (0, 1.5)), len(ys))
        trace(drawing, np.column_stack([xs, ys]), between(random, 1, 7))
    streak = blurred(cover(drawing if random.random() < 0.6 else drawing.T), 0.8)
    _note(sheet, streak * (np.abs(sheet.printed - level) > 0.4), strength)
    paint(sheet.printed, strength * streak, level=level)


def _blot(random: Random, low_mm: float, high_mm: float, rough: float) -> np.ndarray:
    """Distance from a place, which is 1 at the rim."""
    (x, y), radius = random.uniform(0.1, 0.9, 2) * SIDE, between(random, low_mm, high_mm) * MM
    return np.hypot(_XS - float(x), _YS - float(y)) / radius + rough * clouds(random, radius)


def _scuff(sheet: Sheet, random: Random) -> None:
    grain = random.uniform(0.1, 0.6) * cv2.blur(
        clouds(random, between(random, 2, 8)), pick(random, ((1, 1), (9, 1), (1, 9)))
    )
    rubbed = np.clip(2 * (1 - _blot(random, 2, 12, 0.25)), 0, 1) * np.clip(random.uniform(0.5, 0.9) + grain, 0, 1)
    paint(sheet.wear, rubbed * (1 - sheet.printed) > 0.45)
    paint(sheet.faint_wear, rubbed > 0.3)
    paint(sheet.printed, rubbed, level=random.uniform(0.7, 1))


def _stain(sheet: Sheet, random: Random) -> None:
    distance, depth = _blot(random, 0.7, 16, 0.2), between(random, 0.08, 0.7)
    stain = np.clip((1 - distance) * between(random, 2, 30), 0, 1) * np.maximum(distance, random.uniform(0.3, 1))
    sheet.printed *= 1 - depth * stain
    paint(sheet.faint_wear, stain > 0.1)
    _note(sheet, stain * (distance > 0.7), depth)


def _hole(sheet: Sheet, random: Random) -> None:
    distance = _blot(random, 2, 4, pick(random, (0, 0.2), (3, 1)))
    inside, shift = (
        (distance < 1).astype(np.float32),
        pick(random, (-1, 1)) * random.integers((2, -5), 6)[:: pick(random, (-1, 1))],
    )
    shadow = np.maximum(1 - blurred(np.roll(inside, shift, (0, 1)), 1.5), 0.6 * (distance > 0.95))
    if random.random() < 0.5:  # lit from one side, a hole shows only as a crescent
        shadow = 1 - blurred(np.roll(inside, shift, (0, 1)), 0.8)
    behind = pick(random, (1, random.uniform(0.85, 1), random.uniform(0, 0.8))) * (
        1 - random.uniform(0.3, 0.9) * shadow
    )
    paint(sheet.printed, blurred(inside, 0.7), level=behind)
    paint(sheet.hidden, inside)
    paint(sheet.wear, inside)


def _staple(sheet: Sheet, random: Random) -> None:
    start, angle = random.uniform(0, SIDE, 2), random.uniform(0, np.pi)
    ends = np.array([start, start + 12 * MM * np.array([np.cos(angle), np.sin(angle)])])
    drawing = trace(blank(), ends, 8) if random.random() < 0.6 else blank()
    for end in ends:
        trace(drawing, end + random.normal(0, 2, (3, 2)), 9)
    paint(sheet.printed, cover(drawing), level=np.clip(random.uniform(0.15, 0.6) + 0.2 * clouds(random, 12), 0, 1))
    paint(sheet.wear, drawing > 100)
    paint(sheet.ink, (drawing > 100) * cv2.dilate(sheet.text, np.ones((9, 9))))  # it hides a letter as a pen would


def _edge(sheet: Sheet, random: Random) -> None:
    """The desk beyond a bent edge or a folded corner, or a thumb. It is no mark where it hides nothing."""
    distance = across_line(random, 8) if random.random() < 0.85 else 100 * (1 - _blot(random, 8, 14, 0.05))
    beyond = np.clip(distance / 2, 0, 1)
    grain = cv2.blur(clouds(random, between(random, 3, 30)), pick(random, ((1, 1), (31, 1), (1, 31))))
    desk = between(random, 0.05, 1) * (1 + between(random, 0.01, 0.2) * grain)
    desk *= 1 - random.uniform(0, 0.7) * np.exp(-np.abs(distance) / between(random, 2, 40))
    paint(sheet.printed, beyond, level=desk)
    paint(sheet.hidden, beyond)
    for mask in (sheet.changed, sheet.type_added, sheet.picture_added, sheet.ink, sheet.wear):
        mask *= 1 - beyond
