"""Exhaustive search for a decomposition in k layers. On small sparse graphs it is far quicker than CP-SAT."""

import numpy as np

from ....support import Indices, borrowed, inline, jit
from ...graph import Graph
from .. import costs
from ..slots import Slots

_MOST_CHECKS, _MOST_LAYERS = 512, 12
"""The stack is quadratic in the checks, and a table has an entry for each set of layers."""

_VERTEX, _UNTRIED, _IN_USE, _LAYER = range(4)
"""A level holds its vertex or −1, the layers left to try, the layers in use, and the one being tried."""


def suits(checks: int, k: int) -> bool:
    """Whether the question is small enough to ask."""
    return checks <= _MOST_CHECKS and k <= _MOST_LAYERS


class Backtracking:
    """A resumable, exhaustive search for a decomposition into k layers.

    Once `finished`, `slots` is one, or None if there is none.
    """

    def __init__(self, graph: Graph, k: int) -> None:
        count = graph.shape[0]
        self._graph = graph
        self._depth = 0
        self._options = np.full((count + 1, count), 2**k - 1, np.uint16)
        self._levels = np.zeros((count + 1, 4), np.int64)
        self._levels[0, _VERTEX] = -1
        self._sizes = np.bitwise_count(np.arange(2**k)).astype(np.int64)

    @property
    def finished(self) -> bool:
        """Whether a decomposition was found, or all were ruled out."""
        return self._depth in (-1, self._graph.shape[0])

    @property
    def slots(self) -> Slots | None:
        """The decomposition, if one was found."""
        if self._depth < self._graph.shape[0]:
            return None
        vertices, layers = self._levels[:-1, _VERTEX], self._levels[:-1, _LAYER]
        return layers[np.argsort(vertices)].astype(np.int32).reshape(-1, 1)

    def advance(self, seconds: float) -> float:
        """Work for up to this many nominal seconds, and return those used."""
        indptr, indices = self._graph.indptr, self._graph.indices
        budget = costs.operations(seconds)
        self._depth, work = _descend(
            indptr, indices, self._sizes, self._options, self._levels, self._depth, budget
        )
        return costs.seconds(work)


@jit
def _descend(
    indptr: Indices,
    indices: Indices,
    sizes: Indices,
    options: Indices,
    levels: Indices,
    depth: int,
    budget: int,
) -> tuple[int, int]:
    """`options[d]` holds each vertex's possible layers as a bit set, and 0 once it is placed."""
    indptr, indices, sizes, options, levels = borrowed((indptr, indices, sizes, options, levels))
    count, work = options.shape[1], 0
    while 0 <= depth < count and work < budget:
        if levels[depth, _VERTEX] < 0:
            vertex, edges = _most_constrained(indptr, indices, sizes, options[depth])
            work += edges
            levels[depth, _VERTEX] = vertex
            # Layers not yet in use are alike, so only the first of them is tried.
            levels[depth, _UNTRIED] = options[depth, vertex] & ((2 << levels[depth, _IN_USE]) - 1)
        untried = levels[depth, _UNTRIED]
        work += count + 20
        if not untried:
            depth -= 1
            continue
        layer = sizes[(untried & -untried) - 1]
        levels[depth, _UNTRIED] = untried & (untried - 1)
        levels[depth, _LAYER] = layer
        if _place(indptr, indices, options[depth], options[depth + 1], levels[depth, _VERTEX], layer):
            levels[depth + 1, _VERTEX] = -1
            levels[depth + 1, _IN_USE] = max(levels[depth, _IN_USE], layer + 1)
            depth += 1
    return depth, work


@inline
def _most_constrained(indptr: Indices, indices: Indices, sizes: Indices, options: Indices) -> tuple[int, int]:
    """Of the vertices with fewest options, the one that takes most from the others; and the edges read."""
    fewest = 64
    for vertex in range(len(options)):
        fewest = min(fewest, sizes[options[vertex]] or 64)
    chosen = most = -1
    edges = 0
    for vertex in range(len(options)):
        mine = options[vertex]
        if sizes[mine] == fewest:
            pressure = 0
            for edge in range(indptr[vertex], indptr[vertex + 1]):
                theirs = options[indices[edge]]
                pressure += sizes[mine & theirs] * (1 + (64 >> sizes[theirs]))
            edges += indptr[vertex + 1] - indptr[vertex]
            if pressure > most:
                chosen, most = vertex, pressure
    return chosen, edges


@inline
def _place(
    indptr: Indices, indices: Indices, before: Indices, after: Indices, vertex: int, layer: int
) -> bool:
    """Write the options that remain with `vertex` in `layer`. False if a neighbour has none."""
    for other in range(len(before)):
        after[other] = before[other]
    after[vertex] = 0
    stuck = False
    for edge in range(indptr[vertex], indptr[vertex + 1]):
        other = indices[edge]
        stuck |= after[other] == 1 << layer
        after[other] &= ~(1 << layer)
    return not stuck
