from importlib import resources

import numpy as np
import pytest
from PIL import Image


@pytest.fixture(scope="session")
def photo():
    """The bundled photograph, 256 cells on a side."""
    with Image.open(str(resources.files("printsafe.assets") / "astronaut.png")) as image:
        return np.asarray(image.convert("L").resize((256, 256)))


@pytest.fixture(scope="session")
def rings():
    """A mark for `photo`, about a third of it black."""
    rows, columns = np.mgrid[-128:128, -128:128]
    return np.where(np.hypot(rows, columns) % 48 < 16, 0, 255).astype(np.uint8)


@pytest.fixture(scope="session")
def research(shared_data):
    """The paper's twelve covers, and the test mark."""

    def grey(path):
        with Image.open(path) as image:
            return np.asarray(image.convert("L"))

    return [grey(path) for path in sorted(shared_data.glob("covers/*.png"))], grey(shared_data / "test-mark.png")
