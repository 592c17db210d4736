"""Where a template's boxes fall on a given paper, in millimetres from the top left."""

from pathlib import Path
from typing import NamedTuple

from printsafe.frame.layout import Box
from printsafe.typesetting.paper import to_mm
from printsafe.typesetting.template import Edges, Template, key_error

MARK_REACH_MM = 7.0  # the room that lining-up marks take above and below a seal


class Area(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def overlaps(self, other: "Area") -> bool:
        across = min(self.right, other.right) - max(self.left, other.left)
        down = min(self.bottom, other.bottom) - max(self.top, other.top)
        return across > 1e-6 and down > 1e-6


def overlap(one: Box, other: Box) -> bool:
    return Area(*one).overlaps(Area(*other))


def in_mm(box: Box, dpi: int) -> Area:
    """A box of printer dots as an area."""
    return Area(*(to_mm(dots, dpi) for dots in box))


def resolve(edges: Edges, card: Area) -> Area:
    """The area of the page that a box means on one card."""
    left, top, right, bottom = edges
    left, top = left + card.width * (left < 0), top + card.height * (top < 0)
    right, bottom = right + card.width * (right <= 0), bottom + card.height * (bottom <= 0)
    return Area(card.left + left, card.top + top, right - left, bottom - top)


def cards(template: Template, page: Area) -> list[Area]:
    """The place of each card, row by row. Without a grid, the page is the one card."""
    grid = template.grid
    if grid is None or template.page:
        return [page]
    (width, height), (across, down) = grid.size, grid.gap
    left = (page.width - grid.columns * (width + across) + across) / 2
    top = (page.height - grid.rows * (height + down) + down) / 2
    return [
        Area(left + column * (width + across), top + row * (height + down), width, height)
        for row in range(grid.rows)
        for column in range(grid.columns)
    ]


def check_boxes(template: Template, page: Area, path: Path) -> None:
    """Refuse a box that is empty, leaves its card, or would be hidden by the seal."""
    card = cards(template, page)[0]
    if min(card.left, card.top) < -0.1:
        raise key_error(path, "grid", f"the cards do not fit a page of {page.width:.0f} × {page.height:.0f} mm")
    seal = resolve(template.seal_place.box, card)
    boxes = [("seal", template.seal_place.box)]
    for kind in ("text", "column", "picture", "ruler", "rectangle"):
        boxes += [(f"{kind}[{index}]", item.box) for index, item in enumerate(getattr(template, kind))]
    for key, edges in boxes:
        area = resolve(edges, card)
        least = 0 if key.startswith("rectangle") else 1  # a flat rectangle is a rule
        if min(area.width, area.height) < least:
            raise key_error(path, f"{key}.box", "the box is empty (its order is left, top, right, bottom)")
        if max(card.left - area.left, card.top - area.top, area.right - card.right, area.bottom - card.bottom) > 0.1:
            raise key_error(path, f"{key}.box", f"the box leaves the {card.width:.0f} × {card.height:.0f} mm it is on")
        if key.startswith(("text", "column", "picture", "ruler")) and area.overlaps(seal):
            raise key_error(path, f"{key}.box", "the box overlaps the seal's box")
