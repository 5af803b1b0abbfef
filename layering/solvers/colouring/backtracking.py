"""Exhaustive search for a decomposition in k layers. On small sparse graphs it is far quicker than CP-SAT."""

from typing import Any

import numpy as np

from ....support import jit
from ...graph import Graph
from ..costs import OPERATIONS_PER_SECOND
from ..slots import Slots

_MOST_CHECKS, _MOST_LAYERS = 512, 12


def suits(checks: int, k: int) -> bool:
    return checks <= _MOST_CHECKS and k <= _MOST_LAYERS


class Backtracking:
    """Resumable. Once `finished`, `slots` is a decomposition, or None if there is none."""

    def __init__(self, graph: Graph, k: int) -> None:
        n = graph.shape[0]
        self._graph, self._k, self._depth = graph, k, 0
        self._options = np.full((n + 1, n), 2**k - 1, np.uint16)
        self._levels = np.zeros((n + 1, 4), np.int64)
        self._levels[0, 0] = -1
        self._sizes = np.bitwise_count(np.arange(2**k)).astype(np.int64)

    @property
    def finished(self) -> bool:
        return self._depth in (-1, self._graph.shape[0])

    @property
    def slots(self) -> Slots | None:
        if self._depth < self._graph.shape[0]:
            return None
        vertices, layers = self._levels[:-1, 0], self._levels[:-1, 3]
        return layers[np.argsort(vertices)].astype(np.int32).reshape(-1, 1)

    def advance(self, seconds: float) -> float:
        """Work for up to this many nominal seconds, and return those used."""
        graph, budget = self._graph, int(seconds * OPERATIONS_PER_SECOND)
        self._depth, work = _descend(
            graph.indptr,
            graph.indices.view(np.uint32),
            self._sizes,
            self._options,
            self._levels,
            self._depth,
            budget,
        )
        return work / OPERATIONS_PER_SECOND


@jit
def _descend(
    indptr: Any, indices: Any, sizes: Any, options: Any, levels: Any, depth: int, budget: int
) -> tuple[int, int]:
    """`options[d]` holds each vertex's possible layers as a bit set, and 0 once it is placed.

    `levels[d]` is (vertex or −1 if not yet chosen, layers left to try, layers in use, layer being tried).
    """
    n, work = options.shape[1], 0
    while 0 <= depth < n and work < budget:
        if levels[depth, 0] < 0:
            # Branch where there are fewest options, on the vertex that takes most from the others.
            fewest, most = 64, -1
            for v in range(n):
                fewest = min(fewest, sizes[options[depth, v]] or 64)
            for v in range(n):
                mine = options[depth, v]
                if sizes[mine] == fewest:
                    pressure = 0
                    for edge in range(indptr[v], indptr[v + 1]):
                        theirs = options[depth, indices[np.uint64(edge)]]
                        pressure += sizes[mine & theirs] * (1 + (64 >> sizes[theirs]))
                    work += indptr[v + 1] - indptr[v]
                    if pressure > most:
                        levels[depth, 0], most = v, pressure
            # Layers not yet in use are alike, so only the first of them is tried.
            levels[depth, 1] = options[depth, levels[depth, 0]] & ((2 << levels[depth, 2]) - 1)
        v, untried = levels[depth, 0], levels[depth, 1]
        work += n + 20
        if not untried:
            depth -= 1
            continue
        levels[depth, 1], layer = untried & (untried - 1), sizes[(untried & -untried) - 1]
        levels[depth, 3] = layer
        after = options[depth + 1]
        for u in range(n):
            after[u] = options[depth, u]
        after[v], stuck = 0, False
        for edge in range(indptr[v], indptr[v + 1]):
            u = indices[np.uint64(edge)]
            stuck |= after[u] == 1 << layer
            after[u] &= ~(1 << layer)
        if not stuck:
            levels[depth + 1, 0], levels[depth + 1, 2] = -1, max(levels[depth, 2], layer + 1)
            depth += 1
    return depth, work
