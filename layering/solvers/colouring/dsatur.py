"""Brélaz's DSATUR in linear time and memory. networkx's is quadratic: 0.7 s for the 961 checks of C2."""

import numpy as np

from ....support import Indices, inline, jit
from ...graph import Graph
from ..slots import Slots


def colour(graph: Graph) -> Slots:
    """A decomposition. The next vertex is always one that sees the most colours."""
    by_degree = np.argsort(np.diff(graph.indptr), kind="stable").astype(np.int32)
    return _colour(graph.indptr, graph.indices, by_degree).reshape(-1, 1)


@jit
def _colour(indptr: Indices, indices: Indices, by_degree: Indices) -> Slots:
    count = len(by_degree)
    colours = np.full(count, -1, np.int32)
    saturation = np.zeros(count, np.int32)
    # A vertex never needs a colour above its degree, so that many flags are enough for it.
    seen = np.zeros(len(indices) + count, np.bool_)
    # Circular lists, one for each saturation s, headed by node count + s.
    after, before = np.arange(2 * count + 1), np.arange(2 * count + 1)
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
    return colours


@inline
def _insert(after: Indices, before: Indices, node: int, predecessor: int) -> None:
    after[node], before[node] = after[predecessor], predecessor
    before[after[node]] = after[predecessor] = node


@inline
def _remove(after: Indices, before: Indices, node: int) -> None:
    after[before[node]], before[after[node]] = after[node], before[node]
