"""Light undetected errors, from random information sets. What is found bounds a distance from above.

Elimination in some order of the columns leaves each dependent column as a sum of earlier ones, which is an
undetected error. It is light if the order happened to put the columns of a light error early. So an order is
either random, or puts first the columns around a light error that is known already.
"""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np
from scipy import sparse

from ...support import Indices, Words, borrowed, jit, lowest_bit
from ..matrix import Matrix, row_weights, transposed

Word: TypeAlias = tuple[int, ...]
"""The columns of an error that trips no check and flips an observable."""

MOST_COLUMNS = 3000
"""Of one elimination, which then takes some milliseconds. A larger matrix is searched near its words."""

_COLUMNS_A_BIT = 60
"""The columns that are taken around a word, for each of its own."""

_KEPT_A_DRAW, _MOST_KEPT = 64, 20_000
"""Words: from one elimination, and of one weight."""

_OF_THE_LIGHTEST = 0.6
"""The chance of searching around a word of the least weight, and else likewise of the next."""

_BLUR = (0.05, 0.8)
"""The range of the noise on a column's distance from a word, which itself runs from 0 to 1."""


class LightWords:
    """A search that keeps the words within `slack` of the least weight. It needs one word to `start` from."""

    def __init__(
        self,
        checks: Matrix,
        observables: Matrix,
        start: Iterable[Word],
        rng: np.random.Generator,
        slack: int = 0,
    ) -> None:
        self._checks, self._observables = transposed(checks), transposed(observables)
        self._rng, self._slack = rng, slack
        self._by_weight: dict[int, list[Word]] = {}
        self._seen: set[Word] = set()
        self._keep(start)

    def __len__(self) -> int:
        return sum(map(len, self._by_weight.values()))

    @property
    def lightest(self) -> Word:
        """One word of the least weight found."""
        return self._by_weight[min(self._by_weight)][0]

    @property
    def words(self) -> list[Word]:
        """All that are kept."""
        return [word for weight in sorted(self._by_weight) for word in self._by_weight[weight]]

    def draw(self, count: int, carry_on: Callable[[], object] = lambda: True, *, afresh: bool = True) -> None:
        """Make so many eliminations. Unless `afresh`, all are around known words."""
        columns = self._checks.shape[0]
        for number in range(count):
            if not carry_on():
                return
            is_random = afresh and columns <= MOST_COLUMNS and number % 2 == 0
            self._keep(
                self._words_among(self._rng.permutation(columns) if is_random else self._around_a_word())
            )

    def _around_a_word(self) -> Indices:
        weights = sorted(self._by_weight)
        alike = self._by_weight[weights[min(self._rng.geometric(_OF_THE_LIGHTEST), len(weights)) - 1]]
        word = list(alike[self._rng.integers(len(alike))])
        untouched = np.ones(self._checks.shape[1])
        untouched[self._checks[word].indices] = 0
        distance = (self._checks @ untouched) / np.maximum(1, row_weights(self._checks))
        distance += self._rng.uniform(*_BLUR) * self._rng.random(len(distance))
        count = min(MOST_COLUMNS, _COLUMNS_A_BIT * len(word))
        nearest = np.argsort(distance)[:count]
        return np.concatenate([nearest, np.setdiff1d(word, nearest)])

    def _words_among(self, order: Indices) -> list[Word]:
        checks = self._checks[order]
        used, rows = np.unique(checks.indices, return_inverse=True)
        checks = sparse.csr_array((checks.data, rows, checks.indptr), shape=(len(order), max(1, len(used))))
        own = np.arange(len(order))
        parts = [_packed(checks), _packed(self._observables[order]), _with_ones(own, own, (len(own),) * 2)]
        vectors, ends = np.hstack(parts), np.cumsum([part.shape[1] for part in parts])
        _eliminate(vectors, int(ends[0]))
        undetected = vectors[~vectors[:, : ends[0]].any(axis=1), ends[0] :]

        def weights_of(errors: Words) -> Indices:
            flips, members = np.hsplit(errors, [ends[1] - ends[0]])
            return np.where(flips.any(axis=1), np.bitwise_count(members).sum(axis=1), len(order) + 1)

        # The lightest may be made lighter still by adding another undetected error to it.
        errors = np.vstack([undetected, undetected ^ undetected[weights_of(undetected).argmin()]])
        weights = weights_of(errors)
        limit = min(len(order), min(weights.min(), *self._by_weight) + self._slack)
        light = np.argsort(weights, kind="stable")[: min(_KEPT_A_DRAW, np.count_nonzero(weights <= limit))]
        members = np.ascontiguousarray(errors[light, ends[1] - ends[0] :]).astype("<u8").view(np.uint8)
        bits = np.unpackbits(members, axis=1, count=len(order), bitorder="little").view(bool)
        return [tuple(np.sort(order[own]).tolist()) for own in bits]

    def _keep(self, words: Iterable[Word]) -> None:
        for word in words:
            alike = self._by_weight.setdefault(len(word), [])
            if word not in self._seen and len(alike) < _MOST_KEPT:
                self._seen.add(word)
                alike.append(word)
        heaviest = min(self._by_weight) + self._slack
        self._by_weight = {weight: alike for weight, alike in self._by_weight.items() if weight <= heaviest}


def _packed(rows: Matrix) -> Words:
    owners = np.repeat(np.arange(rows.shape[0]), row_weights(rows))
    return _with_ones(owners, rows.indices, rows.shape)


def _with_ones(rows: Indices, columns: Indices, shape: tuple[int, int]) -> Words:
    words = np.zeros((shape[0], -(-shape[1] // 64)), np.uint64)
    np.add.at(words, (rows, columns >> 6), np.uint64(1) << (columns & 63).astype(np.uint64))
    return words


@jit
def _eliminate(vectors: Words, check_words: int) -> None:
    """Reduce each vector by the earlier ones, until its first `check_words` are 0 or it has a new pivot."""
    owners = np.full(64 * check_words, -1, np.int64)
    vectors = borrowed(vectors)
    for number in range(len(vectors)):
        vector, place = vectors[number], 0
        # The last words say which vectors have been added, and none beyond this one has.
        width = len(vector) - (len(vectors) - 1) // 64 + number // 64
        while place < check_words:
            if not vector[place]:
                place += 1
                continue
            pivot = 64 * place + lowest_bit(vector[place])
            if owners[pivot] < 0:
                owners[pivot] = number
                break
            earlier = vectors[owners[pivot]]
            for word in range(place, width):
                vector[word] ^= earlier[word]
