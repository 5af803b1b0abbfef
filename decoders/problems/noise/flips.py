"""Independent flips: of a classical code's bits, of one Pauli on each qubit, or of a circuit's mechanisms."""

from functools import cached_property

import numpy as np

from ....codes import Code, Twins
from ....support import Reals, Words
from ...kernel import sampling
from .protocol import Faults, NoiseKind, NoiseRecord, Scale, record_of


class Flips:
    """The `Noise` that flips each bit of `source` with its own rate. Of equal mechanisms, the first flips."""

    correlated = False

    def __init__(self, source: Code, rates: Reals, kind: NoiseKind) -> None:
        self._source, self.rates = source, rates
        self.record: NoiseRecord = record_of(source.origin) if source.origin else {"noise": kind}
        self.bits = self.columns = len(rates)

    @cached_property
    def _twins(self) -> Twins:
        return Twins.of(self._source)

    @cached_property
    def _limits(self) -> Words:
        return sampling.thresholds(self._twins.chances(self.rates))

    @cached_property
    def digest(self) -> bytes:
        """The rates, as they are drawn."""
        return self._limits.astype("<u8").tobytes()

    def sample(self, seed: int, blocks: range) -> Words:
        """The errors of these blocks of 64 shots."""
        drawn = sampling.independent(self._limits, seed, blocks)
        if drawn.shape[1] == self.bits:
            return drawn
        errors = np.zeros((len(blocks), self.bits), np.uint64)
        errors[:, self._twins.first] = drawn
        return errors

    def told_rates(self, errors: Words, shots: int) -> None:
        """The decoder is told nothing of a shot."""

    def faults(self) -> Faults:
        """The flips that can happen."""
        chances = self._twins.chances(self.rates)
        possible = chances > 0
        scale = None if self._source.origin else Scale(float, float)
        return Faults(self._twins.first[possible], self.bits, chances[possible], None, scale)
