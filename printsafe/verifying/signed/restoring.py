"""From a signed seal's reading to its message, and to the cells that were issued."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TypeVar

import numpy as np

from printsafe.frame.header import header_bytes
from printsafe.frame.pattern import data_cells, frame_cells
from printsafe.reader.seals import Seal
from printsafe.reader.smoothing import blur
from printsafe.signing import ring
from printsafe.signing.claims import Claims, share_digest
from printsafe.signing.parity import Decoder
from printsafe.verifying.signed.grain_model import GrainModel
from printsafe.verifying.signed.islands import Slips, slippery
from printsafe.verifying.signed.suspicion import Suspicion

Result = TypeVar("Result")

_MOST_ROUNDS = 60
# The decoder gives up after so many rounds that leave this share of the broken checks. More of either restores a few
# more seals, and is slower over a forgery.
_PATIENCE, _PROGRESS = 9, 0.96
_UNSEEN_ODDS = 0.015  # of a wrong cell anywhere, while a patch that looks like clean print is sought
_SPECK_ODDS, _PATCH_ODDS = 0.2, 0.6  # of a wrong cell where specks were removed, and in such a patch
_CLEAN_ODDS = 0.1  # cells with less teach the grain
_HOPELESS_SAMPLES = 22  # wrong, of those signed: twice what parity ever mends. Fewer gives up sooner on a forgery.
_PATCH_SIGMA = 7.0  # cells
_SURELY_CORRECTED = 0.12  # cells for each bit of parity; with more, wear might have led to another word that fits


class Restorer:
    """Arrays cover the whole seal. Cells are numbered row by row, and in the share a bit of 1 is ink.

    `wrong` is the chance that each cell was misread, as far as that is known. It is certain in `settled` cells: the
    frame's, and the message's once that is read. `is_resealed` says that the share fits its parity, and yet is not
    the one that was signed.
    """

    def __init__(self, seal: Seal) -> None:
        assert seal.header and seal.reading
        self.seal, self._header, self.suspicion = seal, seal.header, Suspicion(seal)
        frame, self.settled = frame_cells(seal.header)
        numbers = np.arange(frame.size).reshape(frame.shape)
        self._data, self._share = numbers[data_cells(seal.header.layout)], seal.share(numbers).ravel()
        self._blank, self._parity = frame > 0, self._data[:0]
        self._bits = self.suspicion.paper != self._blank
        self.wrong, self.is_resealed = (self._bits & self.settled).astype(np.float32), False

    def message(self) -> bytes | None:
        """The ring's message, or None if it is past correction."""
        length = ring.likeliest_length(self._leaning(self.suspicion.first_odds).take(self._data), len(self._share))
        if length is None:
            return None
        parts = ring.parts(len(self._data), length)
        cells, self._parity = self._data[parts.message], self._data[parts.share_parity]
        message = self._correct(cells, parts.message_bits, ring.checked_message)
        if message is not None:
            self.wrong.flat[cells] = self._bits.take(cells) != ring.message_word(message)
            self.settled.flat[cells] = True
        return message

    def share(self, claims: Claims) -> np.ndarray | None:
        """The share that was signed, with 0 for ink; or None. The message must have been read."""
        header, layout = header_bytes(self._header), self._header.layout
        places, sampled = claims.sampled(len(self._share))
        if np.count_nonzero(self._bits.take(self._share[places]) != sampled) >= _HOPELESS_SAMPLES:
            return None

        def proven(ink: np.ndarray) -> np.ndarray | None:
            return ink if share_digest(ink, header) == claims.digest else None

        ink = self._correct(np.concatenate([self._share, self._parity]), len(self._share), proven)
        return None if ink is None else (~ink * np.uint8(255)).reshape(layout.height, layout.width)

    def _correct(self, cells: np.ndarray, count: int, accept: Callable[[np.ndarray], Result | None]) -> Result | None:
        """Decode a word of `count` bits and their parity, until `accept` makes something of the bits."""
        result = accept(self._bits.take(cells[:count]))
        guesses = self._guesses(cells)
        while result is None and not self.is_resealed and (guess := next(guesses, None)):
            result = self._decode(cells, count, accept, *guess)
        return result

    def _guesses(self, cells: np.ndarray) -> Iterator[tuple[np.ndarray, Slips | None]]:
        """What may have spoilt the cells: what the scan shows, speck removal, a slip, or a well printed patch."""
        odds = self.suspicion.first_odds
        yield odds, None
        if self.suspicion.despeckled.any():
            yield np.maximum(odds, _SPECK_ODDS * self.suspicion.despeckled, dtype=np.float32), None
        zone = slippery(self.suspicion.looks, self.settled & (self.wrong == 0), self.settled & (self.wrong > 0))
        if zone.take(cells).any():
            yield odds, Slips(zone, self.suspicion.paper, self._blank)
        if self._is_share(cells):
            yield np.maximum(odds, _PATCH_ODDS * self._most_blamed(cells), dtype=np.float32), None

    def _most_blamed(self, cells: np.ndarray) -> np.ndarray:
        """True in the place whose cells are in most broken checks."""
        decoder, blame = Decoder(len(self._share), len(self._parity)), np.zeros_like(self.wrong)
        decoder.round(self._leaning(self.suspicion.first_odds + _UNSEEN_ODDS).take(cells))
        said = np.where(self._bits.take(cells), decoder.heard, -decoder.heard)
        blame.flat[cells] = said - said.mean()
        blame = blur(blame, _PATCH_SIGMA)
        return blame > 0.5 * blame.max()

    def _decode(
        self, cells: np.ndarray, count: int, accept: Callable[[np.ndarray], Result | None], first_odds: np.ndarray,
        slips: Slips | None,
    ) -> Result | None:  # fmt: skip
        decoder, odds, among = Decoder(count, len(cells) - count), first_odds, self.settled.copy()
        among.flat[cells] = True
        heard, towards_wrong = np.zeros_like(odds), self._bits.take(cells) - np.float32(0.5)
        fewest, best_round = len(cells), 0
        grain = self._grain if self._is_share(cells) else None
        self.wrong.flat[cells] = (odds / (1 + odds)).take(cells)
        for number in range(_MOST_ROUNDS):
            leaning = self._leaning(odds)
            if slips:
                heard.flat[cells] = decoder.heard
                expected = slips.expected(np.tanh(heard.take(slips.cells) / 2), odds.take(slips.cells))
                leaning.flat[slips.cells] = 2 * np.arctanh(expected)
            if grain:
                self.seal.share(leaning)[:] += grain.leaning(self._signs * (1 - 2 * self.seal.share(self.wrong)))
            word = decoder.round(leaning.take(cells))
            if (result := accept(word[:count])) is not None:
                return result
            self.wrong.flat[cells] = 0.5 + 0.5 * np.tanh((leaning.take(cells) + decoder.heard) * towards_wrong)
            broken = int(decoder.broken(word).sum())
            if broken <= _PROGRESS * fewest:
                fewest, best_round = broken, number
            if not broken or number > best_round + _PATIENCE:
                break
            odds = self.suspicion.learn(first_odds, self.wrong, among)
        corrected = np.count_nonzero(word != self._bits.take(cells))
        self.is_resealed = bool(not fewest and corrected < _SURELY_CORRECTED * (len(cells) - count))
        return None

    def _is_share(self, cells: np.ndarray) -> bool:
        return bool(cells[0] == self._share[0])

    @cached_property
    def _signs(self) -> np.ndarray:
        return np.where(self.seal.share(self.suspicion.paper), np.float32(1), np.float32(-1))

    @cached_property
    def _grain(self) -> GrainModel:
        return GrainModel(self._signs, self.seal.share(self.suspicion.first_odds) < _CLEAN_ODDS)

    def _leaning(self, odds: np.ndarray) -> np.ndarray:
        """The log-odds that each cell has a bit of 0."""
        return np.log(odds) * np.where(self._bits, np.float32(1), np.float32(-1))
