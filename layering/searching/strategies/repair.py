"""Covers: tabu search on the whole graph, from the best cover less its smallest layers or from nothing."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...solvers.colouring import tabu
from ...solvers.slots import Slots, joined, without_smallest
from ..board import Board


def run(board: Board) -> Iterator[float]:
    failures: Counter[tuple[int, int]] = Counter()
    won = 0
    while True:
        # After a success the next k at the same t is often easy too.
        target = (won, board.targets[won]) if won in board.targets else board.pick_target()
        won = 0
        if target is None or not tabu.affordable(board.graph, *target):
            yield 0
            continue
        t, k = target
        slots = _start(board, t, k, afresh=failures[target] % 3 == 2)
        seconds = min(
            5.0, (2e-3 + 10 * tabu.setup_seconds(board.graph, t, k)) * 1.3 ** min(failures[target], 40)
        )
        failures[target] += 1
        if (yield from tabu.repair(board.graph, slots, k, seconds, board.rng, sizes=board.size_range(t, k))):
            board.offer(slots, "tabu search")
            won = t if board.targets.get(t) != k and board.rng.random() < 0.8 else 0


def _start(board: Board, t: int, k: int, afresh: bool) -> Slots:
    """The best known covers whose t's add up to t, cut down to k layers."""
    parts, missing = [], t
    while missing and not afresh:
        fitting = [entry for entry in board.entries.values() if entry.t <= missing]
        if not fitting:
            break
        parts.append(min(fitting, key=lambda entry: (entry.ratio, -entry.t)).slots)
        missing -= parts[-1].shape[1]
    return np.full((board.checks, t), -1, np.int32) if missing else without_smallest(joined(parts), k)
