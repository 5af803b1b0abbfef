"""Heavy layers and large cliques, found by local search."""

from typing import Any

import numpy as np

from ....support import below, jit
from ...graph import Graph, Indices, complement, dense_patch, induced
from ..costs import OPERATIONS_PER_SECOND


def heavy_layer(graph: Graph, weights: Indices, seconds: float, rng: np.random.Generator) -> Indices:
    """The heaviest independent set that tabu search finds in this many nominal seconds. It is maximal."""
    budget, seed = int(seconds * OPERATIONS_PER_SECOND), int(rng.integers(2**62))
    return np.flatnonzero(_local_search(graph.indptr, graph.indices, weights.astype(np.int64), budget, seed))


def large_clique(graph: Graph) -> Indices:
    """A clique near the vertex of highest degree: a layer of the complement."""
    patch = dense_patch(graph, int(np.diff(graph.indptr).argmax()), 512)
    apart = complement(induced(graph, patch))
    return patch[heavy_layer(apart, np.ones(len(patch), int), 1e-5 * len(patch), np.random.default_rng(0))]


@jit
def _local_search(indptr: Any, indices: Any, weights: Any, budget: int, seed: int) -> Any:
    n = len(weights)
    inside, best = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    # Entering pushes out the neighbours, so it gains a vertex's weight less theirs.
    gain = weights.copy()
    banned = np.zeros(n, np.int64)
    total = heaviest = work = move = 0
    while work < budget:
        move += 1
        work += n + 40
        first = below(seed, 3 * move, n)
        chosen, most = first, -(2**62)
        if below(seed, 3 * move + 1, 100):
            for i in range(first, first + n):
                v = i - n if i >= n else i
                if gain[v] > most and banned[v] < move:
                    chosen, most = v, gain[v]
        if inside[chosen]:
            continue
        total += gain[chosen]
        inside[chosen], banned[chosen] = True, 2**62
        for u in indices[indptr[chosen] : indptr[chosen + 1]]:
            gain[u] -= weights[chosen]
            if inside[u]:
                inside[u], banned[u] = False, move + 2 + below(seed, 3 * move + 2, 8)
                for w in indices[indptr[u] : indptr[u + 1]]:
                    gain[w] += weights[u]
        work += 3 * (indptr[chosen + 1] - indptr[chosen])
        if total > heaviest:
            heaviest = total
            for v in range(n):
                best[v] = inside[v]
    first = below(seed, 0, n)
    for i in range(first, first + n):
        free = True
        for u in indices[indptr[i % n] : indptr[i % n + 1]]:
            free &= not best[u]
        best[i % n] |= free
    return best
