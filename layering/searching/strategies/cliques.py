"""Bound: checks that all conflict. A clique is a layer of the complement of one check's neighbourhood."""

from collections.abc import Iterator

import numpy as np

from ...graph import complement, induced, neighbours
from ...solvers.independent.capacity import MAX_EXACT
from ...solvers.independent.heavy import heavy_layer
from ...witness import Weighting
from ..board import Board

_CENTRES = 500


def run(board: Board) -> Iterator[float]:
    graph = board.graph
    degrees = np.diff(graph.indptr)
    for centre in np.argsort(-degrees - board.rng.random(board.checks))[:_CENTRES].tolist():
        if not board.would_raise(int(degrees[centre]) + 1):
            return
        around = neighbours(graph, centre)[:MAX_EXACT]
        seconds = 2e-6 * len(around)
        apart = complement(induced(graph, around))
        clique = around[heavy_layer(apart, np.ones(len(around), int), seconds, board.rng)]
        board.raise_bound(Weighting.of("clique", sorted([centre, *clique])))
        yield 5e-4 + seconds + 3e-8 * len(around) ** 2 + 2e-9 * board.checks
