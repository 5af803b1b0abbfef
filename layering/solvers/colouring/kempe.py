"""Evening out layer sizes without ever leaving the valid covers.

The checks that lie in just one of two layers fall into connected groups, the Kempe chains, and each chain can
change sides on its own.
"""

from typing import Any

import numpy as np

from ....support import below, jit, shuffle, subseed
from ...graph import Graph
from ..costs import OPERATIONS_PER_SECOND
from ..slots import Slots


def even_out(graph: Graph, slots: Slots, k: int, seconds: float, rng: np.random.Generator) -> float:
    """Spread `slots`, in place, over k layers of sizes as even as found. Returns nominal seconds."""
    budget, seed = int(seconds * OPERATIONS_PER_SECOND), int(rng.integers(2**62))
    work = _even_out(graph.indptr, graph.indices, slots.reshape(-1), slots.shape[1], k, budget, seed)
    return work / OPERATIONS_PER_SECOND


@jit
def _even_out(indptr: Any, indices: Any, layer_of: Any, t: int, k: int, budget: int, seed: int) -> int:
    n = len(layer_of) // t
    size = np.zeros(k, np.int64)
    head = np.full(k, -1, np.int64)
    following = np.empty(n * t, np.int64)
    for place in range(n * t):
        following[place], head[layer_of[place]] = head[layer_of[place]], place
        size[layer_of[place]] += 1
    side = np.zeros(n, np.int64)
    chain_of = np.zeros(n, np.int64)
    places, stack = np.empty(2 * n, np.int64), np.empty(n, np.int64)
    surplus, sign = np.empty(n + 1, np.int64), np.empty(n + 1, np.int64)
    order, work, tick, low = np.arange(k), 0, 0, n * t // k
    uneven = 0
    for c in range(k):
        uneven += not low <= size[c] <= low + 1
    position = k
    while uneven and work < budget:
        tick += 1
        if position + 1 >= k:
            shuffle(order, subseed(seed, tick))
            position = 0
        a, b = order[position], order[position + 1]
        position += 2
        # While a few layers are far off, meeting them by chance alone would take long.
        if tick % 2:
            for i in range(min(k, 64)):
                c = order[(position + i) % k]
                a = c if size[c] > size[a] and c != b else a
                b = c if size[c] < size[b] and c != a else b
        members = 0
        for layer, direction in ((a, 1), (b, -1)):
            place = head[layer]
            while place >= 0:
                places[members] = place
                side[place // t] += direction
                members += 1
                place = following[place]
        chains = 0
        for place in places[:members]:
            if side[place // t] == 0 or chain_of[place // t]:
                continue
            chains += 1
            stack[0], depth, surplus[chains] = place // t, 1, 0
            chain_of[place // t] = chains
            while depth:
                depth -= 1
                v = stack[depth]
                surplus[chains] += side[v]
                work += (indptr[v + 1] - indptr[v]) * (2 if n < 10**5 else 10)
                for u in indices[indptr[v] : indptr[v + 1]]:
                    if side[u] and not chain_of[u]:
                        chain_of[u], stack[depth] = chains, u
                        depth += 1
        work += 200 + 20 * members
        # Random sides walk across equally even covers; if that ends worse, start from the present sides.
        difference = size[a] - size[b]
        for scrambled in (True, False):
            difference = 0
            for chain in range(1, chains + 1):
                tick += 1
                sign[chain] = 1 - 2 * below(seed, tick, 2) if scrambled else 1
                difference += sign[chain] * surplus[chain]
            for _ in range(2):
                for chain in range(1, chains + 1):
                    flipped = difference - 2 * sign[chain] * surplus[chain]
                    if abs(flipped) < abs(difference):
                        difference, sign[chain] = flipped, -sign[chain]
            if abs(difference) <= abs(size[a] - size[b]):
                break
        for layer in (a, b):
            uneven -= not low <= size[layer] <= low + 1
            head[layer], size[layer] = -1, 0
        for place in places[:members]:
            v = place // t
            if chain_of[v] and sign[chain_of[v]] < 0:
                layer_of[place] = a + b - layer_of[place]
            side[v] = chain_of[v] = 0
            following[place], head[layer_of[place]] = head[layer_of[place]], place
            size[layer_of[place]] += 1
        for layer in (a, b):
            uneven += not low <= size[layer] <= low + 1
    return work
