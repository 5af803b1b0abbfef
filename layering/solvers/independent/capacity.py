"""The most weight that one layer can hold, proved by branch and bound."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ....support import jit
from ...graph import Graph, Indices
from ..costs import OPERATIONS_PER_SECOND

MAX_EXACT = 1024
"""The most vertices that a Proof takes; its stack is quadratic in them."""


class Proof:
    """A resumable branch and bound for a layer heavier than `capacity`.

    `layer` is the heaviest such layer so far, or empty, and `capacity` rises with it. Once `finished`, no
    layer is heavier than `capacity`.
    """

    def __init__(self, graph: Graph, weights: Indices, capacity: int) -> None:
        n, adjacency = graph.shape[0], graph.toarray()
        # Branching starts from the end, so the vertex with most neighbours among the rest goes last.
        degree, self._vertices = adjacency.sum(axis=1), np.empty(n, np.int64)
        for position in reversed(range(n)):
            self._vertices[position] = vertex = n - 1 - degree[::-1].argmax()
            degree -= adjacency[vertex]
            degree[vertex] = -1
        padded = np.zeros((n + 1, -(-n // 64) * 64), bool)
        padded[:n, :n] = adjacency[np.ix_(self._vertices, self._vertices)]
        padded[n, :n] = weights[self._vertices] > 0
        words = np.packbits(padded, axis=1, bitorder="little").view(np.uint64)
        candidates = np.zeros_like(words)
        candidates[0] = words[n]
        self._graph = (words, weights[self._vertices].astype(np.int64))
        self._stack = (
            candidates,
            np.zeros((n + 1, n, 2), np.int64),
            np.full((n + 1, 3), [-1, 0, 0], np.int64),
        )
        self._best, self._depth = np.zeros(n, bool), 0
        self.capacity = int(capacity)

    @property
    def finished(self) -> bool:
        return self._depth < 0

    @property
    def layer(self) -> Indices:
        return self._vertices[self._best]

    def advance(self, seconds: float) -> float:
        """Work for up to this many nominal seconds, and return those used."""
        budget = int(seconds * OPERATIONS_PER_SECOND)
        self._depth, self.capacity, work = _branch(
            *self._graph, *self._stack, self._best, self._depth, self.capacity, budget
        )
        return work / OPERATIONS_PER_SECOND


@jit
def _branch(
    adjacent: Any,
    weights: Any,
    candidates: Any,
    branches: Any,
    levels: Any,
    best: Any,
    depth: int,
    capacity: int,
    budget: int,
) -> tuple[int, int, int]:
    """`levels[d]` is (branches left or −1 if not yet listed, weight so far, vertex taken) at depth d."""
    n, words, one = len(weights), adjacent.shape[1], np.uint64(1)
    uncovered, joinable = np.empty(words, np.uint64), np.empty(words, np.uint64)
    unpaid, clique = np.empty(n, np.int64), np.empty(n, np.int64)
    work = 0
    while depth >= 0 and work < budget:
        weight = levels[depth, 1]
        if levels[depth, 0] < 0:
            if weight > capacity:
                capacity = weight
                best[:] = False
                for d in range(depth):
                    best[levels[d, 2]] = True
            # A layer takes at most one vertex of a clique. So cliques that pay off the weights of some
            # vertices bound every layer among those by the sum of the payments.
            for w in range(words):
                uncovered[w] = left = candidates[depth, w]
                while left:
                    v = 64 * w + np.int64(trailing_zeros(left))
                    unpaid[v] = weights[v]
                    left &= left - one
            paid = listed = first = 0
            while first < words:
                if not uncovered[first]:
                    first += 1
                    continue
                members, payment = 0, 2**62
                for w in range(first, words):
                    joinable[w] = uncovered[w]
                for w in range(first, words):
                    while joinable[w]:
                        v = 64 * w + np.int64(trailing_zeros(joinable[w]))
                        clique[members], payment = v, min(payment, unpaid[v])
                        members += 1
                        for x in range(w, words):
                            joinable[x] &= adjacent[v, x]
                paid += payment
                work += members * (3 + words // 2) + 3
                for i in range(members):
                    v = clique[i]
                    unpaid[v] -= payment
                    if unpaid[v] == 0:
                        uncovered[v >> 6] ^= one << np.uint64(v & 63)
                        if weight + paid > capacity:
                            branches[depth, listed, 0], branches[depth, listed, 1] = v, paid
                            listed += 1
            levels[depth, 0] = listed
        work += 10
        last = levels[depth, 0] - 1
        if last < 0 or weight + branches[depth, last, 1] <= capacity:
            depth -= 1
            continue
        v = branches[depth, last, 0]
        levels[depth, 0], levels[depth, 2] = last, v
        candidates[depth, v >> 6] ^= one << np.uint64(v & 63)
        for w in range(words):
            candidates[depth + 1, w] = candidates[depth, w] & ~adjacent[v, w]
        depth += 1
        levels[depth, 0], levels[depth, 1] = -1, weight + weights[v]
    return depth, capacity, work
