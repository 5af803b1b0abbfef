"""One decoder, tried on errors that are given as short lists of faults.

A *fault* is a bit that can flip: a qubit of a code, or a distinct mechanism of a circuit.
"""

import copy
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from ...codes import Code, Side, Twins, transposed
from ...layering import Cover
from ...support import Flags, Indices, InputError, Reals, Words, borrowed, jit
from ..kernel import bitslices
from ..settings import Settings
from ..simulation.noise import stations_for

Error: TypeAlias = tuple[int, ...]
"""Its faults, in rising order."""

NO_FAULT = -1
"""Pads the rows of an array that holds errors of several weights."""

_SECONDS_A_COLUMN = 2e-10
"""The nominal cost of a shot for each column of the matrix, apart from its steps."""

_TASK_SECONDS, _LONG_TASK_SECONDS = 0.02, 0.4
"""Nominal seconds of work that a thread is given at once. Ctrl-C and the time limit wait for that."""

_LEAST_TASK, _MOST_TASK = 8, 2**16


class Tried(NamedTuple):
    """Errors, one a row; which of them `failed`; their layer `steps`; and the nominal `seconds` of it all."""

    errors: Indices
    failed: Flags
    steps: Indices
    seconds: float


class Trial:
    """A decoder with the priors `rates`, which are given for the bits of `code.source`."""

    def __init__(
        self, code: Code, cover: Cover | None, checks: Side, rates: Reals, settings: Settings
    ) -> None:
        twins = Twins.of(code.source)
        chances = twins.chances(rates)
        if chances.max() == 1 or chances.max() == 0:
            raise InputError("counting errors needs priors below 1, and at least one above 0")
        [self.station] = stations_for(code, {checks: cover}, rates, settings)
        self._checks_of = transposed(self.station.syndrome)
        self.columns: Indices = twins.first[chances > 0]
        """The bit of the source that each fault flips."""
        self.log_odds: Reals = np.log(chances[chances > 0]) - np.log1p(-chances[chances > 0])
        self.faults = len(self.columns)
        engine = self.station.decoder.engine
        self.iteration = engine.iteration
        self.task_seconds = _LONG_TASK_SECONDS if engine.prefers_long_batches else _TASK_SECONDS

    def with_sequence(self, sequence: int) -> Self:
        """A copy whose decoder draws from this sequence."""
        other = copy.copy(self)
        other.station = replace(self.station, decoder=self.station.decoder.with_sequence(sequence))
        return other

    def seconds_a_shot(self, steps: float) -> float:
        """The nominal cost of a shot that takes so many steps. Starting it costs about one more."""
        columns = self.station.syndrome.shape[1]
        return (steps + 1) * self.station.decoder.engine.seconds_a_step + columns * _SECONDS_A_COLUMN

    def task_size(self, steps: float) -> int:
        """How many such shots make one task."""
        shots = int(np.clip(self.task_seconds / self.seconds_a_shot(steps), _LEAST_TASK, _MOST_TASK))
        return shots - shots % 64 if shots > 64 else shots

    def run(self, errors: Indices) -> Tried:
        """Decode these errors. One fails if the decoder does not converge, or converges wrongly."""
        station, shots = self.station, len(errors)
        words = bitslices.blank(shots, station.syndrome.shape[1])
        _scatter(errors, self.columns, words)
        outcome = station.decoder.decode_words(bitslices.sparse_parities(self._checks_of, words), shots)
        failed = ~outcome.converged | station.wrong(words, outcome.corrections, shots)
        return Tried(
            errors, failed, outcome.steps, shots * self.seconds_a_shot(outcome.steps.sum() / max(shots, 1))
        )

    def log_weights(self, errors: Indices) -> Reals:
        """For each error, the logarithm of its probability over that of no error."""
        return np.where(errors == NO_FAULT, 0, self.log_odds[errors]).sum(axis=1)

    def bits_of(self, error: Error) -> Error:
        """The bits of the source that an error flips."""
        return tuple(sorted(self.columns[list(error)].tolist()))


@jit
def _scatter(errors: Indices, columns: Indices, words: Words) -> None:
    errors, columns, words = borrowed((errors, columns, words))
    for shot in range(len(errors)):
        for fault in errors[shot]:
            if fault != NO_FAULT:
                words[shot >> 6, columns[fault]] |= np.uint64(1) << np.uint64(shot & 63)


def as_rows(errors: Collection[Error]) -> Indices:
    """The errors as one padded array."""
    width = max(map(len, errors), default=0)
    padded = [error + (NO_FAULT,) * (width - len(error)) for error in errors]
    return np.array(padded, np.int32).reshape(len(errors), width)


def as_errors(rows: Indices) -> list[Error]:
    """The inverse of `as_rows`. The faults of a row may be in any order."""
    return [tuple(row[row.count(NO_FAULT) :]) for row in np.sort(rows, axis=1).tolist()]


def lightest_first(errors: Collection[Error]) -> list[Error]:
    """The distinct errors, by weight and then by their faults."""
    return sorted(set(errors), key=lambda error: (len(error), error))
