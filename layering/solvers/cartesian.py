"""Conflict graphs that are Cartesian products: their covers and bounds, from those of two small factors."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...codes import Matrix
from ...support import Indices
from ..witness import Witness
from .slots import Slots


@dataclass(frozen=True, eq=False)
class Product:
    """Check c has the coordinates `coordinates[c]`: a row of each of the two `factors`.

    Two checks conflict only if they agree in one coordinate and conflict in the other. Row r of factor i is,
    as far as conflicts go, check `copies[i][r]`.
    """

    factors: tuple[Matrix, Matrix]
    coordinates: Indices
    copies: tuple[Indices, Indices]

    @classmethod
    def in_order(cls, first: Matrix, second: Matrix) -> Self:
        """The product whose check ``a * len(second) + b`` joins rows a and b."""
        rows, columns = first.shape[0], second.shape[0]
        return cls((first, second), grid(rows, columns), (np.arange(rows) * columns, np.arange(columns)))

    def lift(self, witness: Witness, side: int) -> Witness:
        """A factor's witness, on that factor's copy."""

        def placed(checks: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(self.copies[side][list(checks)].tolist())

        return replace(
            witness,
            checks=len(self.coordinates),
            weighting=replace(witness.weighting, checks=placed(witness.weighting.checks)),
            refutations=tuple(replace(claim, checks=placed(claim.checks)) for claim in witness.refutations),
        )


def grid(rows: int, columns: int) -> Indices:
    """All pairs of coordinates, the second running fastest."""
    return np.indices((rows, columns)).reshape(2, -1).T


def product_slots(first: Slots, second: Slots, k: int, coordinates: Indices) -> Slots:
    """Check (a, b) gets b's layers, shifted by a's first layer, mod k.

    A shift keeps the layers of `second` apart; those of `first` too if both are decompositions or runs of
    consecutive layers.
    """
    return ((second[coordinates[:, 1]] - first[coordinates[:, 0], :1]) % k).astype(np.int32)
