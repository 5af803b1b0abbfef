"""Groups of symmetries of a matrix that act *freely*, so that every orbit is as large as the group.

If the checks of an orbit share no bit, they can be updated at once. Each of their inputs is then one orbit of
bits in some order, which a CPU reads from memory in one piece.
"""

import itertools
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....codes import Matrix, from_ones
from ....support import Clock, Indices
from .subgroups import Symmetry, automorphisms, order_of, power_of, rank_among_equals
from .tours import group_of

_DRAWS = 200
"""Random symmetries whose powers are tried. The bb144 circuit has 72 in all, and B1 has 882."""

_MOST_JOINED = 2000
"""Pairs of small groups that are tried as the generators of a larger one."""

_MOST_ENTRIES, _SECONDS = 4 * 10**6, 20.0
"""Of a graph whose symmetries are looked for, and the time for that."""


class FreeOrbits(NamedTuple):
    """Each row is one orbit, and column j has the image of its first entry under member j of the group.

    A bit without any neighbour is in none. In a cyclic group, member j is the power j of a generator.
    """

    checks: Indices
    bits: Indices
    products: Indices
    """Entry (j, s) is the number of the member that applies s and then j."""

    @property
    def order(self) -> int:
        """The number of members of the group."""
        return len(self.products)


def find_free_orbits(
    matrix: Matrix, colours: Indices, ties: Indices, orders: Collection[int], most_noncyclic: int
) -> dict[int, FreeOrbits]:
    """Orbits whose checks share no bit, for as many of these `orders` as are found.

    The group keeps the `colours`, which number the checks and then the bits. It also keeps the `ties`, which
    are pairs of bits, one in each row. It is cyclic if its order is above `most_noncyclic`.
    """
    checks, bits = matrix.shape
    if 2 * (matrix.nnz + len(ties)) > _MOST_ENTRIES:
        return {}
    tied = sparse.coo_array((np.ones(len(ties), np.uint8), tuple(ties.T)), (bits, bits))
    graph = sparse.block_array([[None, matrix], [matrix.T, tied + tied.T]], format="csr")
    kept = np.flatnonzero((np.diff(graph.indptr) > 0) | (np.arange(checks + bits) < checks))
    wanted = {order for order in orders if not checks % order and not len(kept) % order}
    if not wanted:
        return {}

    def orbits_of(group: Indices) -> FreeOrbits | None:
        if (group[1:] == group[0]).any():
            return None
        rows = group[:, group.min(axis=0) == group[0]].T
        products = np.argsort(rows[0])[np.searchsorted(np.sort(rows[0]), group[:, rows[0]])]
        orbits = FreeOrbits(rows[rows[:, 0] < checks], kept[rows[rows[:, 0] >= checks]] - checks, products)
        return orbits if by_orbit(matrix, orbits).max() <= 1 else None

    symmetry = _symmetry(graph[kept][:, kept], np.column_stack([kept < checks, colours[kept]]))
    found: dict[int, FreeOrbits] = {}
    small: dict[bytes, Indices] = {}
    """A generator of each small cyclic group."""
    for generator, order in _powers(symmetry, {*wanted, *range(2, most_noncyclic)}):
        if order > most_noncyclic and order in found:
            continue
        if (group := group_of([generator], order)) is not None and (orbits := orbits_of(group)):
            found.setdefault(order, orbits)
            small |= {np.sort(group, axis=0).tobytes(): generator} if 2 * order <= most_noncyclic else {}
    for group in _joined(list(small.values()), most_noncyclic):
        if len(group) in wanted - found.keys() and (orbits := orbits_of(group)):
            found[len(group)] = orbits
    return {order: orbits for order, orbits in found.items() if order in wanted}


def _symmetry(graph: Matrix, colours: Indices) -> Symmetry:
    """`colours` has a row for each vertex."""
    # Swapping vertices with the same neighbours is of no use and swamps the group. Numbering them forbids it.
    rng, clock = np.random.default_rng(0), Clock(_SECONDS)
    twins = rank_among_equals(graph @ rng.integers(2**40, size=graph.shape[0]))
    kinds = np.unique(np.column_stack([colours, twins]), axis=0, return_inverse=True)[1]
    return Symmetry(graph, clock, rng, automorphisms(graph, kinds.ravel(), clock))


def _powers(symmetry: Symmetry, orders: Collection[int]) -> Iterator[tuple[Indices, int]]:
    """Distinct random symmetries of these orders."""
    seen: set[int] = set()
    for _ in range(_DRAWS if symmetry else 0):
        whole_order = order_of(element := symmetry.element())
        for order in (own for own in orders if not whole_order % own):
            power = power_of(element, whole_order // order)
            if (mark := hash(power.tobytes())) not in seen:
                seen.add(mark)
                yield power, order


def _joined(generators: list[Indices], most: int) -> Iterator[Indices]:
    """The groups of at most so many members that two or three of these generate."""
    choices = itertools.chain.from_iterable(itertools.combinations(generators, count) for count in (2, 3))
    for chosen in itertools.islice(choices, _MOST_JOINED):
        if (group := group_of(chosen, most)) is not None:
            yield group


def by_orbit(matrix: Matrix, orbits: FreeOrbits) -> Matrix:
    """Orbits of checks × bits: how many checks of the orbit hold the bit."""
    count = len(orbits.checks)
    members = from_ones(
        np.arange(count).repeat(orbits.order), orbits.checks.ravel(), (count, matrix.shape[0])
    )
    return members.astype(np.int32) @ matrix
