"""Finding the heralds of an error model: detectors that flag one noisy spot, as an erasure's does.

A herald belongs to neither basis, and is as useful to both. It is told from a syndrome measurement by its
mechanisms. Apart from the herald itself, they flip what the Paulis on that spot flip, and so with the
identity they form a group.
"""

import itertools

import numpy as np

from ...support import Flags
from ..matrix import Matrix, row_weights, supports, transposed

_MOST_MECHANISMS = 16
"""The Paulis on two qubits."""


def find_heralds(mechanisms: Matrix, candidates: Flags, observed: Flags) -> Flags:
    """Which `candidates`, among the columns of `mechanisms`, herald a flip of an `observed` column."""
    by_column = transposed(mechanisms)
    touches_observed = mechanisms.astype(np.int64) @ observed > 0
    telling = by_column.astype(np.int64) @ touches_observed > 0
    heralds = np.zeros(len(candidates), bool)
    for column in np.flatnonzero(
        candidates & telling & (row_weights(by_column) <= _MOST_MECHANISMS)
    ).tolist():
        own = by_column.indices[by_column.indptr[column] : by_column.indptr[column + 1]]
        effects = {frozenset(flipped) - {column} for flipped in [[], *supports(mechanisms[own])]}
        heralds[column] = all(one ^ other in effects for one, other in itertools.combinations(effects, 2))
    return heralds
