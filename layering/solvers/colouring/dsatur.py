"""Brélaz's DSATUR in linear time and memory. networkx's is quadratic."""

from typing import Any

import numpy as np

from ....support import jit
from ...graph import Graph
from ..slots import Slots


def colour(graph: Graph) -> Slots:
    by_degree = np.argsort(np.diff(graph.indptr), kind="stable").astype(np.int32)
    return _colour(graph.indptr, graph.indices, by_degree).reshape(-1, 1)


@jit
def _colour(indptr: Any, indices: Any, by_degree: Any) -> Any:
    n = len(by_degree)
    colours = np.full(n, -1, np.int32)
    saturation = np.zeros(n, np.int32)
    # A vertex never needs a colour above its degree, so that many flags are enough for it.
    seen = np.zeros(len(indices) + n, np.bool_)
    # Circular lists, one for each saturation s, headed by node n + s.
    after = np.arange(2 * n + 1)
    before = np.arange(2 * n + 1)
    for v in by_degree:
        after[v], before[v] = after[n], n
        before[after[n]] = v
        after[n] = v
    top = 0
    for _ in range(n):
        while after[n + top] == n + top:
            top -= 1
        v = after[n + top]
        after[before[v]], before[after[v]] = after[v], before[v]
        c = 0
        while seen[indptr[v] + v + c]:
            c += 1
        colours[v] = c
        for u in indices[indptr[v] : indptr[v + 1]]:
            if colours[u] >= 0:
                continue
            if c <= indptr[u + 1] - indptr[u]:
                if seen[indptr[u] + u + c]:
                    continue
                seen[indptr[u] + u + c] = True
            after[before[u]], before[after[u]] = after[u], before[u]
            saturation[u] += 1
            head = n + saturation[u]
            after[u], before[u] = head, before[head]
            after[before[head]] = u
            before[head] = u
            top = max(top, saturation[u])
    return colours
