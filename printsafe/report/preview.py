"""A job's preview: what goes on paper, what it reveals, and what the covers' tones allow."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from printsafe.halftone.expectation import expected_contrast, expected_picture
from printsafe.halftone.scores import decode
from printsafe.issuing.seal.covers import resize
from printsafe.issuing.seal.sealing import Pictures
from printsafe.records.issued import Issued
from printsafe.typesetting.fonts import BUNDLED

_PANEL = 512  # pixels; a share of up to this many cells keeps whole pixels a cell
_LEAST_WIDTH = 260  # room for a caption
_GAP = 20
_CAPTION = 30
_COLUMNS = 3
_BACKGROUND = 232


def preview(pictures: Pictures, issued: Issued, *, cb_cdr: float, film: bool) -> np.ndarray:
    """Six captioned panels in one grey picture. With `film`, share 2's own tones stand in for the second cover."""
    cover2 = _tones(issued.share2) if film else pictures.cover2
    contrast = expected_contrast(pictures.cover1, cover2, issued.decode)
    revealed = decode(issued.share1, issued.share2, issued.decode)
    panels = {
        "Cover": pictures.cover1,
        "Share 1": issued.share1,
        "Share 2": issued.share2,
        f"Revealed by {issued.decode.upper()}: CB-CDR {cb_cdr:.3f}": revealed,
        "Expected from the tones": expected_picture(pictures.cover1, cover2, issued.mark, issued.decode),
        f"Contrast (white is best): {contrast.mean():.2f}": (contrast * 255).astype(np.uint8),
    }
    return arrange_panels({caption: _scaled(panel) for caption, panel in panels.items()})


def _tones(share: np.ndarray) -> np.ndarray:
    rows, columns = share.shape
    return resize(resize(share, (-(-rows // 5), -(-columns // 5))), (rows, columns))


def _scaled(panel: np.ndarray) -> np.ndarray:
    rows, columns = panel.shape
    if max(rows, columns) <= 1.5 * _PANEL:
        times = max(1, _PANEL // max(rows, columns))
        return panel.repeat(times, 0).repeat(times, 1)
    scale = _PANEL / max(rows, columns)
    return resize(panel, (max(1, round(rows * scale)), max(1, round(columns * scale))))


def arrange_panels(panels: dict[str, np.ndarray]) -> np.ndarray:
    """Grey pictures of one size under their captions, three to a row."""
    height, width = next(iter(panels.values())).shape
    across, down = max(width, _LEAST_WIDTH) + _GAP, height + _CAPTION + _GAP
    sheet = Image.new("L", (_COLUMNS * across + _GAP, len(panels) // _COLUMNS * down + _GAP), _BACKGROUND)
    pen, font = ImageDraw.Draw(sheet), ImageFont.truetype(BUNDLED["sans"], 15)
    for index, (caption, panel) in enumerate(panels.items()):
        x, y = _GAP + index % _COLUMNS * across, _GAP + index // _COLUMNS * down
        pen.text((x, y + _CAPTION / 2), caption, fill=0, font=font, anchor="lm")
        sheet.paste(Image.fromarray(panel), (x, y + _CAPTION))
    return np.asarray(sheet)
