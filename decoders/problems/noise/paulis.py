"""Pauli noise: each qubit suffers X, Y or Z, or nothing. Depolarising noise has the three alike."""

import math

import numpy as np
from scipy import sparse

from ....codes import PAULIS, with_y_columns
from ....support import InputError, Reals, Words
from ...kernel import sampling
from .protocol import Faults, NoiseRecord, Scale

_ROUNDING = 1e-12
"""A fault's chance within this share of p is 0 but for rounding."""


class Paulis:
    """The `Noise` that hits each qubit with its probability `p`, and then picks a Pauli by the `weights`.

    Those have a row for each of X, Y and Z, and one column, or one for each qubit.
    """

    correlated = True

    def __init__(self, p: Reals, weights: Reals) -> None:
        of_x, of_y, of_z = np.broadcast_to(weights, (len(PAULIS), len(p)))
        total = of_x + of_y + of_z
        self.rates = np.concatenate([_share(p * weight, total) for weight in (of_z, of_x, of_y)])
        self.bits = self.columns = 2 * len(p)
        self._limits = np.array(
            [sampling.thresholds(rate) for rate in (p, _share(of_y, total), _share(of_z, of_x + of_z))]
        )
        self._is_depolarising = bool((weights == weights[0]).all())
        self.record: NoiseRecord = {"noise": "depolarising" if self._is_depolarising else "pauli"}
        if not self._is_depolarising and weights.shape[1] == 1:
            self.record["pauli"] = (weights[:, 0] / weights.sum()).tolist()
        self.digest = self._limits[: 1 if self._is_depolarising else None].astype("<u8").tobytes()

    def sample(self, seed: int, blocks: range) -> Words:
        """The errors of these blocks of 64 shots: the Z part, and then the X part."""
        hit, is_y, is_z = (
            sampling.independent(limits, seed, blocks, stream) for stream, limits in enumerate(self._limits)
        )
        return np.hstack([hit & (is_y | is_z), hit & (is_y | ~is_z)])

    def told_rates(self, errors: Words, shots: int) -> None:
        """The decoder is told nothing of a shot."""

    def faults(self) -> Faults:
        """An independent Z, X and Y on each qubit, whose products have exactly this noise's rates.

        The noise shrinks each Pauli's expectation by a factor, which is the product of 1 − 2q over the two
        faults that anticommute with that Pauli. These three equations give the three chances q.
        """
        rates = self.rates.reshape(len(PAULIS), -1)
        p = rates.sum(axis=0)
        if (p - rates).max() >= 0.5:
            raise InputError(
                "counting errors needs any two Paulis to have a rate below ½ together, which for "
                "depolarising noise is p below 3/4"
            )
        log_factors = np.log1p(-2 * (p - rates))
        chances = -np.expm1(log_factors.sum(axis=0) / 2 - log_factors) / 2
        if (chances < -_ROUNDING * p).any():
            rarest = PAULIS[int(chances.min(axis=1).argmin())]
            raise InputError(
                f"a floor counts independent faults, and those would make {rarest} more often than this "
                f"noise does, as the product of the other two Paulis; give {rarest} a larger share, or "
                "use simulate"
            )
        possible = np.flatnonzero(chances > _ROUNDING * p)
        scale: Scale | None
        if self._is_depolarising:
            scale = Scale(_depolarising_chance, _depolarising_rate)
        else:
            scale = Scale(float, float) if np.count_nonzero(rates.any(axis=1)) == 1 else None
        bits = with_y_columns(sparse.eye_array(self.bits, dtype=np.uint8, format="csr"))
        return Faults(possible, len(self.rates), chances.ravel()[possible], bits, scale, len(p))


def _share(part: Reals, total: Reals) -> Reals:
    return np.divide(part, total, out=np.zeros(len(part)), where=total > 0)


def _depolarising_rate(chance: float) -> float:
    """A qubit suffers a Pauli if that fault happens alone, or if the other two do."""
    return 3 * chance * (1 - chance)


def _depolarising_chance(p: float) -> float:
    if p >= 0.75:
        raise InputError("counting errors under depolarising noise needs p below 3/4")
    return 2 * p / 3 / (1 + math.sqrt(1 - 4 * p / 3))
