"""Finding the rounds of a circuit in its bare conflict graph.

The answer only suggests which checks to treat alike. A cover built on it is valid whether or not it is right.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ...support import Clock, Indices, Reals
from ..graph import Graph, induced, sources
from .symmetry.subgroups import automorphisms, orbit_labels

_LEAST_ROUNDS = 5
"""Repeating ones. With fewer there is little to gain."""

_END_ROUNDS = 1
"""At each end, so many rounds beside the last are unlike the middle ones."""

_MOST_STRIDES = 64
"""So many guesses at the number of checks in a round are tried."""

BASES = 2
"""The conflict graph has a large component for each basis."""

NO_ROUND = -1
"""In place of the successor of a check that lies outside the middle rounds."""


def next_round(graph: Graph, generators: Callable[[], Sequence[Indices]], clock: Clock) -> Indices | None:
    """For each check, the same check a round later or `NO_ROUND`. None if no rounds are found."""
    listed = _as_listed(graph)
    return _by_isomorphism(graph, generators(), clock) if listed is None else listed


def _as_listed(graph: Graph) -> Indices | None:
    """If detectors are listed round by round, a check's conflicts look the same a fixed number of rows on."""
    count = graph.shape[0]
    marks = np.random.default_rng(0).integers(2**40, size=2 * count)
    looks = sparse.csr_array(
        (marks[graph.indices - sources(graph) + count], graph.indices, graph.indptr), shape=graph.shape
    ).sum(axis=1)
    middle = count // 2
    strides = 1 + np.flatnonzero(looks[middle + 1 : middle + count // _LEAST_ROUNDS + 1] == looks[middle])
    for stride in strides[:_MOST_STRIDES].tolist():
        alike = looks[:-stride] == looks[stride:]
        # One unbroken stretch around the middle, or the likeness is only that of a code's own symmetry.
        first = np.flatnonzero(~np.append(False, alike[:middle]))[-1]
        last = middle + np.flatnonzero(~np.append(alike[middle:], False))[0]
        if last - first >= max(count // 3, (_LEAST_ROUNDS - 1) * stride):
            later = np.full(count, NO_ROUND)
            later[first:last] = np.arange(first, last) + stride
            return later
    return None


def _by_isomorphism(graph: Graph, generators: Sequence[Indices], clock: Clock) -> Indices | None:
    """In any order of rows. The code's symmetry gives a whole end round, and distance from it the others."""
    if not generators:
        return None
    orbits, pieces = orbit_labels(generators, graph.shape[0]), connected_components(graph, directed=False)[1]
    later = np.full(graph.shape[0], NO_ROUND)
    for piece in np.argsort(-np.bincount(pieces))[:BASES]:
        vertices = np.flatnonzero(pieces == piece)
        part = induced(graph, vertices)
        pairs = _shift(part, _rounds(part, orbits[vertices]), clock)
        later[vertices[pairs[0]]] = vertices[pairs[1]]
    return later if (later != NO_ROUND).any() else None


def _rounds(graph: Graph, orbits: Indices) -> Indices:
    def distances(starts: Indices | int) -> Reals:
        return dijkstra(graph, indices=starts, unweighted=True, min_only=True)

    end = int(distances(0).argmax())
    from_end = distances(end)
    # If time can be reversed, the end's orbit also holds the other end.
    end_round = np.flatnonzero((orbits == orbits[end]) & (2 * from_end < from_end.max() + 1))
    return distances(end_round).astype(np.int64)


def _shift(graph: Graph, rounds: Indices, clock: Clock) -> tuple[Indices, Indices]:
    """An isomorphism from the middle rounds but the last to those but the first, which keeps their order."""
    first, last = 1 + _END_ROUNDS, int(rounds.max()) - 1 - _END_ROUNDS
    early, late = (np.flatnonzero((first + shift <= rounds) & (rounds < last + shift)) for shift in (0, 1))
    if last - first + 1 >= _LEAST_ROUNDS and len(early) == len(late):
        # It is an automorphism of the two side by side that swaps them.
        both = sparse.csr_array(sparse.block_diag([induced(graph, early), induced(graph, late)]))
        for images in automorphisms(both, np.append(rounds[early], rounds[late] - 1), clock):
            if (images[: len(early)] >= len(early)).all():
                return early, late[images[: len(early)] - len(early)]
    return early[:0], late[:0]


def folded(later: Indices, period: int) -> Indices:
    """Labels that are equal for checks a whole number of periods apart."""
    ahead = np.arange(len(later))
    for _ in range(period):
        ahead = np.where(ahead == NO_ROUND, NO_ROUND, later[ahead])
    starts = np.flatnonzero(ahead != NO_ROUND)
    links = sparse.coo_array((np.ones(len(starts), bool), (starts, ahead[starts])), shape=(len(later),) * 2)
    return connected_components(links, directed=False)[1]
