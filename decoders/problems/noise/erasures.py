"""Erasures: a qubit is replaced by a random state, and the decoder is told which."""

from typing import NoReturn

import numpy as np

from ....support import InputError, Reals, Words
from ...kernel import bitslices, sampling
from .protocol import Noise, NoiseRecord

_ERASED_STREAM, _STATE_STREAM = 3, 4
"""Of a seed's streams. The noise beneath has the lower ones, and so draws what it would without erasures."""


class Erasures:
    """The `Noise` that erases each of so many `qubits` with a `chance`, on top of the noise `beneath`.

    An error ends with a flag for each qubit. An erased qubit suffers I, X, Y or Z alike, so each of its bits
    flips with chance ½, whatever else befell it.
    """

    def __init__(self, beneath: Noise, qubits: int, chance: float) -> None:
        self._beneath, self._qubits = beneath, qubits
        self._limits = sampling.thresholds(np.full(qubits, chance))
        self.record: NoiseRecord = {**beneath.record, "erasure": chance}
        self.bits, self.columns = beneath.bits, beneath.bits + qubits
        self.rates, self.correlated = beneath.rates, beneath.correlated
        self.digest = beneath.digest + self._limits.astype("<u8").tobytes()

    def sample(self, seed: int, blocks: range) -> Words:
        """The errors of these blocks of 64 shots, each followed by its flags."""
        erased = sampling.independent(self._limits, seed, blocks, _ERASED_STREAM)
        halves = sampling.thresholds(np.full(self.bits, 0.5))
        scrambled = sampling.independent(halves, seed, blocks, _STATE_STREAM)
        scrambled &= np.tile(erased, self.bits // self._qubits)
        return np.hstack([self._beneath.sample(seed, blocks) ^ scrambled, erased])

    def told_rates(self, errors: Words, shots: int) -> Reals:
        """The usual rates, but those of a random state on each shot's erased qubits."""
        erased = bitslices.unpack(np.ascontiguousarray(errors[:, self.bits :]), shots).view(bool)
        by_qubit = self.rates.reshape(-1, self._qubits)
        return np.where(erased[:, None], 0.25 if self.correlated else 0.5, by_qubit).reshape(shots, -1)

    def faults(self) -> NoReturn:
        """Refuse, since the priors differ from shot to shot."""
        raise InputError(
            "a floor counts the errors that one set of priors fails on, and with erasures each shot has its "
            "own; use simulate"
        )
