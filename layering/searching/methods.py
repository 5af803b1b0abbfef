"""The methods of search: how each gets its first cover, and which strategies go on from there."""

import itertools
from collections.abc import Sequence
from functools import partial
from typing import TypeAlias

from ...codes import Matrix
from ..choices import Method
from ..solvers import costs
from ..solvers.colouring import dsatur
from .board import Board
from .strategies import (
    backtrack,
    balance,
    cliques,
    column_generation,
    factors,
    greedy,
    layer_images,
    minimise,
    orbits,
    quotients,
    repair,
    satisfy,
)
from .turns import Strategy

Factors: TypeAlias = tuple[Matrix, Matrix]

REPEATABLE = (
    Strategy(cliques.run, 0.3),
    Strategy(repair.run, 3),
    Strategy(balance.run, 0.5),
    Strategy(quotients.run, 1.5, delay=0.01),
    Strategy(layer_images.run, 1, delay=0.01),
    Strategy(orbits.run, 0.7, delay=0.01),
    Strategy(column_generation.run, 2, delay=0.02),
    Strategy(backtrack.run, 4, delay=0.02),
    Strategy(satisfy.run, 1.5, delay=0.04),
)
"""What finds the cover of a decoder that is given none. A change here would change that decoder's answers."""

AUTO = (*REPEATABLE, Strategy(minimise.run, 0.5, delay=0.5))

# CP-SAT finds every cover. The others only even them out and prove bounds, so that the search can end early.
_CP_SAT = (
    Strategy(minimise.run, 4),
    Strategy(cliques.run, 0.3),
    Strategy(balance.run, 0.3),
    Strategy(orbits.run, 0.7),
    Strategy(partial(column_generation.run, covers=False), 0.5, delay=0.1),
)

_EVENING_SLICES = 20
"""What the best of networkx's colourings gets to even it out: a fraction of a second."""


def begin(board: Board, method: Method, halves: Factors | None) -> list[Strategy]:
    """Do what `method` does however short the time, and return the strategies that go on from there."""
    if method == "cp-sat":
        return list(_CP_SAT)
    if method == "colouring":
        colourings = greedy.run(board)
        next(colourings)
        evening = itertools.islice(balance.run(board), _EVENING_SLICES)
        return [Strategy(lambda _: itertools.chain(colourings, evening), 1), Strategy(cliques.run, 1)]
    return begin_with(board, AUTO, halves)


def begin_with(board: Board, strategies: Sequence[Strategy], halves: Factors | None) -> list[Strategy]:
    """Start from DSATUR, or from Theorem 1 on the two `halves` of a product."""
    if halves is None:
        board.offer(dsatur.colour(board.given.graph), "DSATUR")
        return list(strategies)
    parts = factors.start(board, halves)
    wait = costs.factors_head_start(board.given.checks)
    later = [strategy._replace(delay=strategy.delay + wait) for strategy in strategies]
    return [Strategy(partial(factors.run, parts=parts, strategies=strategies), 10), *later]


def fall_back(board: Board) -> None:
    """CP-SAT starts without a cover. If it found none, the user still gets one, under its true name."""
    if board.found.best is None:
        board.offer(dsatur.colour(board.given.graph), "DSATUR, as CP-SAT found no cover")
