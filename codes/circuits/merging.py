"""Mechanisms that flip the same detectors and observables are one mechanism to a decoder.

Left apart, each looks less likely than they are together, and none can be preferred to its twins.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from ...support import Indices, Reals
from ..code import Code, ErrorModel
from ..matrix import Matrix, as_matrix, row_weights, supports, transposed


def symptoms(model: ErrorModel) -> Matrix:
    """Mechanisms × (detectors, then observables)."""
    return transposed(sparse.vstack([model.hx, model.observables()], format="csr"))


def distinct_rows(rows: Matrix) -> tuple[Indices, Indices]:
    """The first row of each kind, and each row's kind. Kinds are in the order in which stim lists errors."""
    keys = list(map(tuple, supports(rows)))
    number = {key: index for index, key in enumerate(sorted(set(keys)))}
    kinds = np.array([number[key] for key in keys], np.int64)
    return np.unique(kinds, return_index=True)[1], kinds


def odd_chances(groups: Indices, chances: Reals, count: int) -> Reals:
    """For each of `count` groups, the chance that an odd number of its independent events happen."""
    likely = chances > 0.5
    with np.errstate(divide="ignore"):
        logs = np.log1p(-2 * np.where(likely, 1 - chances, chances))
    odd = -np.expm1(np.bincount(groups, logs, count)) / 2
    odd = np.where(np.bincount(groups, likely, count) % 2 == 1, 1 - odd, odd)
    alone = np.bincount(groups, minlength=count) == 1
    return np.where(alone, np.bincount(groups, chances, count), odd)


def merged_rows(rows: Matrix, chances: Reals) -> tuple[Matrix, Reals]:
    """The distinct rows that are not empty and can happen, in order, and the probability of each."""
    possible = np.flatnonzero((row_weights(rows) > 0) & (chances > 0))
    first, kinds = distinct_rows(rows[possible])
    return rows[possible[first]], odd_chances(kinds, chances[possible], len(first))


@dataclass(frozen=True, eq=False)
class Twins:
    """Mechanism m is of kind `kinds[m]`, and `first[kind]` stands for all of that kind.

    With twins, the kinds are sorted, so that every form of a circuit has the same ones. Without, they are
    the mechanisms as they came.
    """

    first: Indices
    kinds: Indices

    @classmethod
    def of(cls, code: Code) -> Self:
        """The twins of an error model.

        Equal columns of any other matrix stay apart: they are other qubits.
        """
        if isinstance(code, ErrorModel):
            first, kinds = distinct_rows(symptoms(code))
            if len(first) < code.bits:
                return cls(first, kinds)
        return cls(np.arange(code.bits), np.arange(code.bits))

    def chances(self, priors: Reals) -> Reals:
        """The probability of each kind."""
        return odd_chances(self.kinds, priors, len(self.first))

    def merged(self, matrix: Matrix, priors: Reals) -> tuple[Matrix, Reals]:
        """In the same shapes, so that corrections keep their meaning: a twin's column is empty."""
        if len(self.first) == len(self.kinds):
            return matrix, priors
        kept, chances = np.zeros(len(priors), np.uint8), np.zeros(len(priors))
        kept[self.first], chances[self.first] = 1, self.chances(priors)
        return as_matrix(matrix.multiply(kept)), chances
