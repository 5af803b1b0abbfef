"""Covers: a circuit's middle rounds, folded onto a few.

The fold is no larger for a long circuit than a short one.
"""

import itertools
import math
from collections.abc import Generator, Iterator, Sequence
from functools import partial

import numpy as np

from ....support import Indices
from ...constraints import Constraints
from ...graph import are_layers, joined_rows
from ...solvers import costs
from ...solvers.colouring import dsatur, tabu
from ...solvers.rounds import folded, next_round
from ...solvers.slots import Slots
from ..board import Board
from ..budget import Budget
from ..findings import Entry
from ..problem import Problem
from ..scheduling import Strategy, interleave
from . import screws

_PERIODS = (2, 3, 4, 6)
"""In rounds. A detector conflicts with itself a round later, so 1 is of no use."""

_SCREW_SHARE, _SCREW_DELAY = 2, 0.1
"""Beside 1 for each plain fold. Those go first, since their covers repeat sooner and are more even."""

_SLACK, _EVENING_SECONDS = 0.03, 0.05
"""How far from the mean the sizes of layers are asked to lie, and for how long."""


def run(board: Board, strategies: Sequence[Strategy], preferred: bool) -> Iterator[float]:
    """Search each fold with `strategies`. If `preferred`, its covers win over others with as many layers."""
    given, spent = board.given, board.spent
    later = next_round(given.graph, lambda: board.symmetry.generators, spent.clock)
    yield 10 * costs.subgroup_draw(given.graph)
    if later is None:
        return
    searches = [Strategy(partial(screws.run, later=later, preferred=preferred), _SCREW_SHARE, _SCREW_DELAY)]
    for period in _PERIODS:
        labels = folded(later, period)
        if are_layers(given.graph, labels) and labels.max() + 1 < given.checks:
            search = partial(
                _unfolding, strategies=strategies, labels=labels, period=period, preferred=preferred
            )
            searches.append(Strategy(search, 1))
    yield from interleave(board, searches)


def _unfolding(
    board: Board, strategies: Sequence[Strategy], labels: Indices, period: int, preferred: bool
) -> Iterator[float]:
    given, spent = board.given, board.spent
    limits = Constraints(min_t=given.constraints.min_t, max_t=given.constraints.max_t)
    fold = Board(Problem.of(joined_rows(given.matrix, labels), limits), Budget(spent.clock, spent.rng))
    fold.offer(dsatur.colour(fold.given.graph), "DSATUR")
    offered: dict[int, int] = {}
    for seconds in itertools.chain([0.0], interleave(fold, strategies)):
        for t, entry in list(fold.found.entries.items()):
            held = board.found.entries.get(t)
            if offered.get(t) != entry.k and (held is None or entry.k < held.k + preferred):
                offered[t] = entry.k
                slots = yield from _evened(fold, entry, np.bincount(labels))
                board.offer_periodic(slots[labels], period, preferred)
        yield seconds


def _evened(fold: Board, entry: Entry, weights: Indices) -> Generator[float, None, Slots]:
    """A folded check counts once for each round that it stands for."""
    mean, slots, graph = entry.t * weights.sum() / entry.k, entry.slots.copy(), fold.given.graph
    sizes = math.floor(mean * (1 - _SLACK)), math.ceil(mean * (1 + _SLACK))
    if tabu.affordable(graph, entry.t, entry.k) and (
        yield from tabu.repair(graph, slots, entry.k, _EVENING_SECONDS, fold.spent.rng, weights, sizes)
    ):
        return slots
    return entry.slots
