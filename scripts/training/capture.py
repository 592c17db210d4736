"""The printer, and then the scanner or camera, up to the picture that the page check lays on the record."""

import cv2
import numpy as np
from handling import across_line
from sheet import SIDE, Random, between, blank, blurred, clouds, cover, pick, trace

from printsafe.verifying.page.straightening import smoothed

TILE = SIDE // 2
_YS, _XS = np.indices((SIDE, SIDE), np.float32)


def through_printer(page: np.ndarray, random: Random) -> np.ndarray:
    """Spread or thin the ink, and print greys as dots."""
    spread = pick(random, (random.uniform(-0.45, 0.7), random.uniform(0.7, 1.6)), (85, 15))
    page = page + random.uniform(-0.5, 0.5) * page * (1 - page)
    while abs(spread) > 0.01:
        step = float(np.clip(spread, -1, 1))
        grown = (cv2.erode if step > 0 else cv2.dilate)(page, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)))
        page, spread = page + abs(step) * (grown - page), spread - step
    kind = pick(random, ("smooth", "screen", "grain"), (35, 45, 20))
    if kind == "screen":
        angle, pitch = pick(random, (np.pi / 4, random.uniform(0, 2))), 2 * np.pi / between(random, 2.6, 6.5)
        along, across = float(pitch * np.cos(angle)), float(pitch * np.sin(angle))
        steps = _XS[0]
        wave, turned = (np.exp(1j * pitch * steps).astype(np.complex64) for pitch in (along, across))
        levels = 0.5 + 0.24 * (np.outer(turned, wave) + np.outer(wave, turned.conj())).real
    else:
        levels = random.random(page.shape, np.float32)
    if kind != "smooth":
        dots = np.where(page > 0.99, page, np.clip((page - levels) * 4 + 0.5, 0, 1) * (page > 0.03))
        page += random.uniform(0.4, 1) * (dots - page)
    mottle = between(random, 0.02, 0.18) * clouds(random, between(random, 2, 6))
    return np.clip(page + (1 - page) * (between(random, 0.02, 0.2) + mottle), 0, 1)


def through_sensor(paper: np.ndarray, random: Random) -> tuple[np.ndarray, bool, float]:
    """A scan or a photo, whether it is in black and white, and its blur in the sheet's pixels."""
    is_photo = random.random() < 0.55
    dpi = between(random, 120, 330) if is_photo else pick(random, (150, 200, 300, 400), (1, 3, 7, 1))
    if is_photo:
        paper = _lit(paper, random)
    sigma = pick(random, (random.uniform(0.45, 0.85), random.uniform(0.85, 1.3), random.uniform(1.3, 3)), (71, 22, 7))
    blur = sigma * 400 / max(dpi, 170)
    soft = blurred(paper, blur)
    if is_photo and random.random() < 0.18:
        soft = cv2.filter2D(soft, -1, smear := _smear(random))
        moments = cv2.moments(smear)
        blur = float(np.sqrt(blur**2 + (moments["mu20"] + moments["mu02"]) / 2))
    side = round(SIDE * dpi / 400)
    picture: np.ndarray = cv2.resize(soft, (side, side)) ** between(random, 0.45 if is_photo else 0.55, 1.2)
    picture += between(random, 0.002, 0.03) * clouds(random, between(random, 1, 2.5), picture.shape)
    if is_photo and random.random() < 0.4:  # a phone smooths noise away, and fine print with it
        picture = cv2.bilateralFilter(picture, 5, between(random, 0.04, 0.25), 1.5)
    if random.random() < 0.6:
        picture += between(random, 0.3, 1.8) * (picture - blurred(picture, between(random, 0.8, 3.5)))
    is_two_tone = random.random() < (0.06 if is_photo else 0.35)
    if is_two_tone:
        level = random.uniform(0.75, 0.92) * blurred(picture, 12) if is_photo else random.uniform(0.38, 0.8)
        dither = pick(random, (0, 0.6), (4, 1)) * (random.random(picture.shape, np.float32) - 0.5) * (not is_photo)
        picture = (picture > np.minimum(level + dither, 0.93)).astype(np.float32)
    else:
        picture *= random.uniform(0.45, 1) if is_photo else random.uniform(0.85, 1.15)
    grey: np.ndarray = np.clip(picture * 255, 0, 255).astype(np.uint8)
    if is_two_tone and random.random() < 0.4 and dpi >= 200:
        grey = cv2.medianBlur(grey, 3)
    if random.random() < 0.6:
        file = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(35, 95))])[1]
        grey = np.asarray(cv2.imdecode(file, cv2.IMREAD_GRAYSCALE))
    return grey, is_two_tone, blur


def _smear(random: Random) -> np.ndarray:
    """A shaking hand or a steep view draws each point out to a line, and joined exposures show it twice."""
    kernel, angle = blank(17, 17), random.uniform(0, np.pi)
    ends = 8 + between(random, 2, 6.5) * np.outer((-1, 1), (np.cos(angle), np.sin(angle)))
    smear = cover(trace(kernel, ends, 1))
    for x, y in np.rint(ends).astype(int)[: random.integers(3)]:
        smear[y, x] += random.uniform(0, 5)
    weights = smear / smear.sum()
    middle = [round(float((weights * grid).sum())) for grid in np.indices(weights.shape)]
    return np.roll(np.pad(weights, 4), np.subtract(8, middle), (0, 1))


def _lit(paper: np.ndarray, random: Random) -> np.ndarray:
    if random.random() < 0.3:  # toner shines
        sheen = np.clip(random.uniform(0.05, 0.5) + random.uniform(0, 0.25) * clouds(random, 250), 0, 0.97)
        paper = paper + (1 - paper) * sheen * (1 + random.uniform(0, 0.25) * clouds(random, 3))
    paper = paper * (1 + between(random, 0.01, 0.1) * clouds(random, between(random, 60, 400)))
    if random.random() < 0.3:
        shadow = np.clip(across_line(random, 40) / between(random, 3, 150) + 0.5, 0, 1)
        paper *= 1 - random.uniform(0.15, 0.75) * shadow
    return np.maximum(paper, 0)


def misalignment(random: Random) -> np.ndarray:
    """How far each pixel of the tile is still out of line, across and down."""
    size = pick(random, (between(random, 0.1, 0.6), between(random, 0.6, 1.3), between(random, 1.3, 4)), (72, 23, 5))
    shift = np.dstack([size * clouds(random, between(random, 30, 200), (TILE, TILE)) for _ in range(2)])
    if random.random() < 0.15:  # a fold is a kink, and a feeder slips
        distance = across_line(random)[::2, ::2]
        step = np.tanh(distance / between(random, 1, 12)) * np.exp(-np.abs(distance) / between(random, 30, 150))
        shift += step[..., None] * random.normal(0, 1.6, 2).astype(np.float32)
    return shift


def resampled(picture: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """The picture at the record's resolution, as the page check takes it."""
    scale = len(picture) / TILE
    xs, ys = ((grid[:TILE, :TILE] + shift[..., axis] + 0.5) * scale - 0.5 for axis, grid in enumerate((_XS, _YS)))
    return cv2.remap(smoothed(picture, scale), xs, ys, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)
