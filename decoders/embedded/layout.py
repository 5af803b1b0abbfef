"""Where a core's bits and checks lie in the lanes of vectors.

A *strip* is a row of *slots* for bits, and a *block* is a row of checks that are updated at once. Each input
of a block's checks is a *port*. The files in templates/algorithm use the same words, and explain the three
arrangements.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Self, TypeAlias

import numpy as np
from scipy import sparse

from ...codes import Matrix, distinct_rows, row_weights, transposed
from ...layering import FreeOrbits
from ...support import Indices
from .cores import Core
from .folding import FOLDS, LANES, fold_layer

Arrangement: TypeAlias = Literal["rings", "tiles", "gathering"]

TILE = 8
"""The lanes that one instruction can put in any order."""

SIGNS_A_WORD = 64
"""Without orbits, the syndrome test looks at so many slots at once."""

UNUSED = -1

BLANK = 0
"""The slot that a port reads where a check has no bit. Except in rings, the first strip is kept for that."""


def lanes_for(order: int) -> int:
    """The lanes of the tile or the ring that holds an orbit of this size."""
    return TILE if order <= TILE else -(-order // LANES) * LANES


class Wiring(NamedTuple):
    """The ports of some blocks."""

    starts: Indices
    """Block b has the ports from ``starts[b]`` up to ``starts[b + 1]``."""
    slots: Indices
    """For each port, the slot that each lane reads. Of an orbit, only the first lane is listed."""


@dataclass(frozen=True, eq=False)
class Layout:
    """The places of one core. All rows are padded with `UNUSED`."""

    core: Core
    orbits: FreeOrbits | None
    strips: Indices
    """The bit in each slot. Those of the split model's first basis come first."""
    blocks: Indices
    """The check in each lane. With orbits, those that the syndrome test asks for come first."""
    folds: Indices
    """For each block, the neighbouring lanes that share a check."""
    layers: Sequence[Indices]
    """The blocks of each layer."""

    @classmethod
    def in_orbits(cls, core: Core, orbits: FreeOrbits) -> Self:
        """A strip or a block is one ring, or two tiles. A block may lie in several layers."""
        lanes, loose = lanes_for(orbits.order), np.setdiff1d(np.arange(len(core.bases)), orbits.bits)
        width = max(lanes, LANES)

        def in_strips(rows: Indices, weights: Indices) -> Indices:
            padded = np.pad(rows, ((0, 0), (0, lanes - orbits.order)), constant_values=UNUSED)
            return _in_rows(padded[np.argsort(-weights[rows[:, 0]], kind="stable")].ravel(), width)

        strips = [np.full((int(lanes == TILE), width), UNUSED)]
        for basis in (0, 1):
            rows = (
                orbits.bits[core.bases[orbits.bits[:, 0]] == basis],
                _in_rows(loose[core.bases[loose] == basis], orbits.order),
            )
            strips.append(in_strips(np.vstack(rows), core.tie_weights))
        # The two tiles of a block must lie in the same layers, and be tested alike.
        layer_sets, weights = distinct_rows(transposed(core.cover.membership()))[1], row_weights(core.matrix)
        kinds = (core.tested * len(layer_sets) + layer_sets)[orbits.checks[:, 0]]
        blocks = np.vstack([in_strips(orbits.checks[kinds == kind], weights) for kind in np.unique(kinds)])
        layers = [np.flatnonzero(np.isin(blocks[:, 0], layer)) for layer in core.cover.layers]
        return cls(core, orbits, np.vstack(strips), blocks, np.ones(len(blocks), np.int64), layers)

    @classmethod
    def gathered(cls, core: Core) -> Self:
        """Each layer has blocks of its own. Rows are sorted by weight, so that few ports are blank."""
        weights, bits = row_weights(core.matrix), np.argsort(core.tie_weights, kind="stable")
        strips = [np.full((1, LANES), UNUSED), *(_in_rows(bits[core.bases[bits] == own]) for own in (0, 1))]
        layers = [np.array(layer, np.int64) for layer in core.cover.layers]
        layers = [own[np.argsort(-weights[own], kind="stable")] for own in layers]
        # Messages can move between the blocks of a check only if those have the same fold.
        choices = [FOLDS] if core.cover.t == 1 else [(fold,) for fold in FOLDS]
        priced = ([fold_layer(own, weights, folds) for own in layers] for folds in choices)
        by_layer = [blocks for _, blocks in min(priced, key=lambda own: sum(cost for cost, _ in own))]
        blocks = [block for own in by_layer for block in own]
        return cls(
            core,
            None,
            _in_rows(np.vstack(strips).ravel(), SIGNS_A_WORD).reshape(-1, LANES),
            np.vstack([_in_rows(block.checks.repeat(block.fold)) for block in blocks]),
            np.array([block.fold for block in blocks]),
            np.split(np.arange(len(blocks)), np.cumsum([len(own) for own in by_layer])[:-1]),
        )

    @property
    def arrangement(self) -> Arrangement:
        """How a port is read."""
        return "gathering" if self.orbits is None else "tiles" if self.orbits.order <= TILE else "rings"

    @property
    def width(self) -> int:
        """The slots of a strip, and the lanes of a block."""
        return int(self.strips.shape[1])

    @property
    def orbit_lanes(self) -> int:
        """The lanes that are read together."""
        return 1 if self.orbits is None else lanes_for(self.orbits.order)

    @property
    def first_strip(self) -> int:
        """The first that is not kept blank."""
        return int(self.arrangement != "rings")

    @property
    def first_basis_strips(self) -> int:
        """The number of strips before those of the second basis."""
        return self.first_strip + int(np.sum(self.core.bases[self.strips[self.first_strip :, 0]] == 0))

    @cached_property
    def slot_of(self) -> Indices:
        """The slot of each bit."""
        return places_in(self.strips)

    @cached_property
    def wiring(self) -> Wiring:
        """The ports of the blocks."""
        return self._wired(self.core.matrix, self.blocks, self.folds, self.slot_of)

    @cached_property
    def mixed_slots(self) -> Indices:
        """The slot of each mixed mechanism. Those that the first tie layer reads in turn lie in turn."""
        orbits, places = np.divmod(self.slot_of[self.core.ties], self.orbit_lanes)
        # The mechanisms of one orbit join the same two orbits of parts, by the same member of the group.
        quotients = np.argsort([[0]] if self.orbits is None else self.orbits.products, axis=1)
        kinds = np.column_stack([orbits[:, 1], orbits[:, 0], quotients[places[:, 1], places[:, 0]]])
        numbers = np.unique(kinds, axis=0, return_inverse=True)[1].ravel()
        return self.first_strip * self.width + numbers * self.orbit_lanes + places[:, 1]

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
        return self._wired(rows, self.strips, np.ones(len(self.strips), np.int64), self.mixed_slots)

    def _wired(self, matrix: Matrix, blocks: Indices, folds: Indices, slot_of: Indices) -> Wiring:
        blocks = blocks[:, :: self.orbit_lanes]
        numbers, lanes = np.nonzero((blocks != UNUSED) & (np.arange(blocks.shape[1]) % folds[:, None] == 0))
        rows = matrix[blocks[numbers, lanes]]
        row_of_one = np.arange(len(numbers)).repeat(row_weights(rows))
        blocks_of_ones = numbers[row_of_one]
        ports, offsets = np.divmod(np.arange(rows.nnz) - rows.indptr[row_of_one], folds[blocks_of_ones])
        weights = np.zeros(len(blocks), np.int64)
        np.maximum.at(weights, blocks_of_ones, ports + 1)
        starts = np.append(0, np.cumsum(weights))
        slots = np.full((starts[-1], blocks.shape[1]), BLANK)
        slots[starts[blocks_of_ones] + ports, lanes[row_of_one] + offsets] = slot_of[rows.indices]
        return Wiring(starts, slots)


def places_in(rows: Indices) -> Indices:
    """The first place at which each of the numbers 0, 1, … stands, counted through all the rows."""
    numbers, places = np.unique(rows, return_index=True)
    return places[numbers != UNUSED]


def _in_rows(items: Indices, length: int = LANES) -> Indices:
    return np.pad(items, (0, -len(items) % length), constant_values=UNUSED).reshape(-1, length)
