"""Covers: networkx's greedy colourings, the baseline."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...graph import to_networkx
from ...solvers import costs
from ..board import Board


class _Heuristic(NamedTuple):
    """One of networkx's strategies, and the most checks for which it is still quick."""

    order: str
    interchange: bool
    most_checks: float
    quadratic: bool = False


_HEURISTICS = (
    _Heuristic("largest_first", False, math.inf),
    _Heuristic("smallest_last", False, math.inf),
    _Heuristic("connected_sequential_bfs", False, math.inf),
    _Heuristic("connected_sequential_dfs", False, math.inf),
    _Heuristic("saturation_largest_first", False, 2000, quadratic=True),
    _Heuristic("independent_set", False, 500, quadratic=True),
    _Heuristic("largest_first", True, 2000),
    _Heuristic("smallest_last", True, 2000),
    _Heuristic("connected_sequential_bfs", True, 2000),
)


def run(board: Board) -> Iterator[float]:
    """Offer each colouring once."""
    import networkx

    given = board.given
    graph = to_networkx(given.graph)
    for heuristic in _HEURISTICS:
        seconds = costs.networkx_colouring(given.graph, given.checks if heuristic.quadratic else 10)
        if given.checks <= heuristic.most_checks and (
            heuristic is _HEURISTICS[0] or seconds < board.spent.clock.remaining
        ):
            colours = networkx.greedy_color(graph, heuristic.order, interchange=heuristic.interchange)
            slots = np.array([[colours[check]] for check in range(given.checks)], np.int32)
            board.offer(
                slots,
                f"networkx colouring, {heuristic.order}"
                + (" with interchange" if heuristic.interchange else ""),
            )
            yield seconds
