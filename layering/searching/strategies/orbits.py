"""Bound: |U| / α(U) for a connected orbit U. On a vertex-transitive graph no weights do better."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...graph import Graph, induced, neighbours
from ...solvers import costs
from ...solvers.independent.capacity import MAX_EXACT
from ...solvers.symmetry.subgroups import orbit_labels
from ..board import Board
from ..weighing import prove

_WHOLE_GROUP_EVERY = 8
_FIRST_TRY = 0.01
_EASY, _EASY_GROWTH, _HARD_GROWTH = 200, 4, 1.3
"""A proof that ran out of time gets longer next time: much longer up to this many checks."""

_SECOND_LOOK = 0.05
"""The chance of reopening a settled kind of orbit, since orbits of one kind need not be alike."""


def run(board: Board) -> Iterator[float]:
    """Prove the capacities of orbits of random subgroups."""
    given, symmetry, rng = board.given, board.symmetry, board.spent.rng
    patience: dict[tuple[int, int, int], float] = {}
    for attempt in itertools.count():
        if not symmetry:
            return
        if not board.found.targets:
            yield 0
            continue
        group = symmetry.subgroup() if attempt % _WHOLE_GROUP_EVERY else symmetry.generators
        labels = orbit_labels(group, given.checks)
        orbit = np.flatnonzero(labels == rng.choice(labels))
        checks = orbit[connected_components(induced(given.graph, orbit))[1] == 0]
        yield 2 * costs.subgroup_draw(given.graph)
        if len(checks) > MAX_EXACT or not board.found.would_raise(len(checks)):
            continue
        kind = _kind(induced(given.graph, checks))
        if seconds := patience.get(kind, _FIRST_TRY):
            settled = (yield from prove(board, checks, np.ones(len(checks), np.int64), seconds)) is not None
            patience[kind] = (
                0 if settled else seconds * (_EASY_GROWTH if len(checks) <= _EASY else _HARD_GROWTH)
            )
        elif rng.random() < _SECOND_LOOK:
            del patience[kind]


def _kind(orbit: Graph) -> tuple[int, int, int]:
    """Orbits with the same numbers of checks, edges and triangles are taken to be alike."""
    return orbit.shape[0], orbit.nnz, induced(orbit, neighbours(orbit, 0)).nnz
