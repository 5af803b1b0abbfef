"""Bound and covers: backtracking decides the fewest open layers at t = 1."""

import math
from collections.abc import Iterator

from ...solvers.colouring.backtracking import Backtracking, suits
from ...witness import Refutation
from ..board import Board


def run(board: Board) -> Iterator[float]:
    # When larger t's are allowed, this settles only the first row of the trade-off.
    patience, k = math.inf if board.constraints.max_t == 1 else 0.5, 0
    while 1 in board.targets and k < board.least[1] and suits(board.checks, board.least[1]):
        k = board.least[1]
        search = Backtracking(board.graph, k)
        while not search.finished and 1 in board.targets and k == board.least[1]:
            if patience <= 0:
                return
            patience -= (used := search.advance(0.02))
            yield used
        if search.slots is not None:
            board.offer(search.slots, "backtracking")
        elif search.finished:
            board.refute(Refutation(1, k, tuple(range(board.checks))))
