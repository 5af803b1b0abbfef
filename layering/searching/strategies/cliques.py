"""Bound: checks that all conflict. A clique is a layer of the complement of one check's neighbourhood."""

from collections.abc import Iterator

import numpy as np

from ...graph import complement, induced, neighbours
from ...solvers import costs
from ...solvers.independent.capacity import MAX_EXACT
from ...solvers.independent.heavy import heavy_layer
from ...witness import Weighting
from ..board import Board

_CENTRES = 500
"""Only this many checks are tried, those with most conflicts first."""


def run(board: Board) -> Iterator[float]:
    """Ends when no check has enough neighbours to raise the bound."""
    graph = board.given.graph
    degrees = np.diff(graph.indptr)
    for centre in np.argsort(-degrees - board.spent.rng.random(board.given.checks))[:_CENTRES].tolist():
        if not board.found.would_raise(int(degrees[centre]) + 1):
            return
        around = neighbours(graph, centre)[:MAX_EXACT]
        seconds = costs.clique_allowance(len(around))
        apart = complement(induced(graph, around))
        clique = around[heavy_layer(apart, np.ones(len(around), int), seconds, board.spent.rng)]
        board.found.raise_bound(Weighting.of("clique", sorted([centre, *clique])))
        yield seconds + costs.neighbourhood(len(around), board.given.checks)
