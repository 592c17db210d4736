"""What pages hold besides text: photos, codes, logos and patterns. Each is reflectance, or a mask."""

import cv2
import numpy as np
from sheet import MM, SIDE, Random, between, blank, blurred, clouds, cover, pick, trace


def photo(height: int, width: int, random: Random) -> np.ndarray:
    """A head and shoulders, or a scene of overlapping shapes."""
    picture = np.full((height, width), random.uniform(0.3, 1), np.float32)

    def oval(x: float, y: float, across: float, down: float, level: float, angle: float = 0) -> None:
        axes = max(1, int(across * width)), max(1, int(down * height))
        cv2.ellipse(picture, (int(x * width), int(y * height)), axes, angle, 0, 360, (level,), -1)

    if random.random() < 0.5:
        x, y, size, skin = *random.normal((0.5, 0.43), 0.04), random.uniform(0.2, 0.3), random.uniform(0.3, 0.85)
        oval(x, 1.05, random.uniform(0.4, 0.6), random.uniform(0.25, 0.36), random.uniform(0, 0.9))
        oval(x, y - 0.05, size * random.uniform(1, 1.3), size * random.uniform(1, 1.4), random.uniform(0, 0.5))
        oval(x, y + 0.03, size * 0.9, size, skin)
        for dx, dy, across, down in ((-0.4, 0, 0.17, 0.06), (0.4, 0, 0.17, 0.06), (-0.4, -0.17, 0.22, 0.03),
                                     (0.4, -0.17, 0.22, 0.03), (0, 0.4, 0.16, 0.04), (0, 0.67, 0.3, 0.06)):  # fmt: skip
            oval(x + dx * size, y + dy * size, across * size, down * size, skin * random.uniform(0.2, 0.7))
    else:
        for size in np.geomspace(0.5, 0.02, random.integers(15, 60)):
            x, y, across, down, level, angle = random.random(6)
            oval(x, y, size * across, size * down, level, 180 * angle)
    shape = picture.shape
    moves = (grid + 4 * clouds(random, 25, shape) for grid in np.indices(shape, np.float32)[::-1])
    picture = blurred(
        cv2.remap(picture, next(moves), next(moves), cv2.INTER_LINEAR, borderMode=1), between(random, 0.6, 3)
    )
    texture = sum(random.uniform(0, 0.1) * clouds(random, size, shape) for size in (5, 16, 60))
    return np.clip(picture * (1 + texture), 0, 1)


def code(height: int, width: int, module: float, is_square: bool, random: Random) -> np.ndarray:
    """A square code or a barcode."""
    shape = max(1, int(height / module) * is_square), max(1, int(width / module))
    cells = (random.random(shape) < 0.5).astype(np.float32)
    return cv2.resize(cells, (width, height), interpolation=cv2.INTER_NEAREST)


def logo(height: int, width: int, random: Random) -> np.ndarray:
    drawing = blank(height, width)
    for number in range(random.integers(2, 8)):
        points, level = (
            (random.random((random.integers(3, 6), 2)) * (width, height)).astype(np.int32),
            (255, 0)[number % 3 == 2],
        )
        if random.random() < 0.5:
            radius, line = int(min(height, width) * random.uniform(0.1, 0.48)), pick(random, (-1, 3, 8, 16))
            cv2.circle(drawing, (width // 2, height // 2), radius, (level,), line, cv2.LINE_AA)
        else:
            cv2.fillPoly(drawing, [points], (level,), cv2.LINE_AA)
    return 1 - cover(drawing) * random.uniform(0.5, 1)


def pattern(random: Random) -> np.ndarray:
    """The mask of a guilloche or a hatching."""
    drawing, xs = blank(), np.arange(0, SIDE + 6, 6.0)
    gap, width, wave = between(random, 0.5, 3) * MM, int(random.integers(1, 4)), between(random, 8, 80)
    for _ in range(random.integers(1, 3)):
        height, drift, slope = (
            pick(random, (0, between(random, 5, 60)), (1, 3)),
            random.uniform(0, 0.6),
            random.normal(0, 0.4),
        )
        for number, y in enumerate(np.arange(-SIDE / 2, 1.5 * SIDE, gap)):
            trace(drawing, np.column_stack([xs, y + slope * xs + height * np.sin(xs / wave + drift * number)]), width)
    return cover(drawing)
