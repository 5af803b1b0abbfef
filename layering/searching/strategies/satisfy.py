"""Bound and covers: CP-SAT decides an open (t, k), on the whole matrix or on a dense patch of it."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ....support import Indices
from ...constraints import Constraints
from ...graph import dense_patch
from ...solvers.sat.cover_model import MAX_LITERALS, CoverModel, model_size
from ...witness import Refutation
from ..board import Board

_FIRST_TRY, _MOST_DOUBLINGS = 0.05, 20
_LITERALS_A_SECOND = 2e5
"""A model is built only if solving it may take longer than building it."""

_SMALL_MATRIX = 200
"""Above this many checks, a patch is tried before the whole."""

_FIRST_PATCH, _LARGEST_PATCH = 32, 2048


def run(board: Board) -> Iterator[float]:
    """Ask CP-SAT whether the least open (t, k) has a cover.

    Each try at a (t, k) is twice as long as the last, and a patch that has a cover doubles.
    """
    given, found = board.given, board.found
    attempts: Counter[tuple[int, int]] = Counter()
    patch_size: dict[tuple[int, int], int] = {}
    while True:
        if not found.targets or board.spent.clock.remaining < 0.5:
            yield 0
            continue
        # A small t makes a small model, so it gets most turns. The least open k is the easiest to refute.
        t = min(found.targets, key=lambda t: (1 + attempts[t, found.least[t]]) * t)
        k = found.least[t]
        attempts[t, k] += 1
        seconds = _FIRST_TRY * 2 ** min(attempts[t, k], _MOST_DOUBLINGS)
        subsets: list[Indices] = [np.arange(given.checks)]
        if given.checks > _SMALL_MATRIX:
            centre = int(board.spent.rng.choice(given.graph.indices))
            subsets.insert(0, dense_patch(given.graph, centre, patch_size.setdefault((t, k), _FIRST_PATCH)))
        for checks in subsets:
            whole, rows = len(checks) == given.checks, given.matrix[checks]
            if model_size(rows, k) > min(MAX_LITERALS, _LITERALS_A_SECOND * seconds) or k != found.least[t]:
                yield 0
                continue
            sized = whole and given.constraints.on_sizes
            model = CoverModel(rows, t, k, given.constraints if sized else Constraints())
            answer = model.satisfy(board.spent.clock, seconds)
            if answer.impossible:
                found.refute(Refutation(t, k, tuple(checks.tolist()), sized))
            elif answer.slots is not None and whole:
                board.offer(answer.slots, "CP-SAT")
            elif answer.slots is not None:
                patch_size[t, k] = min(2 * len(checks), _LARGEST_PATCH)
            yield answer.seconds
