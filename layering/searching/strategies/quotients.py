"""Covers: tabu search on the quotient by a subgroup, so that every layer is a union of its orbits."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...solvers import costs
from ...solvers.colouring import tabu
from ...solvers.slots import compact, without_smallest
from ..board import Board

_AFRESH, _AFRESH_ONCE_CLOSED = 0.1, 0.5
"""The chance of finding an uneven cover anew. Some cannot be evened out, while a fresh one can."""

_WITH_SIZES = 0.3
"""The chance of minding the sizes here. Orbits are coarse, so that is mostly left to the whole graph."""


def run(board: Board) -> Iterator[float]:
    """On each random quotient, go on to fewer layers for as long as that succeeds."""
    failures: Counter[tuple[int, int, int, int]] = Counter()
    while board.symmetry:
        target, uneven = board.found.pick_target(board.spent.rng), board.found.uneven
        if uneven and (
            target is None
            or board.spent.rng.random() < (_AFRESH_ONCE_CLOSED if board.found.closed else _AFRESH)
        ):
            entry = uneven[board.spent.rng.integers(len(uneven))]
            target = entry.t, entry.k
        quotient = board.symmetry.random_quotient() if target else None
        yield 2 * costs.subgroup_draw(board.given.graph) if quotient else 0
        if target is None or quotient is None:
            continue
        (t, k), graph = target, quotient.graph
        slots = np.full((graph.shape[0], t), -1, np.int32)
        while tabu.affordable(graph, t, k):
            kind = (graph.shape[0], graph.nnz, t, k)
            failures[kind] += 1
            seconds = costs.quotient_allowance(graph.shape[0], t) * (2 + failures[kind] ** 0.7)
            sizes = board.given.size_range(t, k) if board.spent.rng.random() < _WITH_SIZES else None
            if not (
                yield from tabu.repair(graph, slots, k, seconds, board.spent.rng, quotient.weights, sizes)
            ):
                break
            board.offer(slots[quotient.labels], f"tabu search on a quotient with {graph.shape[0]} orbits")
            if board.found.targets.get(t, k) >= k:
                break
            k = board.found.targets[t]
            slots = without_smallest(compact(slots), k)
