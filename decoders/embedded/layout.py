"""Where a core's bits and checks lie in the lanes of vectors.

A *strip* is a row of *slots* for bits, and a *block* is a row of checks that are updated at once. Each input
of a block's checks is a *port*. templates/source.c.j2 uses the same words.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from ...codes import Matrix, row_weights
from ...layering import Rings
from ...support import Indices
from .cores import Core

LANES = 16
"""Of the widest vector. Every strip has a multiple of this, so that the tables suit all of the C's paths."""

UNUSED = -1

BLANK = 0
"""The slot that a port reads where a check has no bit. Without rings, the first strip is kept for it."""


def width_for(ring: int) -> int:
    """The slots of a strip that holds a ring of this length."""
    return -(-ring // LANES) * LANES


class Wiring(NamedTuple):
    """The ports of some blocks."""

    starts: Indices
    """Block b has the ports from ``starts[b]`` up to ``starts[b + 1]``."""
    slots: Indices
    """For each port, the slot that each lane reads. With rings, only the first lane is listed."""


@dataclass(frozen=True, eq=False)
class Layout:
    """The places of one core. All rows are padded with `UNUSED`."""

    core: Core
    ring: int | None
    strips: Indices
    """The bit in each slot. Those of the split model's first basis come first."""
    blocks: Indices
    """The check in each lane. With rings, those that the syndrome test asks for come first."""
    layers: list[Indices]
    """The blocks of each layer."""

    @classmethod
    def in_rings(cls, core: Core, rings: Rings) -> Self:
        """Each ring is a strip or a block. A block may lie in several layers."""
        length = rings.checks.shape[1]
        width, loose = width_for(length), np.setdiff1d(np.arange(len(core.bases)), rings.bits)
        strips = [
            _padded(rows, width)
            for basis in (0, 1)
            for rows in (
                rings.bits[core.bases[rings.bits[:, 0]] == basis],
                _in_rows(loose[core.bases[loose] == basis], length),
            )
        ]
        blocks = rings.checks[np.argsort(core.tested[rings.checks[:, 0]], kind="stable")]
        layers = [np.flatnonzero(np.isin(blocks[:, 0], layer)) for layer in core.cover.layers]
        return cls(core, length, np.vstack(strips), _padded(blocks, width), layers)

    @classmethod
    def gathered(cls, core: Core) -> Self:
        """Each layer has blocks of its own. Rows are sorted by weight, so that few ports are blank."""
        weights, mixed = row_weights(core.matrix), np.bincount(core.ties.ravel(), minlength=len(core.bases))
        bits = np.argsort(mixed, kind="stable")
        strips = [np.full((1, LANES), UNUSED), *(_in_rows(bits[core.bases[bits] == own]) for own in (0, 1))]
        checks = (np.array(layer, np.int64) for layer in core.cover.layers)
        blocks = [_in_rows(own[np.argsort(-weights[own], kind="stable")]) for own in checks]
        ends = np.cumsum([len(own) for own in blocks])
        return cls(core, None, np.vstack(strips), np.vstack(blocks), np.split(np.arange(ends[-1]), ends[:-1]))

    @property
    def width(self) -> int:
        """The slots of a strip, and the lanes of a block."""
        return int(self.strips.shape[1])

    @cached_property
    def slot_of(self) -> Indices:
        """The slot of each bit."""
        return places_in(self.strips)

    @property
    def first_basis_strips(self) -> int:
        """The number of strips before those of the second basis."""
        return int(
            np.count_nonzero((self.strips[:, 0] == UNUSED) | (self.core.bases[self.strips[:, 0]] == 0))
        )

    @cached_property
    def wiring(self) -> Wiring:
        """The ports of the blocks."""
        return self._wired(self.core.matrix, self.blocks, self.slot_of)

    @cached_property
    def mixed_slots(self) -> Indices:
        """The slot of each mixed mechanism. Those that the first tie layer reads in turn lie in turn."""
        strips, places = np.divmod(self.slot_of[self.core.ties], self.width)
        if self.ring is None:
            return LANES + np.argsort(np.lexsort((places[:, 1], strips[:, 1])))
        kinds = np.column_stack([strips[:, 1], strips[:, 0], (places[:, 0] - places[:, 1]) % self.ring])
        return np.unique(kinds, axis=0, return_inverse=True)[1].ravel() * self.width + places[:, 1]

    @property
    def mixed_strips(self) -> int:
        """The strips that the mixed mechanisms take."""
        return int(self.mixed_slots.max(initial=BLANK)) // self.width + 1

    @cached_property
    def tie_wiring(self) -> Wiring:
        """The ports of the tie rows, of which each strip has a block."""
        ties = self.core.ties
        ones = np.ones(ties.size, np.uint8), (ties.ravel(), np.repeat(np.arange(len(ties)), 2))
        rows = sparse.csr_array(ones, (len(self.core.bases), len(ties)))
        return self._wired(rows, self.strips, self.mixed_slots)

    def _wired(self, matrix: Matrix, blocks: Indices, slot_of: Indices) -> Wiring:
        blocks = blocks if self.ring is None else blocks[:, :1]
        numbers, lanes = np.nonzero(blocks != UNUSED)
        rows = matrix[blocks[numbers, lanes]]
        weights, heaviest = row_weights(rows), np.zeros(len(blocks), np.int64)
        np.maximum.at(heaviest, numbers, weights)
        starts = np.append(0, np.cumsum(heaviest))
        ports = np.repeat(starts[numbers] - rows.indptr[:-1], weights) + np.arange(rows.nnz)
        slots = np.full((starts[-1], blocks.shape[1]), BLANK)
        slots[ports, np.repeat(lanes, weights)] = slot_of[rows.indices]
        return Wiring(starts, slots)


def places_in(rows: Indices) -> Indices:
    """The first place at which each of the numbers 0, 1, … stands, counted through all the rows."""
    numbers, places = np.unique(rows, return_index=True)
    return places[numbers != UNUSED]


def _in_rows(items: Indices, length: int = LANES) -> Indices:
    return np.pad(items, (0, -len(items) % length), constant_values=UNUSED).reshape(-1, length)


def _padded(rows: Indices, width: int) -> Indices:
    return np.pad(rows, ((0, 0), (0, width - rows.shape[1])), constant_values=UNUSED)
