"""Covers and bounds of a Cartesian product of graphs, from those of its factors."""

from dataclasses import replace

import numpy as np

from ..witness import Witness
from .slots import Slots


def product_slots(first: Slots, second: Slots, k: int) -> Slots:
    """Check (a, b) gets b's layers, shifted by a's first layer, mod k.

    Two checks conflict only if they agree in one factor and conflict in the other. A shift keeps layers of
    `second` apart; those of `first` too if both are decompositions or runs of consecutive layers.
    """
    return ((second[None, :, :] - first[:, None, :1]) % k).reshape(-1, second.shape[1]).astype(np.int32)


def lift(witness: Witness, side: int, counts: tuple[int, int]) -> Witness:
    """A factor's witness, on the copy of that factor where the other's check is 0."""

    def placed(checks: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(check * (1 if side else counts[1]) for check in checks)

    return replace(
        witness,
        checks=counts[0] * counts[1],
        weighting=replace(witness.weighting, checks=placed(witness.weighting.checks)),
        refutations=tuple(replace(r, checks=placed(r.checks)) for r in witness.refutations),
    )
