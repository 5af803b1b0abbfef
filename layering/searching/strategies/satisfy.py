"""Bound and covers: CP-SAT decides an open (t, k), on the whole matrix or on a dense patch of it."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...constraints import Constraints
from ...graph import Indices, dense_patch
from ...solvers.sat.cover_model import MAX_LITERALS, find_cover, model_size
from ...witness import Refutation
from ..board import Board


def run(board: Board) -> Iterator[float]:
    attempts: Counter[tuple[int, int]] = Counter()
    patch_size: dict[tuple[int, int], int] = {}
    while True:
        if not board.targets or board.clock.remaining < 0.5:
            yield 0
            continue
        # A small t makes a small model, so it gets most turns. The least open k is the easiest to refute.
        t = min(board.targets, key=lambda t: (1 + attempts[t, board.least[t]]) * t)
        k = board.least[t]
        attempts[t, k] += 1
        seconds = 0.05 * 2 ** min(attempts[t, k], 20)
        subsets: list[Indices] = [np.arange(board.checks)]
        if board.checks > 200:
            size = patch_size.setdefault((t, k), 32)
            subsets.insert(0, dense_patch(board.graph, int(board.rng.choice(board.graph.indices)), size))
        for checks in subsets:
            whole, rows = len(checks) == board.checks, board.matrix[checks]
            if model_size(rows, k) > min(MAX_LITERALS, 2e5 * seconds) or k != board.least[t]:
                yield 0
                continue
            sized = whole and board.constraints.on_sizes
            answer = find_cover(
                rows, t, k, board.constraints if sized else Constraints(), board.clock, seconds
            )
            if answer.impossible:
                board.refute(Refutation(t, k, tuple(checks.tolist()), sized))
            elif answer.slots is not None and whole:
                board.offer(answer.slots, "CP-SAT")
            elif answer.slots is not None:
                patch_size[t, k] = min(2 * len(checks), 2048)
            yield answer.seconds
