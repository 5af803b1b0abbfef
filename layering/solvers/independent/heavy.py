"""Heavy layers and large cliques, found by local search."""

import numpy as np

from ....support import Flags, Indices, below, borrowed, inline, jit
from ...graph import Graph, complement, dense_patch, induced
from .. import costs

_CLIQUE_PATCH = 512
"""Checks searched for a clique; their complement is dense."""

_RANDOM_MOVES = 100
"""One move in so many is random, which gets the search out of cycles."""

_NEVER = 2**62


def heavy_layer(graph: Graph, weights: Indices, seconds: float, rng: np.random.Generator) -> Indices:
    """The heaviest independent set that tabu search finds in this many nominal seconds. It is maximal."""
    budget, seed = costs.operations(seconds), int(rng.integers(2**62))
    weights, (inside, best) = weights.astype(np.int64), np.zeros((2, len(weights)), bool)
    # Entering pushes out the neighbours, so it gains a vertex's weight less theirs.
    gain, banned = weights.copy(), np.zeros_like(weights)
    _local_search(graph.indptr, graph.indices, weights, inside, best, gain, banned, budget, seed)
    return np.flatnonzero(best)


def large_clique(graph: Graph, well_joined: bool = False) -> Indices:
    """A clique near the vertex of highest degree: a layer of the complement.

    If `well_joined`, of two that are as large the one with more conflicts is taken.
    """
    degrees = np.diff(graph.indptr).astype(np.int64)
    patch = dense_patch(graph, int(degrees.argmax()), _CLIQUE_PATCH)
    weights = degrees[patch] + degrees.max() * len(patch) + 1 if well_joined else np.ones(len(patch), int)
    apart, seconds = complement(induced(graph, patch)), costs.clique_allowance(len(patch), thorough=True)
    return patch[heavy_layer(apart, weights, seconds, np.random.default_rng(0))]


@jit
def _local_search(
    indptr: Indices,
    indices: Indices,
    weights: Indices,
    inside: Flags,
    best: Flags,
    gain: Indices,
    banned: Indices,
    budget: int,
    seed: int,
) -> None:
    indptr, indices, weights = borrowed((indptr, indices, weights))
    inside, best, gain, banned = borrowed((inside, best, gain, banned))
    count = len(weights)
    total = heaviest = 0
    work = move = 0
    while work < budget:
        move += 1
        work += count + 40
        chosen = below(seed, 3 * move, count)
        if below(seed, 3 * move + 1, _RANDOM_MOVES):
            chosen = _best_to_enter(gain, banned, move, chosen)
        if inside[chosen]:
            continue
        total += gain[chosen]
        inside[chosen], banned[chosen] = True, _NEVER
        for other in indices[indptr[chosen] : indptr[chosen + 1]]:
            gain[other] -= weights[chosen]
            if inside[other]:
                inside[other], banned[other] = False, move + 2 + below(seed, 3 * move + 2, 8)
                for freed in indices[indptr[other] : indptr[other + 1]]:
                    gain[freed] += weights[other]
        work += 3 * (indptr[chosen + 1] - indptr[chosen])
        if total > heaviest:
            heaviest = total
            for vertex in range(count):
                best[vertex] = inside[vertex]
    _make_maximal(indptr, indices, best, below(seed, 0, count))


@inline
def _best_to_enter(gain: Indices, banned: Indices, move: int, first: int) -> int:
    count = len(gain)
    chosen, most = first, -_NEVER
    for turn in range(first, first + count):
        vertex = turn - count if turn >= count else turn
        if gain[vertex] > most and banned[vertex] < move:
            chosen, most = vertex, gain[vertex]
    return chosen


@inline
def _make_maximal(indptr: Indices, indices: Indices, inside: Flags, first: int) -> None:
    for turn in range(first, first + len(inside)):
        vertex, free = turn % len(inside), True
        for other in indices[indptr[vertex] : indptr[vertex + 1]]:
            free &= not inside[other]
        inside[vertex] |= free
