"""The engine for a stabiliser code whose X and Z bits are tied together through each qubit's Y.

It is the split engine, with the code's bits as the parts. On a small, dense code, message passing can miss
even a single Y, so a syndrome that one fault explains best is also looked up.
"""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy import sparse

from ...codes import (
    TiedBits,
    bit_rates,
    check_probabilities,
    column_weights,
    faults_as_bits,
    transposed,
)
from ...support import Indices, Reals, Words
from ..kernel import bitslices
from ..options.settings import Settings
from ..problems.problem import Sector
from .arithmetic import Arithmetic
from .outcome import Outcome
from .protocol import Engine
from .schedules import Schedule
from .split.engine import SplitEngine

_MARK_BITS = 62
"""A syndrome is known by the sum of its checks' random marks, so two are confused once in about 2⁶²."""


class PauliEngine(Engine):
    """The engine for tied bits. Its rates are those of each qubit's Z, then X, then Y."""

    def __init__(self, sector: Sector, ties: TiedBits, schedule: Schedule, settings: Settings) -> None:
        self._tied = tied = SplitEngine(ties.model, sector.rates, schedule, settings)
        self.budget, self.retry_budget, self.iteration = tied.budget, tied.retry_budget, tied.iteration
        self.most_cycles = tied.most_cycles
        self.seconds_a_step, self.batch_size = tied.seconds_a_step, tied.batch_size
        self.revision, self.prefers_long_batches = tied.revision, tied.prefers_long_batches
        self._rates, self._equal, self._bits = sector.rates, sector.equal_bits, sector.code.bits
        self._part_bits = ties.bits
        self._by_part = transposed(sparse.eye_array(self._bits, dtype=np.uint8, format="csr")[ties.bits])
        self._certain = Arithmetic(sector.matrix, np.zeros(self._bits), settings, wide=True).priors
        """The posteriors of bits that never flip, because an equal one represents them."""

        faults, self._twins = ties.model.source.hx, ties.model.split.twins
        self._marks = np.random.default_rng(0).integers(2**_MARK_BITS, size=faults.shape[0])
        self._seen = np.flatnonzero(column_weights(faults)[self._twins.first])
        """The kinds of fault that flip a check."""
        sums = (faults.T @ self._marks)[self._twins.first[self._seen]]
        self._seen, self._sums = self._seen[np.argsort(sums)], np.sort(sums)

    def decode(
        self, syndromes: Words, shots: int, *, posteriors: bool = False, rates: Reals | None = None
    ) -> Outcome:
        """Decode so many bit-sliced shots, with retries."""
        if rates is not None:
            check_probabilities(rates, ("shot", "fault"))
        outcome = self._tied.decode(syndromes, shots, posteriors=posteriors, rates=rates)
        outcome.corrections = bitslices.parities(self._by_part, outcome.corrections)
        own = self._rates[None] if rates is None else rates
        if posteriors:
            of_parts = outcome.posteriors
            outcome.posteriors = np.tile(self._certain, (shots, 1))
            outcome.posteriors[:, self._part_bits] = of_parts
        if self._equal:
            representatives = np.broadcast_to(
                self._equal.representatives(bit_rates(own)), (shots, len(self._equal.firsts))
            )
            outcome.swap_posteriors(
                *self._equal.hand_over(outcome.corrections, self._equal.firsts, representatives)
            )
        self._answer_single_faults(outcome, syndromes, own)
        return outcome

    def _answer_single_faults(self, outcome: Outcome, syndromes: Words, rates: Reals) -> None:
        """Where one fault gives the syndrome and is likelier than any two, it is the answer."""
        sums = bitslices.weights(syndromes, self._marks)[: len(outcome.steps)]
        places = np.minimum(np.searchsorted(self._sums, sums), len(self._sums) - 1)
        shots = np.flatnonzero(self._sums[places] == sums)
        kinds = self._seen[places[shots]]
        rates = rates if len(rates) == 1 else rates[shots]
        chances = self._twins.chances(rates)
        own = np.broadcast_to(chances, (len(shots), chances.shape[1]))[np.arange(len(shots)), kinds]
        highest = chances[:, self._seen].max(axis=1)
        # The odds of this fault against those of the likeliest one, twice.
        is_best = (own * (1 - highest) ** 2 > highest**2 * (1 - own)) & (highest < 0.5)
        faults = np.where(self._twins.kinds == kinds[:, None], rates, -1).argmax(axis=1)[is_best]
        shots = shots[is_best]
        rows = np.zeros((len(shots), len(self._rates)), np.uint8)
        rows[np.arange(len(shots)), faults] = 1
        answers = faults_as_bits(rows)
        bitslices.copy(bitslices.pack(answers), np.arange(len(shots)), outcome.corrections, shots)
        outcome.converged[shots] = True
        outcome.sign_posteriors()

    def with_sequence(self, seed: int, first_layers: Sequence[int] = ()) -> Self:
        """A copy that draws from this seed."""
        other = copy.copy(self)
        other.choose_sequence(seed)
        return other

    def choose_sequence(self, seed: int) -> None:
        """Do what `with_sequence` does, in place."""
        self._tied = self._tied.with_sequence(seed)

    def first_order(self) -> Indices:
        """The cover's layers, in the order in which the first attempt takes them."""
        return self._tied.first_order()
