"""Cyclic symmetries of a matrix that arrange its checks and bits in *rings* of one length.

A ring is a cycle of the symmetry. If the checks of a ring share no bit, they can be updated at once, and each
of their inputs is a ring of bits, turned by some places. A CPU reads that from memory in one piece.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....codes import Matrix, from_ones
from ....support import Clock, Indices
from .subgroups import Symmetry, automorphisms, orbit_labels, order_of, power_of, rank_among_equals

_DRAWS = 200
"""Random symmetries whose powers are tried. The bb144 circuit has 72 in all, and B1 has 882."""

_MOST_ENTRIES, _SECONDS = 4 * 10**6, 20.0
"""Of a graph whose symmetries are looked for, and the time for that."""


class Rings(NamedTuple):
    """Each row is one ring, in the order of the symmetry. A bit without any neighbour is in none."""

    checks: Indices
    bits: Indices


def find_rings(matrix: Matrix, colours: Indices, ties: Indices, lengths: Collection[int]) -> dict[int, Rings]:
    """Rings of as many of these `lengths` as are found, whose checks share no bit.

    The symmetry keeps the `colours`, which number the checks and then the bits. It also keeps the `ties`,
    which are pairs of bits, one in each row.
    """
    checks, bits = matrix.shape
    if 2 * (matrix.nnz + len(ties)) > _MOST_ENTRIES:
        return {}
    tied = sparse.coo_array((np.ones(len(ties), np.uint8), tuple(ties.T)), (bits, bits))
    graph = sparse.block_array([[None, matrix], [matrix.T, tied + tied.T]], format="csr")
    kept = np.flatnonzero((np.diff(graph.indptr) > 0) | (np.arange(checks + bits) < checks))
    graph, possible = (
        graph[kept][:, kept],
        [own for own in lengths if not checks % own and not len(kept) % own],
    )
    if not possible:
        return {}
    # Swapping vertices with the same neighbours is of no use and swamps the group. Numbering them forbids it.
    rng, clock = np.random.default_rng(0), Clock(_SECONDS)
    twins = rank_among_equals(graph @ rng.integers(2**40, size=len(kept)))
    kinds = np.unique(np.column_stack([kept < checks, colours[kept], twins]), axis=0, return_inverse=True)[1]
    symmetry = Symmetry(graph, clock, rng, automorphisms(graph, kinds.ravel(), clock))
    found: dict[int, Rings] = {}
    for _ in range(_DRAWS if symmetry else 0):
        order = order_of(element := symmetry.element())
        for length in (own for own in possible if own not in found and not order % own):
            cycles = _cycles(power_of(element, order // length), length)
            if cycles is not None:
                of_checks = cycles[:, 0] < checks
                rings = Rings(cycles[of_checks], kept[cycles[~of_checks]] - checks)
                if by_ring(matrix, rings).max() <= 1:
                    found[length] = rings
    return found


def _cycles(permutation: Indices, length: int) -> Indices | None:
    """A row for each cycle, or None unless they all have this length."""
    _, firsts, sizes = np.unique(
        orbit_labels([permutation], len(permutation)), return_index=True, return_counts=True
    )
    if (sizes != length).any():
        return None
    columns = [firsts]
    while len(columns) < length:
        columns.append(permutation[columns[-1]])
    return np.column_stack(columns)


def by_ring(matrix: Matrix, rings: Rings) -> Matrix:
    """Rings of checks × bits: how many checks of the ring hold the bit."""
    count, length = rings.checks.shape
    members = from_ones(np.repeat(np.arange(count), length), rings.checks.ravel(), (count, matrix.shape[0]))
    return members.astype(np.int32) @ matrix
