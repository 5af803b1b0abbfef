"""Bound and covers: backtracking decides the fewest open layers at t = 1."""

import math
from collections.abc import Iterator

from ...solvers.colouring.backtracking import Backtracking, suits
from ...witness import Refutation
from ..board import Board
from ..scheduling import SLICE

_PATIENCE = 0.5
"""Nominal seconds when larger t's are allowed, and this settles only the first row of the trade-off."""


def run(board: Board) -> Iterator[float]:
    """Ends when t = 1 is settled, or too large to settle."""
    patience = math.inf if board.given.constraints.max_t == 1 else _PATIENCE
    k = 0
    while (
        1 in board.found.targets
        and k < board.found.least[1]
        and suits(board.given.checks, board.found.least[1])
    ):
        k = board.found.least[1]
        search = Backtracking(board.given.graph, k)
        while not search.finished and 1 in board.found.targets and k == board.found.least[1]:
            if patience <= 0:
                return
            patience -= (used := search.advance(SLICE))
            yield used
        if search.slots is not None:
            board.offer(search.slots, "backtracking")
        elif search.finished:
            board.found.refute(Refutation(1, k, tuple(range(board.given.checks))))
