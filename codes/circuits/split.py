"""The split model: an error model taken apart by basis, and the tie rows that join the two halves again.

A *part* is what a mechanism does in one basis. Each part has a *tie row*, which says that the part is the sum
of the mechanisms that have it. The idea is GARI's (Maan, Garcia-Herrero, Paler and Savin, arXiv:2510.14060).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from ...support import Flags, Indices, Reals
from ..choices import Model
from ..code import ErrorModel
from ..matrix import Matrix, row_weights
from .bases import find_bases
from .heralds import HeraldFinder, bears_on, find_heralds
from .merging import Twins, distinct_rows, odd_chances, symptoms

TIE_LAYERS = 2
"""A mechanism is in at most one tie row of each basis, so the tie rows of a basis form one layer."""

STRONG_TIES = 0.55
"""Above this `tie_strength`, the other basis decides much of what happened in the observed one. Depolarising
noise has ½ on a code, and less on a circuit."""

NO_PART = -1


def tie_layers(model: Model | None) -> int:
    """The layers that an iteration of this model runs beside those of its cover."""
    return TIE_LAYERS if model == "split" else 0


@dataclass(frozen=True, eq=False)
class Split:
    """An error model taken apart by basis. The first basis has an observable, if any does."""

    twins: Twins
    parts: Matrix
    """Parts × (detectors, then observables); those of the first basis come first."""
    parts_of: Indices
    """For each kind of mechanism, its part in the first basis and in the second, or `NO_PART`."""
    first_parts: int
    in_second: Flags
    """For each detector and then each observable, whether it belongs to the second basis."""

    @classmethod
    def of(cls, source: ErrorModel, in_second: Flags | None = None) -> Self:
        """Split along the given bases, or along those found in the model."""
        twins = Twins.of(source)
        mechanisms = symptoms(source)[twins.first]
        if in_second is None:
            in_second = find_bases(mechanisms, source.hx.shape[0])
        blocks: list[Matrix] = []
        parts_of = np.full((len(twins.first), 2), NO_PART)
        for basis, columns in enumerate((~in_second, in_second)):
            restricted = sparse.csr_array(mechanisms.multiply(columns.astype(np.uint8)))
            restricted.eliminate_zeros()
            present = np.flatnonzero(row_weights(restricted))
            first, kinds = distinct_rows(restricted[present])
            parts_of[present, basis] = kinds + sum(block.shape[0] for block in blocks)
            blocks.append(restricted[present[first]])
        return cls(twins, sparse.vstack(blocks, format="csr"), parts_of, blocks[0].shape[0], in_second)

    def with_heralds(self, source: ErrorModel, find: HeraldFinder = find_heralds) -> Self:
        """The split in which the first basis also has the heralds that tell of its parts."""
        is_detector = np.arange(len(self.in_second)) < source.hx.shape[0]
        mechanisms = symptoms(source)[self.twins.first]
        bearing = self.in_second & is_detector & bears_on(mechanisms, ~self.in_second)
        heralds = find(source, mechanisms, self.twins.chances(source.priors), bearing)
        return self.of(source, self.in_second & ~heralds) if heralds.any() else self

    @property
    def mixed(self) -> Flags:
        """Which kinds of mechanism have a part in each basis."""
        return (self.parts_of != NO_PART).all(axis=1)

    def part_chances(self, priors: Reals) -> Reals:
        """The probability of each part, from that of each mechanism."""
        kinds, bases = np.nonzero(self.parts_of != NO_PART)
        return odd_chances(
            self.parts_of[kinds, bases], self.twins.chances(priors)[..., kinds], self.parts.shape[0]
        )

    def tie_strength(self, priors: Reals) -> float:
        """How surely a part of one basis comes with one certain part of the other, from 0 to 1.

        Each part has a likeliest mixed mechanism. This is their share of the probability of a basis's parts,
        in the basis where it is larger. Under pure Y noise it is 1.
        """
        return float(self.tie_strengths(self.twins.chances(priors)[None])[0])

    def tie_strengths(self, chances: Reals) -> Reals:
        """`tie_strength` for each row of `chances`, which are those of the kinds of mechanism."""
        strengths, mixed = np.zeros(len(chances)), np.flatnonzero(self.mixed)
        for parts in self.parts_of.T if len(mixed) else ():
            by_part = mixed[np.argsort(parts[mixed], kind="stable")]
            starts = np.flatnonzero(np.diff(parts[by_part], prepend=NO_PART))
            likeliest = np.maximum.reduceat(np.take(chances, by_part, axis=1), starts, axis=1).sum(axis=1)
            total = chances.sum(axis=1, where=parts != NO_PART)
            strengths = np.maximum(strengths, likeliest / np.where(total > 0, total, 1))
        return strengths
