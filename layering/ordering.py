"""Orders in which successive layers share few checks. A check updated twice running gains little."""

from typing import TypeAlias

import numpy as np
from scipy import sparse

from ..support import Indices, below, borrowed, inline, jit
from .cover import Cover

Overlaps: TypeAlias = tuple[Indices, Indices, Indices]

_MAX_DENSE = 2048
"""With more layers, the table of overlaps stays sparse, and no greedy orders are tried."""

_RANDOM_STARTS, _GREEDY_STARTS = 200, 300
"""The layers in all starting orders of each kind, so that a cover with many layers gets few starts."""

_COOLING, _LAST_LAYER = 0.6, 1e3
"""In a greedy order, how an overlap fades with each step, and how much more the latest one counts."""


def overlaps(cover: Cover) -> Overlaps:
    """The checks that each two layers share, as the (indptr, indices, data) of a sorted CSR matrix."""
    members = cover.membership()
    shared = sparse.csr_array(members @ members.T)
    shared.sort_indices()
    return shared.indptr.astype(np.int64), shared.indices.astype(np.int64), shared.data.astype(np.int64)


@inline
def _overlap(shared: Overlaps, a: int, b: int) -> int:
    """The checks common to layers a and b. A layer of −1 stands for none."""
    if a < 0 or b < 0:
        return 0
    indptr, indices, data = shared
    low, high = indptr[a], indptr[a + 1]
    while low < high:
        middle = (low + high) >> 1
        if indices[middle] < b:
            low = middle + 1
        else:
            high = middle
    return data[low] if low < indptr[a + 1] and indices[low] == b else 0


@jit
def untangle(shared: Overlaps, path: Indices, tries: int, seed: int) -> int:
    """Reverse stretches of `path`, ends fixed, to lower its total overlap (2-opt). Returns that total."""
    shared, path = borrowed((shared, path))
    links, total = len(path) - 1, 0
    for i in range(links):
        total += _overlap(shared, path[i], path[i + 1])
    i = 0
    for attempt in range(tries):
        if total == 0:
            break
        i = (i + 1) % links
        # Mostly attack a link that overlaps; moves at the others get out of dead ends.
        while attempt % 4 and _overlap(shared, path[i], path[i + 1]) == 0:
            i = (i + 1) % links
        j = below(seed, attempt, links)
        a, b = min(i, j), max(i, j)
        change = _overlap(shared, path[a], path[b]) + _overlap(shared, path[a + 1], path[b + 1])
        change -= _overlap(shared, path[a], path[a + 1]) + _overlap(shared, path[b], path[b + 1])
        if b > a + 1 and change <= 0:
            total += change
            for step in range((b - a) // 2):
                path[a + 1 + step], path[b - step] = path[b - step], path[a + 1 + step]
    return total


def least_overlap(cover: Cover) -> Cover:
    """The cover in the best cyclic order found: least overlap between successors, then 2 and 3 apart."""
    if cover.t == 1 or cover.k < 4:
        return cover
    shared, k, rng = overlaps(cover), cover.k, np.random.default_rng(0)
    table = sparse.csr_array(shared[::-1], shape=(k, k))
    starts: list[Indices] = [np.arange(k), *(rng.permutation(k) for _ in range(_RANDOM_STARTS // k))]
    if k <= _MAX_DENSE:
        table = table.toarray()
        starts += [_coolest_first(table, first) for first in range(min(k, 1 + _GREEDY_STARTS // k))]
    candidates = []
    for seed, order in enumerate(starts):
        path = np.append(order, order[0])
        total = untangle(shared, path, min(40 * k * k, 30_000 + 20 * k), seed)
        later = sum(table[path[:-1], np.roll(path[:-1], lag)].sum() / lag**2 for lag in (2, 3))
        candidates.append((total, later, path[:-1].tolist()))
    return Cover([cover.layers[i] for i in min(candidates)[2]], cover.t, cover.record)


def _coolest_first(table: Indices, first: int) -> Indices:
    """Greedily take the layer whose checks were updated longest ago."""
    order, heat, taken = [first], np.zeros(len(table)), np.zeros(len(table))
    for _ in range(len(table) - 1):
        taken[order[-1]] = np.inf
        heat = _COOLING * heat + table[order[-1]]
        order.append(int((heat + _LAST_LAYER * table[order[-1]] + taken).argmin()))
    return np.array(order)
