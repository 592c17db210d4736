"""What else is on the sheet beside a card that was checked."""

import cv2
import numpy as np
import pytest

from printsafe.verifying.other_print import has_print_beside

CARD = np.array([[40, 40], [380, 40], [380, 260], [40, 260]])


def shadow(sheet):
    sheet[600:] = 150
    return cv2.GaussianBlur(sheet, (0, 0), 20)


def portrait(sheet):
    return cv2.rectangle(sheet, (300, 600), (420, 760), (110,), cv2.FILLED)


def words(sheet):
    return cv2.putText(sheet, "Valid for all sites", (60, 700), cv2.FONT_HERSHEY_SIMPLEX, 0.6, (30,), 1)


@pytest.mark.parametrize("drawn, is_print", [(shadow, False), (portrait, True), (words, True)])
def test_words_and_pictures_are_print_and_a_shadow_is_not(drawn, is_print):
    assert has_print_beside(drawn(np.full((1188, 840), 240, np.uint8)), [CARD], 4) == is_print
