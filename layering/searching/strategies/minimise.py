"""Covers and bound: CP-SAT minimises k/t, one t at a time, on the matrix or on a quotient by symmetry."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ....support import Indices
from ...graph import joined_rows
from ...solvers import costs
from ...solvers.colouring import dsatur
from ...solvers.sat.cover_model import MAX_LITERALS, CoverModel, model_size
from ...witness import Refutation
from ..board import Board

_FIRST_TRY, _GROWTH = 0.1, 1.5
"""Nominal seconds for the first model of a kind, and the factor for each further one."""

_WHOLE_EVERY = 4
"""With symmetry, one model in so many is the unrestricted one. It alone can prove a bound."""


def run(board: Board) -> Iterator[float]:
    """Look for covers with the CP-SAT model that minimises the layers.

    Each model has fewer layers than the best k/t so far allows. Ends if no model can be small enough.
    """
    given, found = board.given, board.found
    greedy = int(dsatur.colour(given.graph).max()) + 1
    turns: Counter[int] = Counter()
    attempts: Counter[tuple[int, int, int]] = Counter()
    while board.symmetry or model_size(given.matrix, found.least[1]) <= MAX_LITERALS:
        if not found.targets:
            yield 0
            continue
        t = min(found.targets, key=lambda t: (1 + turns[t]) * t)
        turns[t] += 1
        # Before there is a cover to beat, t copies of a greedy colouring show how many layers are enough.
        enough = max(found.least[t], given.constraints.next_count(t * given.checks, t * greedy))
        k = min(found.targets[t], enough)
        quotient = board.symmetry.random_quotient() if board.symmetry and turns[t] % _WHOLE_EVERY else None
        labels = np.arange(given.checks) if quotient is None else quotient.labels
        kind = (t, k, int(labels.max()))
        seconds = _FIRST_TRY * _GROWTH ** min(attempts[kind], 40)
        attempts[kind] += 1
        yield costs.subgroup_draw(given.graph) + _minimise(board, labels, t, k, seconds)


def _minimise(board: Board, labels: Indices, t: int, k: int, seconds: float) -> float:
    """Solve the model in which checks with one label lie in the same layers. Returns nominal seconds."""
    given, count = board.given, board.given.checks
    rows, whole = joined_rows(given.matrix, labels), labels.max() + 1 == count
    if model_size(rows, k) > MAX_LITERALS:
        return 0
    model = CoverModel(rows, t, k, given.constraints, np.bincount(labels))
    answer = model.minimise(board.found.least[t], board.spent.clock, seconds)
    if answer.slots is not None:
        board.offer(
            answer.slots[labels], "CP-SAT" if whole else f"CP-SAT on a quotient with {rows.shape[0]} orbits"
        )
    if whole:
        refuted = k if answer.impossible else answer.least_layers - 1
        board.found.refute(Refutation(t, refuted, tuple(range(count)), given.constraints.on_sizes))
    return answer.seconds
