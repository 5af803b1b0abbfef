"""Tabu search for a t-fold colouring in k layers: Hertz and de Werra's TabuCol with t layers a vertex."""

from collections.abc import Generator
from typing import Any

import numpy as np

from ....support import below, jit
from ...graph import Graph, Indices
from ..costs import OPERATIONS_PER_SECOND
from ..slots import Slots

MAX_TABLE = 3 * 10**7
"""The most vertices × layers that the search keeps tables for."""

_SLICE = 0.03
_CANDIDATES = 48


def setup_seconds(graph: Graph, t: int, k: int) -> float:
    return (2 * graph.nnz + 4 * graph.shape[0] * k) * t / OPERATIONS_PER_SECOND


def affordable(graph: Graph, t: int, k: int) -> bool:
    """Whether the tables fit, and one slice is short enough to keep a time limit."""
    return graph.shape[0] * k <= MAX_TABLE and setup_seconds(graph, t, k) < 0.2


def repair(
    graph: Graph,
    slots: Slots,
    k: int,
    seconds: float,
    rng: np.random.Generator,
    weights: Indices | None = None,
    sizes: tuple[int, int] | None = None,
) -> Generator[float, None, bool]:
    """Change `slots` in place until it is a cover, yielding the nominal seconds of each slice.

    Places holding −1 are filled first. With `sizes`, every layer's total of `weights` must lie in that range.
    """
    counts = np.ones(len(slots), np.int64) if weights is None else weights.astype(np.int64)
    low, high = sizes or (0, 0)
    tenure = int(rng.choice([4, 10, 10, 25]))
    piece = max(_SLICE, 2 * setup_seconds(graph, slots.shape[1], k))
    while seconds > 0:
        budget = int(min(seconds, piece) * OPERATIONS_PER_SECOND)
        seed = int(rng.integers(2**62))
        cost, work = _search(graph.indptr, graph.indices, counts, slots, k, low, high, tenure, budget, seed)
        yield work / OPERATIONS_PER_SECOND + setup_seconds(graph, slots.shape[1], k) + 5e-5
        if cost == 0:
            return True
        seconds -= piece
    return False


@jit
def _excess(size: int, low: int, high: int) -> int:
    return max(0, size - high) + max(0, low - size)


@jit
def _search(
    indptr: Any,
    indices: Any,
    weights: Any,
    slots: Any,
    k: int,
    low: int,
    high: int,
    tenure: int,
    budget: int,
    seed: int,
) -> tuple[int, int]:
    n, t = slots.shape
    held = 2**31 - 1
    # Neighbours of each vertex in each layer; and the move until which it may not enter, or `held`.
    clashes = np.zeros((n, k), np.int32)
    banned = np.zeros((n, k), np.int32)
    size = np.zeros(k, np.int64)
    for filling in range(2):
        for v in range(n):
            for s in range(t):
                if (slots[v, s] < 0) != filling:
                    continue
                if filling:
                    first, least = below(seed, v * t + s, k), held
                    for i in range(k):
                        c = first + i - (k if first + i >= k else 0)
                        price = clashes[v, c] + (high > 0 and size[c] + weights[v] > high)
                        if banned[v, c] != held and price < least:
                            slots[v, s], least = c, price
                c = slots[v, s]
                banned[v, c] = held
                size[c] += weights[v]
                for u in indices[indptr[v] : indptr[v + 1]]:
                    clashes[u, c] += 1

    # `troubled` lists every vertex with a clash, and those that lost theirs until they are next looked at.
    troubled = np.empty(n, np.int32)
    listed = np.zeros(n, np.bool_)
    count = edges = excess = 0
    for v in range(n):
        for c in slots[v]:
            edges += clashes[v, c]
            if clashes[v, c] and not listed[v]:
                troubled[count], listed[v] = v, True
                count += 1
    edges //= 2
    if high:
        for c in range(k):
            excess += _excess(size[c], low, high)

    best, work, move, tick = edges + excess, 0, 0, n * t
    while edges + excess and work < budget:
        move += 1
        tick += 2
        gain, ties, mover, leaving, entering = -held, 0, -1, 0, 0
        start = below(seed, tick, count) if count > _CANDIDATES else 0
        scanned = min(count, _CANDIDATES)
        for i in range(scanned + (16 if excess else 0)):
            tick += 1
            if i < scanned:
                if i >= count:
                    continue
                place = start + i
                place = place % count if place >= count else place
                v = troubled[place]
            else:
                v = below(seed, tick, n)
            out, relief, s = 0, -held, below(seed, tick + 2**40, t) if t > 1 else 0
            clashing = False
            for _ in range(t):
                s = s + 1 if s + 1 < t else 0
                c = slots[v, s]
                value = clashes[v, c]
                clashing |= value > 0
                if high:
                    value += _excess(size[c], low, high) - _excess(size[c] - weights[v], low, high)
                if value > relief:
                    out, relief = s, value
            work += 3 * t + 8
            if i < scanned and not clashing:
                count -= 1
                troubled[place], listed[v] = troubled[count], False
                continue
            work += k
            for c in range(k):
                value = relief - clashes[v, c]
                if high:
                    value -= _excess(size[c] + weights[v], low, high) - _excess(size[c], low, high)
                if (
                    value < gain
                    or banned[v, c] == held
                    or (banned[v, c] > move and edges + excess - value >= best)
                ):
                    continue
                ties = ties + 1 if value == gain else 1
                tick += 1
                work += 6
                if ties == 1 or below(seed, tick, ties) == 0:
                    gain, mover, leaving, entering = value, v, out, c
        work += 20
        if mover < 0:
            continue
        v, old = mover, slots[mover, leaving]
        change = clashes[v, entering] - clashes[v, old]
        edges += change
        excess -= gain + change
        best = min(best, edges + excess)
        slots[v, leaving] = entering
        size[old] -= weights[v]
        size[entering] += weights[v]
        banned[v, entering] = held
        banned[v, old] = move + 2 + below(seed, tick + 1, tenure) + min(count, 1000) * 6 // 10
        for u in indices[indptr[v] : indptr[v + 1]]:
            clashes[u, old] -= 1
            clashes[u, entering] += 1
            if banned[u, entering] == held and not listed[u]:
                troubled[count], listed[u] = u, True
                count += 1
        if clashes[v, entering] and not listed[v]:
            troubled[count], listed[v] = v, True
            count += 1
        work += (indptr[v + 1] - indptr[v]) * (1 if n * k < 10**5 else 4)
    return edges + excess, work
