"""The odds that each cell of a signed seal was misread, before anyone knows what was issued.

Parity goes several times further when the decoder knows where to look. The reader's own doubt is not enough, since a
pen stroke reads as sure ink. Nothing here can make a match: only the signed digest proves a restored share.
"""

from dataclasses import replace
from functools import cached_property

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.reader.seals import Seal
from printsafe.reader.smoothing import blur
from printsafe.verifying.seal.comparison import Comparison

# A logistic fit to simulated worn seals. `learn` corrects it for each scan, so it need only be roughly right.
_BASE, _MARGIN, _MISFIT, _CLUMP, _STREAK, _RUN = -2.9, -5.0, 1.45, 8.0, 6.2, 3.0
_RING_CLUMP = 0.6  # random cells clump more than a halftone's, so only a share of one colour past this counts
_LEAST_ODDS, _MOST_ODDS = 2e-4, 3.0
_LINES = [np.ones((1, 11)), np.ones((11, 1)), np.eye(9), np.eye(9)[::-1]]
_CONTEXT = np.array([[1, 5, 1], [5, 25, 5], [1, 5, 1]], np.float32)  # a cell's colour, and its neighbours of each kind
_NEAR = np.exp(-0.5 * (np.square(np.indices((7, 7)) - 3).sum(axis=0) / 1.5**2)).astype(np.float32)
_NEAR[3, 3] = 0  # or a cell would vouch for its own guilt
_FEWEST_SPECKS = 5
_WIDE_CELLS = 13
_NEAR_PATIENCE, _WIDE_PATIENCE = 0.15, 0.3  # wrong cells; fewer follows a hint sooner, and a false one too


class Suspicion:
    """Arrays cover the whole seal."""

    def __init__(self, seal: Seal) -> None:
        assert seal.reading
        self._seal, self._reading = seal, seal.reading
        self.paper = seal.reading.margin > 0

    @cached_property
    def looks(self) -> Comparison:
        """The whole seal beside its own reading, for what the scan shows with no record."""
        assert self._seal.header
        whole = replace(self._seal, box=Box(0, 0, *self.paper.shape[::-1]))
        return Comparison(whole, self.paper * np.uint8(255), self._seal.header.cell_mm)

    @cached_property
    def first_odds(self) -> np.ndarray:
        """From a cell's margin, how unlike clean print its surroundings are, and whether it is in a blot or line."""
        paper = self.paper.astype(np.float32)

        def alike(share_of_paper: np.ndarray) -> np.ndarray:
            return np.where(self.paper, share_of_paper, 1 - share_of_paper)

        tone, usual = alike(blur(paper, 5)), np.full(paper.shape, _RING_CLUMP, np.float32)
        self._seal.share(usual)[:] = self._seal.share(tone)
        in_run = np.any([alike(cv2.filter2D(paper, -1, line / line.sum())) > 0.99 for line in _LINES], axis=0)
        streak = np.maximum(alike(cv2.blur(paper, (41, 1))), alike(cv2.blur(paper, (1, 41))))
        misfit = blur(np.minimum(self.looks.misfit, 20) * self._reading.usable, 2)
        score = (
            _BASE
            + _MARGIN * np.minimum(np.abs(self._reading.margin), 1.4)
            + _MISFIT * np.log(np.maximum(misfit, 1))
            + _CLUMP * np.maximum(alike(blur(paper, 1.2)) - usual, 0)
            + _STREAK * np.maximum(streak - tone - 0.15, 0)
            + _RUN * in_run * (1 - tone)
        )
        return np.where(self._reading.usable, np.exp(score).clip(_LEAST_ODDS, 1), np.float32(1))

    @cached_property
    def despeckled(self) -> np.ndarray:
        """True where a lone cell may have been, if the seal has next to none of that colour left. The ring has many."""
        all_paper, found = int(_CONTEXT.sum()), np.zeros(self.paper.shape, bool)
        for lone, flush in ((all_paper - _CONTEXT[1, 1], all_paper), (_CONTEXT[1, 1], 0)):
            if np.count_nonzero(self._contexts == lone) < _FEWEST_SPECKS:
                found |= self._contexts == flush
        return found

    def learn(self, odds: np.ndarray, wrong: np.ndarray, among: np.ndarray) -> np.ndarray:
        """Better odds, given the decoder's present chance that each cell `among` some is wrong.

        Errors keep company: with cells of their context, as speck removal takes them; in a place, as in a patch; and
        with neighbours of their colour, as under a pen. Each scales the odds by the errors found over those expected.
        """
        found = wrong * among

        def expected() -> np.ndarray:
            return odds / (1 + odds) * among

        in_context = [np.bincount(self._contexts.ravel(), cells.ravel()) + 2 for cells in (found, expected())]
        odds = odds * (in_context[0] / in_context[1]).astype(np.float32).take(self._contexts)
        odds = odds * (self._wide(found) / self._wide(expected()))
        odds = odds * (self._near(found) / self._near(expected()))
        return odds.clip(_LEAST_ODDS / 10, _MOST_ODDS)

    @cached_property
    def _contexts(self) -> np.ndarray:
        return cv2.filter2D(self.paper.view(np.uint8), -1, _CONTEXT).astype(np.intp)

    @staticmethod
    def _wide(cells: np.ndarray) -> np.ndarray:
        return cv2.boxFilter(cells, -1, (_WIDE_CELLS,) * 2, normalize=False) - cells + _WIDE_PATIENCE

    def _near(self, cells: np.ndarray) -> np.ndarray:
        on_paper, on_ink = (cv2.filter2D(cells * colour, -1, _NEAR) for colour in (self.paper, ~self.paper))
        return np.where(self.paper, on_paper, on_ink) + _NEAR_PATIENCE
