"""More freedom must not give a worse cover.

Covers of a large t are many and costly to try, and would starve the small t's, where the best often lies. So
the search for t ≤ 8 runs first and unchanged, and the wider one beside it gets what it finds and some more
work.
"""

import contextlib
import math
from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from ...support import Clock
from .board import Board
from .budget import Budget
from .findings import Entry
from .scheduling import Strategy, interleave
from .workers.team import Team

DEFAULT_MAX_T = 8

_WIDE_SHARE = 0.25
"""The wider search's work for each unit of the narrow one's. It is not counted against an effort, and with
several workers it comes out of the time for bounds, since others are finding the covers."""
_WIDE_SHARE_ALONE = 0.02
"""The same for one worker against the clock, whose every turn is taken from the small t's."""
_LAST_PART = 0.1
"""Of the time limit. It is left to the small t's, so that none of their finds is lost in a long turn."""


def small_t_first(
    board: Board, begin: Callable[[Board], list[Strategy]], team: Team
) -> Generator[float, None, None]:
    """Run a search on `board`, with the small t's in a search of their own if large ones are allowed.

    The first step, which is free, calls `begin` to give a board its first cover and its strategies.
    """
    limits, clock = board.given.constraints, board.spent.clock
    resting: set[Strategy] = set()
    if limits.min_t > 1 or limits.max_t <= DEFAULT_MAX_T:
        strategies = begin(board)
        yield 0
        yield from team.work(board, strategies, interleave(board, strategies, resting), resting)
        return
    problem = replace(board.given, constraints=replace(limits, max_t=DEFAULT_MAX_T))
    narrow = Board(
        problem, Budget(clock, np.random.default_rng(team.seed)), lambda: board.symmetry.generators
    )
    narrow.found.hear(board.found.news(set()))
    strategies = begin(board)
    wide = interleave(board, strategies, resting)
    resting.update(strategy for strategy in strategies if strategy.small_t)
    told: set[Entry] = set()
    share = _WIDE_SHARE_ALONE if team.workers == 1 and not team.in_step else _WIDE_SHARE
    credit, changes, taken = 0.0, None, 0.0
    with contextlib.closing(small_t_first(narrow, begin, team)) as steps:
        for seconds in steps:
            credit += share * seconds
            if changes != narrow.found.changes:
                changes = narrow.found.changes
                board.found.hear(narrow.found.news(told))
            while credit > 0 and (team.in_step or _has_time_to_spare(clock, taken, team.workers)):
                began = clock.elapsed
                credit -= next(wide, math.inf)
                taken += clock.elapsed - began
            yield seconds
            if board.found.closed and not narrow.found.closed:
                break
    board.found.hear(narrow.found.news(told))
    resting.clear()
    yield from team.work(board, strategies, wide, resting)


def _has_time_to_spare(clock: Clock, taken: float, workers: int) -> bool:
    """A large t's turns can take far longer than their nominal cost, so the clock limits them too.

    One worker must take the same course on every run, and so looks at the clock only near its end.
    """
    within_share = workers == 1 or taken <= _WIDE_SHARE * (clock.elapsed - taken)
    return within_share and clock.elapsed < (1 - _LAST_PART) * clock.limit
