"""Paper sizes and printer dots."""

MM_PER_INCH = 25.4
POINTS_PER_INCH = 72

PAPERS = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}  # mm


def to_dots(mm: float, dpi: int) -> int:
    return round(mm * dpi / MM_PER_INCH)


def to_mm(dots: float, dpi: int) -> float:
    return dots * MM_PER_INCH / dpi


def page_dots(size_mm: tuple[float, float], dpi: int) -> tuple[int, int]:
    """A page's width and height in whole dots, so that no renderer has to stretch it."""
    # Rounded at 300 dpi first, a paper has the same size at 300, 600 and 1200 dpi.
    width, height = (round(to_dots(mm, 300) * dpi / 300) for mm in size_mm)
    return width, height
