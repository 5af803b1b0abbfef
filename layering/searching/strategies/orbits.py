"""Bound: |U| / α(U) for a connected orbit U. On a vertex-transitive graph no weights do better."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...graph import induced
from ...solvers.independent.capacity import MAX_EXACT
from ...solvers.symmetry.subgroups import orbit_labels
from ..board import Board
from ..weighing import prove


def run(board: Board) -> Iterator[float]:
    # Orbits of one size with the same numbers of edges and triangles are taken to be alike.
    patience: dict[tuple[int, int, int], float] = {}
    for attempt in range(2**62):
        if not board.symmetry:
            return
        if not board.targets:
            yield 0
            continue
        labels = orbit_labels(
            board.symmetry.subgroup() if attempt % 8 else board.symmetry.generators, board.checks
        )
        orbit = np.flatnonzero(labels == board.rng.choice(labels))
        checks = orbit[connected_components(induced(board.graph, orbit))[1] == 0]
        yield 2 * board.symmetry.draw_seconds
        if len(checks) > MAX_EXACT or not board.would_raise(len(checks)):
            continue
        graph = induced(board.graph, checks)
        kind = (len(checks), graph.nnz, int(graph[graph[[0]].indices][:, graph[[0]].indices].nnz))
        if seconds := patience.get(kind, 0.01):
            settled = (yield from prove(board, checks, np.ones(len(checks), np.int64), seconds)) is not None
            patience[kind] = 0 if settled else seconds * (4 if len(checks) <= 200 else 1.3)
        elif board.rng.random() < 0.05:
            del patience[kind]
