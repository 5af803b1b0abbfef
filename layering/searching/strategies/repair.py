"""Covers: tabu search on the whole graph, from the best cover less its smallest layers or from nothing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import TypeAlias

import numpy as np

from ...solvers import costs
from ...solvers.colouring import tabu
from ...solvers.slots import Slots, joined, without_smallest
from ..board import Board

_GROWTH, _LONGEST_TRY = 1.3, 5.0
"""Each failure at a (t, k) makes the next try longer by this factor, up to these nominal seconds."""

_PRESS_ON = 0.8
"""The chance of staying at a t after a success, since the next k is often easy too."""

_DRAWS = 4
"""Random targets, of which the fair search tries the one that has had least."""

Target: TypeAlias = tuple[int, int]
"""An open (t, k)."""


def run(board: Board) -> Iterator[float]:
    """Try random open (t, k). Small t's come up most, and so their tries soon take nearly all the time."""
    return _tries(board, lambda _: board.found.pick_target(board.spent.rng))


def fairly(board: Board) -> Iterator[float]:
    """Give each t work in proportion to 1/t, so that an impossible decomposition starves no larger t."""

    def pick(spent: Mapping[Target, float]) -> Target | None:
        drawn = (board.found.pick_target(board.spent.rng) for _ in range(_DRAWS))
        possible = [target for target in drawn if target and tabu.affordable(board.given.graph, *target)]
        return min(possible, key=lambda target: spent[target] * target[0], default=None)

    return _tries(board, pick)


def _tries(board: Board, pick: Callable[[Mapping[Target, float]], Target | None]) -> Iterator[float]:
    """Ever longer tries, every third from nothing. `pick` is told the nominal seconds allowed so far."""
    graph, found, rng = board.given.graph, board.found, board.spent.rng
    failures: Counter[Target] = Counter()
    spent: defaultdict[Target, float] = defaultdict(float)
    won = 0
    while True:
        target = (won, found.targets[won]) if won in found.targets else pick(spent)
        won = 0
        if target is None or not tabu.affordable(graph, *target):
            yield 0
            continue
        t, k = target
        slots = _start(board, t, k, afresh=failures[target] % 3 == 2)
        first_try = costs.tabu_allowance(graph, t, k, setups=10)
        seconds = min(_LONGEST_TRY, first_try * _GROWTH ** min(failures[target], 40))
        failures[target] += 1
        spent[target] += seconds
        if (yield from tabu.repair(graph, slots, k, seconds, rng, sizes=board.given.size_range(t, k))):
            board.offer(slots, "tabu search")
            won = t if found.targets.get(t) != k and rng.random() < _PRESS_ON else 0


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
