"""The conflict graph's symmetries, as random subgroups and the quotients by their orbits."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ....support import Clock, Indices, automorphism_generators, jit, orbit_of
from ...graph import Graph, are_layers, quotient

_MAX_VERTICES, _MAX_ENTRIES, _MAX_COMPONENTS = 30_000, 10**6, 256
"""Past these, BLISS seldom finishes within a search's time."""

_BLISS_SECONDS = 10.0
"""The longest wait for the automorphisms, if that is under half of the time left."""

_GENERATOR_COUNTS = (1, 1, 2, 2, 3)
"""A random subgroup draws its number of generators from these. More would mostly give the whole group."""

_UNPOWERED, _HIGHEST_POWER = 0.3, 2000
"""The chance that a random element is taken as it is; and otherwise the limit on its power."""

_DRAWS, _KEPT_EDGES = 4, 2 * 10**7
"""Tries for a new quotient, and the memory that the known ones may take."""


@dataclass(frozen=True, eq=False)
class Quotient:
    """Orbits that are layers themselves, as vertices: check i lies in orbit ``labels[i]``."""

    graph: Graph
    labels: Indices

    @property
    def weights(self) -> Indices:
        """The checks in each orbit."""
        return np.bincount(self.labels)


def orbit_labels(permutations: Sequence[Indices], count: int) -> Indices:
    """The orbit of each of `count` vertices, numbered from 0."""
    labels = np.full(count, -1, np.int32)
    _orbits(np.array(permutations, np.int32).reshape(-1, count), labels, np.empty(count, np.int32))
    return labels


@jit
def _orbits(permutations: Indices, labels: Indices, stack: Indices) -> None:
    found = 0
    for first in range(len(labels)):
        if labels[first] >= 0:
            continue
        labels[first] = found
        stack[0], depth = first, 1
        while depth:
            depth -= 1
            for image in permutations[:, stack[depth]]:
                if labels[image] < 0:
                    labels[image], stack[depth] = found, image
                    depth += 1
        found += 1


def order_of(permutation: Indices, among: Indices | slice = slice(None)) -> int:
    """The least power of a permutation that leaves these vertices in place."""
    cycles = orbit_labels([permutation], len(permutation))
    return math.lcm(*np.unique(np.bincount(cycles)[cycles[among]]).tolist())


def images(layer: Indices, permutations: Sequence[Indices], most: int) -> list[Indices] | None:
    """The distinct images of a layer under the group that the permutations generate; None if over `most`."""
    start = np.sort(layer).astype(np.int32)
    every = orbit_of(start, lambda current: (np.sort(own[current]) for own in permutations))
    found = list(itertools.islice(every, most + 1))
    return found if len(found) <= most else None


class Symmetry:
    """False if the graph has no automorphism, or is too large to look for one."""

    def __init__(
        self, graph: Graph, clock: Clock, rng: np.random.Generator, known: list[Indices] | None = None
    ) -> None:
        self._graph, self._rng = graph, rng
        self.generators = _generators(graph, clock) if known is None else known
        self._mixed = [*self.generators] * (2 if len(self.generators) > 3 else 4)
        for _ in range(10 * len(self._mixed)):
            self.element()
        self._quotients: dict[bytes, Quotient] = {}

    def __bool__(self) -> bool:
        return bool(self.generators)

    def element(self) -> Indices:
        """A random member of the group, by product replacement, which is a walk on generating sets."""
        i, j = self._rng.permutation(len(self._mixed))[:2]
        self._mixed[i] = self._mixed[i][self._mixed[j]]
        return self._mixed[i]

    def subgroup(self) -> list[Indices]:
        """Generators of a random subgroup. Taking powers makes the small ones as likely as the large."""
        chosen = []
        for _ in range(_GENERATOR_COUNTS[self._rng.integers(len(_GENERATOR_COUNTS))]):
            element = self.element()
            order = order_of(element)
            divisors = [d for d in range(1, min(order, _HIGHEST_POWER)) if order % d == 0] or [1]
            unpowered = self._rng.random() < _UNPOWERED
            chosen.append(power_of(element, 1 if unpowered else divisors[self._rng.integers(len(divisors))]))
        return chosen

    def random_quotient(self) -> Quotient | None:
        """The quotient by a random subgroup, or after some unlucky draws by one found before."""
        graph = self._graph
        for _ in range(_DRAWS):
            labels = orbit_labels(self.subgroup(), graph.shape[0])
            key = labels.tobytes()
            if key not in self._quotients and len(self._quotients) * graph.nnz < _KEPT_EDGES:
                proper = labels.max() + 1 < len(labels)
                if proper and are_layers(graph, labels):
                    self._quotients[key] = Quotient(quotient(graph, labels), labels)
            if key in self._quotients:
                return self._quotients[key]
        known = list(self._quotients.values())
        return known[self._rng.integers(len(known))] if known else None


def _generators(graph: Graph, clock: Clock) -> list[Indices]:
    count = graph.shape[0]
    if count > _MAX_VERTICES or graph.nnz > _MAX_ENTRIES:
        return []
    if np.count_nonzero(np.bincount(connected_components(graph)[1]) > 1) > _MAX_COMPONENTS:
        return []
    # Swapping checks with the same neighbours is of no use and swamps the group. Numbering them forbids it.
    marks = np.random.default_rng(0).integers(2**40, size=count)
    around = graph @ marks
    colours = rank_among_equals(around) + rank_among_equals(around + marks)
    return automorphisms(graph, colours, clock)


def automorphisms(graph: Graph, colours: Indices, clock: Clock) -> list[Indices]:
    """Generators of those that keep the colours; none if that takes too long."""
    edges, seconds = np.column_stack(sparse.triu(graph).coords), min(_BLISS_SECONDS, clock.remaining / 2)
    found = automorphism_generators(edges.tolist(), colours.tolist(), seconds, lambda: clock.remaining > 0)
    if found is None:
        clock.lapses.append("the search for symmetries failed or ran out of time")
    return [np.array(permutation, np.int32) for permutation in found or ()]


def rank_among_equals(values: Indices) -> Indices:
    """For each value, how many equal ones come before it."""
    order = np.argsort(values, kind="stable")
    rank = np.empty(len(values), np.int64)
    rank[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return rank


def power_of(permutation: Indices, exponent: int) -> Indices:
    """The permutation, applied so many times."""
    result: Indices = np.arange(len(permutation), dtype=np.int32)
    while exponent:
        result = permutation[result] if exponent & 1 else result
        permutation, exponent = permutation[permutation], exponent >> 1
    return result
