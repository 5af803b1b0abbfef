"""The random search for light logical errors, which bounds a distance from above."""

import numpy as np

from .error_space import NO_COLUMN, ErrorSpace
from .light_words import MOST_COLUMNS, LightWords, Word
from .reductions.folding import Fold
from .reductions.reduced import Relaxed
from .running import Workers

_SECONDS_A_DRAW, _SECONDS_A_PAIR = 1e-3, 3e-9
"""The nominal cost of an elimination: a fixed part, and one for each pair of its columns."""

_FOLDED_SLACK, _LIFTS_A_DRAW = 1, 8
"""Folded words within so much of the lightest are lifted, and at most so many after each elimination."""


def draw_seconds(space: ErrorSpace) -> float:
    """The nominal cost of one elimination."""
    return _SECONDS_A_DRAW + _SECONDS_A_PAIR * min(len(space), MOST_COLUMNS) ** 2


class WitnessSearch:
    """It keeps the `lightest` word of a side that it has found, which is None only if there is no word."""

    def __init__(self, relaxed: Relaxed, rng: np.random.Generator) -> None:
        self._relaxed, self._rng, merged = relaxed, rng, relaxed.side.merged
        # The errors that flip no dropped check are far fewer, and nearly always hold a lightest word.
        for columns in (relaxed.real[relaxed.real != NO_COLUMN], merged.first):
            self._columns, self._space = columns, relaxed.side.space.among(columns)
            if (start := self._space.some_word()) is not None:
                break
        self.lightest = None if start is None else tuple(self._columns[list(start)].tolist())
        self._words = LightWords(self._space.checks, self._space.observables, [start or ()], rng)
        self._folded: LightWords | None = None
        self._credit = _SECONDS_A_DRAW
        """The nominal seconds that the search was given and has not used."""
        self._tried: set[Word] = set()

    def run(self, seconds: float, workers: Workers, enough: int, fold: Fold | None) -> None:
        """Search for about so many nominal seconds, or until a word has a weight of just `enough`."""
        self._credit += seconds
        while self._credit > 0 and len(self.lightest or ()) > enough:
            workers.check()
            self._words.draw(2)
            self._offer(tuple(self._columns[list(self._words.lightest)].tolist()))
            cost = 2 * draw_seconds(self._space)
            if fold is not None:
                cost += self._lift_light_words(fold, cost, workers)
            workers.allowance.spend(cost)
            self._credit -= cost

    def _lift_light_words(self, fold: Fold, seconds: float, workers: Workers) -> float:
        """A folded space is small, so its light words are found far sooner than the circuit's."""
        space = fold.space
        if self._folded is None:
            start = [space.some_word() or ()]
            self._folded = LightWords(space.checks, space.observables, start, self._rng, _FOLDED_SLACK)
        draws = 1 + int(seconds / draw_seconds(space))
        self._folded.draw(draws)
        fresh = [word for word in self._folded.words if word not in self._tried][: _LIFTS_A_DRAW * draws]
        self._tried.update(fresh)

        def lifted(word: Word) -> Word | None:
            return fold.lifted(np.array([word]), len(word) + 1)[0]

        lighter = [word for word in fresh if len(word) < len(self.lightest or ())]
        for word in filter(None, workers.in_order(lifted, lighter)):
            self._offer(self._relaxed.realised(word))
        return draws * draw_seconds(space) + len(lighter) * _SECONDS_A_DRAW

    def _offer(self, word: Word | None) -> None:
        if word and len(word) < len(self.lightest or ()):
            self.lightest = word
