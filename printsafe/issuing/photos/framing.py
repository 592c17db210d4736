"""Crops a photo to the head and shoulders, and evens out its exposure."""

from typing import NamedTuple

import cv2
import numpy as np

# The face's square takes this much of the crop's height, and its middle lies this far down. That is a little looser
# than a passport photo, since the seal's cells are coarse and hair must not be cut.
_FACE_HEIGHT, _FACE_DOWN = 0.46, 0.48
_MOST_OF_WIDTH = 0.62
_WORTH_A_CROP = 0.88  # a photo that is nearly framed already keeps all that it can
_COMPANION = 0.7  # of the largest face's width; with another this large, nobody can say which is the holder
_LEAST_FACE_PIXELS = 48
_FACE_TONES = (125, 190)  # a face's middle tone is brought within these; darker or lighter, the halftone loses features
_MOST_GAIN = 4.0  # more would only show the sensor's noise
_LEAST_RANGE = 24  # grey levels between a face's dark and light parts
_GROUND_TONES = 6  # how far a flat ground strays, with a JPEG's ripples
_SURVEY_PIXELS = 320

Crop = tuple[float, float, float, float]


class Framing(NamedTuple):
    """What is known of a photo: its `face` as x, y and size, its `subject` as a box, and why a person should look."""

    face: tuple[float, float, float] | None
    subject: Crop
    is_logo: bool = False
    doubt: str | None = None


def study(photo: np.ndarray) -> Framing:
    """Find the holder in a grey photo."""
    from printsafe.issuing.photos.faces import find_faces, shrunk  # only a worker needs numba

    height, width = photo.shape
    scale = min(1.0, _SURVEY_PIXELS / max(photo.shape))
    small = shrunk(photo, scale)
    if _is_logo(small):
        return Framing(None, (0, 0, width, height), is_logo=True)
    left, top, across, down = (length / scale for length in _off_the_ground(small))
    subject = left, top, min(across, width - left), min(down, height - top)
    # Looking within the subject finds a face that is small in the whole picture.
    is_whole = across * down > 0.5 * photo.size
    within = small if is_whole else photo[_slices(subject)]
    faces = find_faces(cv2.normalize(within, within.copy(), 0, 255, cv2.NORM_MINMAX))
    if not faces:
        return Framing(None, subject, doubt="no face was found, so it is not cropped to one")
    if len(faces) > 1 and faces[1].size > _COMPANION * faces[0].size:
        return Framing(None, subject, doubt="it shows more than one face, so it is not cropped to one")
    x, y, size, _ = faces[0]
    face = (x / scale, y / scale, size / scale) if is_whole else (x + left, y + top, size)
    dark, light = np.percentile(_skin(photo, face), (2, 98))
    if face[2] < _LEAST_FACE_PIXELS:
        return Framing(face, subject, doubt="the face has very few pixels")
    if light - dark < _LEAST_RANGE:
        return Framing(face, subject, doubt=f"the face is too {'dark' if dark < 128 else 'pale'} to show well")
    return Framing(face, subject)


def framed(photo: np.ndarray, framing: Framing, aspect: float, longest: int) -> np.ndarray:
    """The grey or RGB photo, cropped and evened out. Round a face it is `aspect` times as tall as it is wide.

    It is reduced toward `longest` pixels a side, but never below that.
    """
    crop = _round_face(framing, aspect) if framing.face else framing.subject
    part = photo[_slices(crop)]
    if (whole := max(part.shape[:2]) // longest) > 1 and min(part.shape[:2]) >= whole:
        rows, columns = (side // whole for side in part.shape[:2])
        part = cv2.resize(part[: rows * whole, : columns * whole], (columns, rows), interpolation=cv2.INTER_AREA)
    return cv2.LUT(part, _tone_curve(part, _skin(photo, framing.face) if framing.face else None))


def _slices(crop: Crop) -> tuple[slice, slice]:
    left, top, width, height = (max(0, round(length)) for length in crop)
    return np.s_[top : top + max(1, height), left : left + max(1, width)]


def _skin(photo: np.ndarray, face: tuple[float, float, float]) -> np.ndarray:
    x, y, size = face
    step = max(1, int(size / 64))
    return _grey(photo[_slices((x - 0.3 * size, y - 0.3 * size, 0.6 * size, 0.7 * size))][::step, ::step])


def _grey(picture: np.ndarray) -> np.ndarray:
    return picture if picture.ndim == 2 else cv2.cvtColor(np.ascontiguousarray(picture), cv2.COLOR_RGB2GRAY)


def _round_face(framing: Framing, aspect: float) -> Crop:
    assert framing.face
    (x, y, size), (left, top, across, down) = framing.face, framing.subject
    most = min(down, across * aspect)
    height = max(size / _FACE_HEIGHT, size / _MOST_OF_WIDTH * aspect)
    height = most if height > _WORTH_A_CROP * most else height
    width = height / aspect
    x, y = np.clip((x - width / 2, y - _FACE_DOWN * height), (left, top), (left + across - width, top + down - height))
    return x, y, width, height


def _tone_curve(picture: np.ndarray, skin: np.ndarray | None) -> np.ndarray:
    """Use the whole range from black to white, and then rescue a face that is still in shadow or in glare."""
    below = np.bincount(_grey(picture[::2, ::2]).ravel(), minlength=256).cumsum()
    black, white = np.searchsorted(below, (0.005 * below[-1], 0.995 * below[-1]))
    gain = min(255 / max(1, white - black), _MOST_GAIN)
    spare = 255 - gain * (white - black)  # what a flat picture cannot fill is shared as it was
    tones = np.clip(gain * (np.arange(256) - black) + spare * black / max(1, 255 - white + black), 0, 255) / 255
    if skin is not None:
        middle = float(np.clip(tones[int(np.median(skin))], 0.02, 0.98))
        wanted = np.clip(255 * middle, *_FACE_TONES) / 255
        tones **= np.clip(np.log(wanted) / np.log(middle), 0.4, 2.5)
    return np.round(255 * tones).astype(np.uint8)


def _off_the_ground(picture: np.ndarray) -> tuple[int, int, int, int]:
    """The box round a picture that lies on a larger flat ground, as in a screenshot or a scan; or else the whole."""
    corners = picture[[0, 0, -1, -1], [0, -1, 0, -1]]
    differs = np.abs(picture.astype(np.int16) - int(np.median(corners))) > _GROUND_TONES
    left, top, width, height = cv2.boundingRect(differs.view(np.uint8))
    inner = differs[top + 1 : top + height - 1, left + 1 : left + width - 1]
    # A head against a plain wall touches its box at a few points, and needs the wall round it.
    if min(inner.shape) < 8 or min(side.mean() for side in (inner[0], inner[-1], inner[:, 0], inner[:, -1])) < 0.6:
        return 0, 0, picture.shape[1], picture.shape[0]
    is_inset = (width, height) != picture.shape[::-1]
    return left + is_inset, top + is_inset, width - 2 * is_inset, height - 2 * is_inset


def _is_logo(picture: np.ndarray) -> bool:
    """Whether a picture is a few flat tones, with nothing between them but edges."""
    counts, is_flat, tones = np.bincount(picture.ravel(), minlength=256), np.zeros(256, bool), []
    for _ in range(4):
        nearby = np.convolve(counts, np.ones(7, int), "same")
        tone = int(nearby.argmax())
        if nearby[tone] > 0.005 * picture.size:
            is_flat[max(0, tone - 3) : tone + 4] = True
            tones.append(tone)
        counts[max(0, tone - 3) : tone + 4] = 0
    between = ~is_flat[picture]
    if not tones or between.mean() > 0.25:
        return False
    # The blur along an edge is thin, where a photo's shading fills whole areas, however much ground lies round it.
    shaded = np.count_nonzero(cv2.morphologyEx(between.view(np.uint8), cv2.MORPH_OPEN, np.ones((4, 4), np.uint8)))
    drawn = np.count_nonzero(np.abs(picture.astype(np.int16) - tones[0]) > _GROUND_TONES)
    return max(tones) - min(tones) > 60 and bool(shaded < 0.2 * drawn)
