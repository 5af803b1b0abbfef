"""The capacity of a symmetric graph, by branching on orbits of checks and of pairs.

Suppose that no layer above the capacity holds the checks v and u. Then none holds any image of that pair, so
all those may be added as conflicts, and the later cases shrink fast. Once every partner of v is ruled out,
no such layer holds v or any image of it. This is true of any group that keeps the weights, transitive or not.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numba import int64
from scipy import sparse

from ....support import Flags, Indices, jit
from ...graph import Graph
from .. import costs
from ..symmetry.subgroups import orbit_labels
from .capacity import Proof


class Case(NamedTuple):
    """The layers that hold `pair`. Their other checks are among `rest`, and avoid its `conflicts`."""

    pair: Indices
    rest: Indices
    conflicts: Flags


def cases(graph: Graph, weights: Indices, generators: Sequence[Indices]) -> Iterator[Case]:
    """Split the search for a heavy layer into cases that are distinct under the symmetry.

    If a layer of two checks or more is above some weight, then so is one in these cases.
    """
    adjacent, labels = graph.toarray(), orbit_labels(generators, graph.shape[0])
    alive = weights > 0
    # The orbit that carries most weight is in most heavy layers, so the rest is easiest without it.
    for orbit in np.argsort(-np.bincount(labels, weights), kind="stable"):
        first = int(np.argmax(labels == orbit))
        while alive[first]:
            partners = alive & ~adjacent[first]
            partners[first] = False
            if not partners.any():
                break
            second = _tightest_partner(adjacent, partners, weights)
            partners[second] = False
            rest = np.flatnonzero(partners & ~adjacent[second])
            yield Case(np.array([first, second]), rest, adjacent[np.ix_(rest, rest)])
            _forbid_images(adjacent, first, second, np.array(generators, np.int32).reshape(-1, len(alive)))
        alive &= labels != orbit


def _tightest_partner(adjacent: Flags, partners: Flags, weights: Indices) -> int:
    """The one that rules out most for its weight: small cases go first, while there is least to help."""
    candidates = np.flatnonzero(partners)
    lost = adjacent[np.ix_(candidates, candidates)] @ weights[candidates]
    return int(candidates[np.argmax(lost / weights[candidates])])


@jit
def _forbid_images(adjacent: Flags, first: int, second: int, generators: Indices) -> None:
    pending = [(first, second)]
    adjacent[first, second] = adjacent[second, first] = True
    while pending:
        one, other = pending.pop()
        for images in generators:
            u, v = int64(images[one]), int64(images[other])
            if not adjacent[u, v]:
                adjacent[u, v] = adjacent[v, u] = True
                pending.append((u, v))


class OrbitalProof:
    """Like `Proof`, for `generators` that are automorphisms and keep the weights."""

    def __init__(self, graph: Graph, weights: Indices, capacity: int, generators: Sequence[Indices]) -> None:
        self._weights, self._cases = weights, cases(graph, weights, generators)
        self._open: tuple[Case, Proof] | None = None
        self.finished = False
        self.capacity = max(int(capacity), int(weights.max()))
        self.layer: Indices = np.array([weights.argmax()] if self.capacity > capacity else [], np.int64)

    def advance(self, seconds: float) -> float:
        """Work for about this many nominal seconds, and return those used."""
        if self._open is None:
            return self._next_case()
        case, proof = self._open
        used, of_pair = proof.advance(seconds), int(self._weights[case.pair].sum())
        if of_pair + proof.capacity > self.capacity:
            self.capacity, self.layer = of_pair + proof.capacity, np.append(case.pair, case.rest[proof.layer])
        if proof.finished:
            self._open = None
        return used

    def _next_case(self) -> float:
        case = next(self._cases, None)
        if case is None:
            self.finished = True
            return 0
        of_pair = int(self._weights[case.pair].sum())
        if of_pair > self.capacity:
            self.capacity, self.layer = of_pair, case.pair
        if of_pair + self._weights[case.rest].sum() > self.capacity:
            self._open = (
                case,
                Proof(sparse.csr_array(case.conflicts), self._weights[case.rest], self.capacity - of_pair),
            )
        return costs.orbital_case(len(case.rest))


def capacity_proof(
    graph: Graph, weights: Indices, capacity: int, generators: Sequence[Indices]
) -> Proof | OrbitalProof:
    """By orbits if there is any symmetry."""
    return (
        OrbitalProof(graph, weights, capacity, generators)
        if len(generators)
        else Proof(graph, weights, capacity)
    )
