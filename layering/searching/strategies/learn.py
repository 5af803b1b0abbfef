"""Bound and covers: CaDiCaL decides the fewest open layers at t = 1, learning clauses as it goes."""

import math
from collections.abc import Iterator

from ...solvers import costs
from ...solvers.sat.clauses import ClauseSearch
from ...solvers.sat.cover_model import MAX_LITERALS, model_size
from ...witness import Refutation
from ..board import Board

_MAX_CLAUSES = 300_000
_SLICE = 0.1
"""Each slice restarts the solver, so they are longer than others'."""

_PATIENCE = 2.0
"""Nominal seconds when larger t's are allowed, and this settles only the first row of the trade-off."""


def run(board: Board) -> Iterator[float]:
    """Ends when t = 1 is settled, or too large to settle."""
    given, found = board.given, board.found
    patience = math.inf if given.constraints.max_t == 1 else _PATIENCE
    k = 0
    while 1 in found.targets and k < found.least[1] and patience > 0:
        k = found.least[1]
        if given.graph.nnz * k > 2 * _MAX_CLAUSES or model_size(given.matrix, k) > MAX_LITERALS:
            return
        search = ClauseSearch(given.matrix, 1, k)
        yield costs.clause_setup(given.graph, k)
        while not search.finished and 1 in found.targets and k == found.least[1] and patience > 0:
            patience -= (used := search.advance(_SLICE))
            yield used
        if search.slots is not None:
            board.offer(search.slots, "CaDiCaL")
        elif search.finished:
            found.refute(Refutation(1, k, tuple(range(given.checks))))
