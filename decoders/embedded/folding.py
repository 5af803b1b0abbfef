"""Sharing out the checks of a layer among blocks, where no symmetry does that.

A block with the *fold* f gives each of its checks f lanes, and so has a port for every f bits of its heaviest
check. A small layer fills its lanes that way, and checks of very different weights need not share a block.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...support import Indices

LANES = 16
"""Of the widest vector. Every block has a multiple of this, so that the tables suit all of the C's paths."""

FOLDS = (1, 2, 4, 8, 16)

_BLOCK_COST, _EXCHANGE_COST, _PORT_COST = 90, 12, 110
"""About the instructions of an update: for a block, for each doubling of its fold, and for each port."""


class Folded(NamedTuple):
    """The checks of one block."""

    checks: Indices
    fold: int


def fold_layer(checks: Indices, weights: Indices, folds: Sequence[int]) -> tuple[int, list[Folded]]:
    """The least cost of a layer under these folds, and its blocks. The heaviest checks must come first."""
    heaviest, costs = weights[checks].tolist(), [0] * (len(checks) + LANES)
    best = [1] * len(checks)
    for first in reversed(range(len(checks))):
        costs[first], best[first] = min(
            (_cost(heaviest[first], fold) + costs[first + LANES // fold], fold) for fold in folds
        )
    blocks, first = [], 0
    while first < len(checks):
        blocks.append(Folded(checks[first : first + LANES // best[first]], best[first]))
        first += LANES // best[first]
    return costs[0], blocks


def _cost(weight: int, fold: int) -> int:
    return _BLOCK_COST + _EXCHANGE_COST * FOLDS.index(fold) + _PORT_COST * -(-weight // fold)
