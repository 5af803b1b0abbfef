"""Runs the kernel on bit-sliced batches and keeps its vectors full."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codes import Matrix, row_weights, transposed
from ..support import Indices, Numbers, Words, one_of, subseed
from .arithmetic import Arithmetic
from .kernel import bitslices, loop
from .kernel.layout import KEEP_NONE, SET_ASIDE, Attempt, Batch, Tanner
from .kernel.rules import factor_numbers
from .kernel.shift_register import attempt_word, choice_bits, hardware_strengths, step_words
from .kernel.shuffles import memory_strengths
from .schedules import Schedule
from .settings import Settings

_STRENGTHS = (-6, 32)
"""The range of a retry's memory, in 64ths."""

_MAX_WIDE_EDGES = 4 * 10**6
"""Beyond this many, 64 bytes an edge take too much memory, and the cache no longer helps anyway."""


_LEAST_PASSES, _TABLE_STEPS = 8, 4096
"""Hardware's table of layers holds the whole budget, but no fewer passes, and if it can no more steps."""

_NONE = np.empty(0, np.int64)


class _Draws(NamedTuple):
    order: Indices
    factor_words: Indices
    strengths: Indices


@dataclass(eq=False)
class Outcome:
    """Rows of `posteriors` are set only for the shots whose posteriors were asked for."""

    corrections: Words
    steps: NDArray[np.int64]
    converged: NDArray[np.bool_]
    posteriors: Numbers
    side_by_side_steps: NDArray[np.int64]
    """The steps if all retries ran at once. Without retries this is `steps` itself."""

    def replace(self, shots: Indices, other: "Outcome", theirs: Indices) -> None:
        """Take these shots' answers, though not their steps, from the shots `theirs` of another outcome."""
        bitslices.copy(other.corrections, theirs, self.corrections, shots)
        self.converged[shots] = other.converged[theirs]
        if len(self.posteriors) and len(other.posteriors):
            self.posteriors[shots] = other.posteriors[theirs]


def vector_width(edges: int) -> tuple[int, ...]:
    """One item for each 16 bytes of a vector. numba knows a tuple's length when it compiles."""
    size = os.environ.get("LAYERCOVER_VECTOR_BYTES", "64" if edges <= _MAX_WIDE_EDGES else "16")
    return (0,) * (int(one_of(size, "LAYERCOVER_VECTOR_BYTES", ("16", "32", "64"))) // 16)


class Engine:
    """A matrix, a schedule and an arithmetic, in the form that the kernel takes."""

    def __init__(
        self,
        matrix: Matrix,
        schedule: Schedule,
        arithmetic: Arithmetic,
        settings: Settings,
        numbering: Indices,
    ) -> None:
        """Bit b draws the memory of number `numbering[b]`, which is the same in every form of a circuit."""
        self.schedule, self.arithmetic = schedule, arithmetic
        self.budget = self.retry_budget = schedule.budget
        self.matrix, self.numbering = matrix, numbering
        self._hardware = settings.randomness == "hardware"
        columns, weights = transposed(matrix), row_weights(matrix)
        parts = (matrix.indptr, matrix.indices, columns.indptr, columns.indices)
        starts, bits, column_starts, checks = (part.astype(np.uint32) for part in parts)
        weight = int(weights[0]) if weights.min() == weights.max() else 0
        self._tanner = Tanner(
            starts,
            bits,
            weight,
            max(1, int(weights.max())),
            column_starts,
            checks,
            schedule.starts,
            schedule.checks,
        )
        self.saturates = arithmetic.saturates(int(row_weights(columns).max()))
        self._nothing = np.empty((0, matrix.shape[1]), arithmetic.priors.dtype)
        self.choose_sequence(settings.sequence_seed)
        self._width = vector_width(matrix.nnz)
        self._lanes = 16 * len(self._width) // arithmetic.priors.itemsize

    def choose_sequence(self, seed: int, first_layers: Sequence[int] = ()) -> None:
        """Draw the orders, factors and memories from this seed.

        The first attempt starts with these layers.
        """
        self._seed, self._first_layers = seed, first_layers[: self.budget]
        self._attempts: dict[int, Attempt] = {}

    def attempt(self, number: int) -> Attempt:
        """The order, factors and memory of the first attempt (0) or of a retry, drawn from the seed alone."""
        if number not in self._attempts:
            schedule, arithmetic = self.schedule, self.arithmetic
            draws = self._hardware_draws(number) if self._hardware else self._software_draws(number)
            self._attempts[number] = Attempt(
                priors=arithmetic.priors,
                message_cap=arithmetic.message_cap,
                posterior_cap=arithmetic.posterior_cap,
                saturates=self.saturates,
                order=draws.order,
                factor_seed=subseed(self._seed, 3 * number + 1),
                factor_words=draws.factor_words,
                choice_bits=choice_bits(1 if arithmetic.factors is None else len(arithmetic.factors)),
                test_every=schedule.test_every,
                flooded=schedule.flooded,
                memory=arithmetic.shares(draws.strengths / 64),
                memory_cap=arithmetic.typical,
                iteration=schedule.iteration,
            )
        return self._attempts[number]

    def _software_draws(self, number: int) -> _Draws:
        order = self.schedule.order(subseed(self._seed, 3 * number))
        if not number:
            order[: len(self._first_layers)] = self._first_layers
            return _Draws(order, _NONE, _NONE)
        return _Draws(
            order, _NONE, memory_strengths(subseed(self._seed, 3 * number + 2), self.numbering, *_STRENGTHS)
        )

    def _hardware_draws(self, number: int) -> _Draws:
        order = np.resize(np.roll(self.order_table(), -number * self.schedule.k), self.budget)
        start = attempt_word(self._seed, number)
        return _Draws(
            order,
            step_words(start, self.budget),
            hardware_strengths(start, self.numbering) if number else _NONE,
        )

    def order_table(self) -> Indices:
        """The passes that hardware stores.

        Each retry starts one pass further on, and all go round and round.
        """
        k = self.schedule.k
        passes = max(_LEAST_PASSES, min(-(-self.budget // k), _TABLE_STEPS // k))
        return self.schedule.order(subseed(self._seed, 0), passes * k)

    def first_order(self) -> Indices:
        """The layer of each step of the first attempt."""
        return self.attempt(0).order

    def factors_at(self, attempt: Attempt, step: int, checks: Sequence[int]) -> Numbers:
        """The factor that the kernel draws for each of these checks at this step."""
        factors = self.arithmetic.factors
        assert factors is not None, "sum-product has no factors"
        return factors[factor_numbers(attempt, step, np.array(checks, np.int64), len(factors))]

    def run(
        self,
        attempt: Attempt,
        syndromes: Words,
        shots: int,
        keep: int = KEEP_NONE,
        earlier: Numbers | None = None,
        trace: Numbers | None = None,
    ) -> Outcome:
        """One attempt at every shot. The outcome does not depend on which shots share a vector."""
        bits, dtype = self._nothing.shape[1], self._nothing.dtype
        steps, posteriors = np.full(shots, SET_ASIDE), np.empty((shots if keep else 0, bits), dtype)
        outcome = Outcome(bitslices.blank(shots, bits), steps, np.zeros(shots, bool), posteriors, steps)
        batch = Batch(
            syndromes,
            self._nothing if earlier is None else earlier,
            outcome.corrections,
            outcome.steps,
            outcome.converged,
            keep,
            outcome.posteriors,
            self._nothing if trace is None else trace,
        )
        crowded = shots > 2 * self._lanes
        loop.run(self._tanner, attempt, self.arithmetic.factors, batch, self._width, crowded)
        if crowded and (slow := np.flatnonzero(outcome.steps == SET_ASIDE)).size:
            theirs = None if earlier is None else earlier[slow]
            again = self.run(attempt, bitslices.take(syndromes, slow), len(slow), keep, theirs)
            outcome.replace(slow, again, np.arange(len(slow)))
            outcome.steps[slow] = again.steps
        return outcome
