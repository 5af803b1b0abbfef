"""Covers: tabu search on the quotient by a subgroup, so that every layer is a union of its orbits."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...solvers.colouring import tabu
from ...solvers.slots import compact, without_smallest
from ..board import Board


def run(board: Board) -> Iterator[float]:
    failures: Counter[tuple[int, int, int, int]] = Counter()
    while board.symmetry:
        target, uneven = board.pick_target(), board.uneven
        # Some covers cannot be evened out, while a fresh one of the same size can.
        if uneven and (target is None or board.rng.random() < (0.5 if board.closed else 0.1)):
            entry = uneven[board.rng.integers(len(uneven))]
            target = entry.t, entry.k
        quotient = board.symmetry.random_quotient() if target else None
        yield 2 * board.symmetry.draw_seconds if quotient else 0
        if target is None or quotient is None:
            continue
        (t, k), graph = target, quotient.graph
        slots = np.full((graph.shape[0], t), -1, np.int32)
        while tabu.affordable(graph, t, k):
            kind = (graph.shape[0], graph.nnz, t, k)
            failures[kind] += 1
            seconds = 3e-6 * t * graph.shape[0] * (2 + failures[kind] ** 0.7)
            # Orbits are coarse, so sizes are mostly left to be evened out on the whole graph.
            sizes = board.size_range(t, k) if board.rng.random() < 0.3 else None
            if not (yield from tabu.repair(graph, slots, k, seconds, board.rng, quotient.weights, sizes)):
                break
            board.offer(slots[quotient.labels], f"tabu search on a quotient with {graph.shape[0]} orbits")
            if board.targets.get(t, k) >= k:
                break
            k = board.targets[t]
            slots = without_smallest(compact(slots), k)
