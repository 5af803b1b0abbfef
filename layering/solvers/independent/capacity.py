"""The most weight that one layer can hold, proved by branch and bound on bit sets.

networkx's `max_weight_clique` bounds in the same way, but in Python, and cannot be paused for a time limit.
"""

from typing import NamedTuple

import numpy as np

from ....support import Flags, Indices, Words, borrowed, inline, jit, lowest_bit
from ...graph import Graph
from .. import costs

MAX_EXACT = 1024
"""The most vertices that a Proof takes; its stack is quadratic in them."""

_LEFT, _WEIGHT, _TAKEN = range(3)
"""What a level holds: its branches left or −1 if not yet listed, the weight so far, and the vertex taken."""

_ONE = np.uint64(1)


class _Stack(NamedTuple):
    """One row for each depth, and room for the clique cover."""

    candidates: Words
    levels: Indices
    branches: Indices
    """(vertex, bound on the layers among it and those listed before it)."""
    uncovered: Words
    joinable: Words
    unpaid: Indices
    clique: Indices


class Proof:
    """A resumable branch and bound for a layer heavier than `capacity`.

    `layer` is the heaviest such layer so far, or empty, and `capacity` rises with it. Once `finished`, no
    layer is heavier than `capacity`.
    """

    def __init__(self, graph: Graph, weights: Indices, capacity: int) -> None:
        count, adjacency = graph.shape[0], graph.toarray()
        self._vertices = _branching_order(adjacency)
        self._adjacent = _bit_sets(adjacency[np.ix_(self._vertices, self._vertices)])
        self._weights = weights[self._vertices].astype(np.int64)
        words = self._adjacent.shape[1]
        self._stack = _Stack(
            np.zeros((count + 1, words), np.uint64),
            np.full((count + 1, 3), [-1, 0, 0], np.int64),
            np.zeros((count + 1, count, 2), np.int64),
            *np.empty((2, words), np.uint64),
            *np.empty((2, count), np.int64),
        )
        self._stack.candidates[:1] = _bit_sets(self._weights[None] > 0)
        self._best = np.zeros(count, bool)
        self._depth = 0
        self.capacity = int(capacity)

    @property
    def finished(self) -> bool:
        """Whether every branch is closed."""
        return self._depth < 0

    @property
    def layer(self) -> Indices:
        """The heaviest layer found above the first `capacity`."""
        return self._vertices[self._best]

    def advance(self, seconds: float) -> float:
        """Work for up to this many nominal seconds, and return those used."""
        self._depth, self.capacity, work = _branch(
            self._adjacent,
            self._weights,
            self._stack,
            self._best,
            self._depth,
            self.capacity,
            costs.operations(seconds),
        )
        return costs.seconds(work)


def _branching_order(adjacency: Flags) -> Indices:
    """Branching starts from the end, so the vertex with most neighbours among the rest goes last."""
    count = len(adjacency)
    degree, order = adjacency.sum(axis=1), np.empty(count, np.int64)
    for position in reversed(range(count)):
        order[position] = vertex = count - 1 - degree[::-1].argmax()
        degree -= adjacency[vertex]
        degree[vertex] = -1
    return order


def _bit_sets(rows: Flags) -> Words:
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.uint64)


@jit
def _branch(
    adjacent: Words, weights: Indices, stack: _Stack, best: Flags, depth: int, capacity: int, budget: int
) -> tuple[int, int, int]:
    adjacent, weights, stack, best = borrowed((adjacent, weights, stack, best))
    candidates, levels, branches = stack.candidates, stack.levels, stack.branches
    work = 0
    while depth >= 0 and work < budget:
        weight = levels[depth, _WEIGHT]
        if levels[depth, _LEFT] < 0:
            if weight > capacity:
                capacity = weight
                for vertex in range(len(best)):
                    best[vertex] = False
                for above in range(depth):
                    best[levels[above, _TAKEN]] = True
            work += _list_branches(adjacent, weights, stack, depth, capacity - weight)
        work += 10
        last = levels[depth, _LEFT] - 1
        if last < 0 or weight + branches[depth, last, 1] <= capacity:
            depth -= 1
            continue
        vertex = branches[depth, last, 0]
        levels[depth, _LEFT], levels[depth, _TAKEN] = last, vertex
        candidates[depth, vertex >> 6] ^= _ONE << np.uint64(vertex & 63)
        for word in range(adjacent.shape[1]):
            candidates[depth + 1, word] = candidates[depth, word] & ~adjacent[vertex, word]
        depth += 1
        levels[depth, _LEFT], levels[depth, _WEIGHT] = -1, weight + weights[vertex]
    return depth, capacity, work


@inline
def _list_branches(adjacent: Words, weights: Indices, stack: _Stack, depth: int, room: int) -> int:
    """List the candidates that a layer must use to add more than `room`. Returns the work done.

    A layer takes at most one vertex of a clique. So cliques that pay off the weights of some vertices bound
    every layer among those by the sum of the payments.
    """
    words = adjacent.shape[1]
    for word in range(words):
        stack.uncovered[word] = left = stack.candidates[depth, word]
        while left:
            vertex = 64 * word + lowest_bit(left)
            stack.unpaid[vertex] = weights[vertex]
            left &= left - _ONE
    paid = listed = work = 0
    for first in range(words):
        while stack.uncovered[first]:
            members, payment = _greedy_clique(adjacent, stack, first)
            paid += payment
            work += members * (3 + words // 2) + 3
            for member in range(members):
                vertex = stack.clique[member]
                stack.unpaid[vertex] -= payment
                if stack.unpaid[vertex] == 0:
                    stack.uncovered[vertex >> 6] ^= _ONE << np.uint64(vertex & 63)
                    if paid > room:
                        stack.branches[depth, listed, 0], stack.branches[depth, listed, 1] = vertex, paid
                        listed += 1
    stack.levels[depth, _LEFT] = listed
    return work


@inline
def _greedy_clique(adjacent: Words, stack: _Stack, first: int) -> tuple[int, int]:
    """Fill `stack.clique` with uncovered vertices. Returns how many, and the least that one still owes."""
    words = adjacent.shape[1]
    members, payment = 0, 2**62
    for word in range(first, words):
        stack.joinable[word] = stack.uncovered[word]
    for word in range(first, words):
        while stack.joinable[word]:
            vertex = 64 * word + lowest_bit(stack.joinable[word])
            stack.clique[members] = vertex
            members += 1
            payment = min(payment, stack.unpaid[vertex])
            for later in range(word, words):
                stack.joinable[later] &= adjacent[vertex, later]
    return members, payment
