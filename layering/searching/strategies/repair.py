"""Covers: tabu search on the whole graph, from the best cover less its smallest layers or from nothing."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...solvers import costs
from ...solvers.colouring import tabu
from ...solvers.slots import Slots, joined, without_smallest
from ..board import Board

_GROWTH, _LONGEST_TRY = 1.3, 5.0
"""Each failure at a (t, k) makes the next try longer by this factor, up to these nominal seconds."""

_PRESS_ON = 0.8
"""The chance of staying at a t after a success, since the next k is often easy too."""


def run(board: Board) -> Iterator[float]:
    """Try random open (t, k), every third time from nothing."""
    failures: Counter[tuple[int, int]] = Counter()
    won = 0
    while True:
        target = (
            (won, board.found.targets[won])
            if won in board.found.targets
            else board.found.pick_target(board.spent.rng)
        )
        won = 0
        if target is None or not tabu.affordable(board.given.graph, *target):
            yield 0
            continue
        t, k = target
        slots = _start(board, t, k, afresh=failures[target] % 3 == 2)
        first_try = costs.tabu_allowance(board.given.graph, t, k, setups=10)
        seconds = min(_LONGEST_TRY, first_try * _GROWTH ** min(failures[target], 40))
        failures[target] += 1
        if (
            yield from tabu.repair(
                board.given.graph, slots, k, seconds, board.spent.rng, sizes=board.given.size_range(t, k)
            )
        ):
            board.offer(slots, "tabu search")
            won = t if board.found.targets.get(t) != k and board.spent.rng.random() < _PRESS_ON else 0


def _start(board: Board, t: int, k: int, afresh: bool) -> Slots:
    """The best known covers whose t's add up to t, cut down to k layers."""
    parts, missing = [], t
    while missing and not afresh:
        fitting = [entry for entry in board.found.entries.values() if entry.t <= missing]
        if not fitting:
            break
        parts.append(min(fitting, key=lambda entry: (entry.ratio, -entry.t)).slots)
        missing -= parts[-1].shape[1]
    return np.full((board.given.checks, t), -1, np.int32) if missing else without_smallest(joined(parts), k)
