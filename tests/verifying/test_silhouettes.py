"""A page out of order is tried first against the issued pages that it resembles."""

import cv2
import numpy as np

from printsafe.records.document_record import DocumentRecord
from printsafe.records.page_record import Rectangle
from printsafe.verifying.silhouettes import Silhouette
from tests.documents import render
from tests.letters import letter


def test_a_scan_resembles_its_own_page_most_whatever_its_way_up_margins_and_scale():
    document = DocumentRecord(1, 4, Rectangle(0, 0, 1, 1), pdf=letter("Maria Keller", pages=4))
    for page in range(1, 5):
        scan = np.pad(render(document.pdf, 280, page=page), ((20, 150), (90, 10)), constant_values=255)
        silhouette = Silhouette(cv2.GaussianBlur(np.rot90(scan, page), (0, 0), 1))
        assert max(range(1, 5), key=lambda number: silhouette.likeness(document, number)) == page


def test_a_blank_page_resembles_nothing():
    document = DocumentRecord(1, 2, Rectangle(0, 0, 1, 1), pdf=letter("Maria Keller"))
    assert Silhouette(np.full((3, 900), 255, np.uint8)).likeness(document, 2) == 0
