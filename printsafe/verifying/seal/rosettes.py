"""Tell a rosette from a photo. Neither a register nor a signature says which a seal has."""

import cv2
import numpy as np

_LIKENESS = 0.75  # the least likeness of a rosette's rim to itself upside down; a portrait has far less


def is_rosette(share: np.ndarray) -> bool:
    tones = cv2.GaussianBlur(cv2.resize(share.astype(np.float32), (41, 41), interpolation=cv2.INTER_AREA), (0, 0), 1.5)
    radius = np.hypot(*np.mgrid[-20:21, -20:21]) / 20
    rim, corners = tones[(radius > 0.75) & (radius < 0.9)], tones[radius > 1.15]
    if corners.mean() < rim.mean() + 40:
        return False
    return bool(np.corrcoef(tones[radius > 0.7], tones[::-1][radius > 0.7])[0, 1] > _LIKENESS)
