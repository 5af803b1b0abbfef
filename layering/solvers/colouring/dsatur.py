"""Brélaz's DSATUR in linear time and memory. networkx's is quadratic: 0.7 s for the 961 checks of C2."""

import numpy as np

from ....support import Flags, Indices, borrowed, inline, jit
from ...graph import Graph
from ..slots import Slots


def colour(graph: Graph) -> Slots:
    """A decomposition. The next vertex is always one that sees the most colours."""
    by_degree = np.argsort(np.diff(graph.indptr), kind="stable").astype(np.int32)
    count = len(by_degree)
    colours, saturation = np.full(count, -1, np.int32), np.zeros(count, np.int32)
    # A vertex never needs a colour above its degree, so that many flags are enough for it.
    seen = np.zeros(graph.nnz + count, bool)
    # Circular lists, one for each saturation s, headed by node count + s.
    after, before = np.arange(2 * count + 1), np.arange(2 * count + 1)
    _colour(graph.indptr, graph.indices, by_degree, colours, saturation, seen, after, before)
    return colours.reshape(-1, 1)


@jit
def _colour(
    indptr: Indices,
    indices: Indices,
    by_degree: Indices,
    colours: Indices,
    saturation: Indices,
    seen: Flags,
    after: Indices,
    before: Indices,
) -> None:
    indptr, indices, by_degree, colours = borrowed((indptr, indices, by_degree, colours))
    saturation, seen, after, before = borrowed((saturation, seen, after, before))
    count = len(by_degree)
    for vertex in by_degree:
        _insert(after, before, vertex, count)
    top = 0
    for _ in range(count):
        while after[count + top] == count + top:
            top -= 1
        vertex = after[count + top]
        _remove(after, before, vertex)
        chosen = 0
        while seen[indptr[vertex] + vertex + chosen]:
            chosen += 1
        colours[vertex] = chosen
        for other in indices[indptr[vertex] : indptr[vertex + 1]]:
            if colours[other] >= 0:
                continue
            if chosen <= indptr[other + 1] - indptr[other]:
                if seen[indptr[other] + other + chosen]:
                    continue
                seen[indptr[other] + other + chosen] = True
            saturation[other] += 1
            _remove(after, before, other)
            _insert(after, before, other, before[count + saturation[other]])
            top = max(top, saturation[other])


@inline
def _insert(after: Indices, before: Indices, node: int, predecessor: int) -> None:
    after[node], before[node] = after[predecessor], predecessor
    before[after[node]] = after[predecessor] = node


@inline
def _remove(after: Indices, before: Indices, node: int) -> None:
    after[before[node]], before[after[node]] = after[node], before[node]
