"""What the strategies that bound by weighted subsets share."""

from collections.abc import Generator
from fractions import Fraction

import numpy as np

from ..graph import Indices, induced
from ..solvers.independent.capacity import MAX_EXACT, Proof
from ..solvers.independent.heavy import heavy_layer
from ..witness import Weighting
from .board import Board


def prove(
    board: Board, checks: Indices, weights: Indices, seconds: float
) -> Generator[float, None, Indices | None]:
    """Find the exact capacity of weighted checks and raise the bound, as long as that looks worthwhile.

    Returns the heaviest layer that it met, or None if the time ran out before that settled anything.
    """
    checks, weights = checks[weights > 0], weights[weights > 0]
    graph, total = induced(board.graph, checks), int(weights.sum())
    guess = min(0.03, 1e-4 + 3e-7 * len(checks) ** 2)
    layer = heavy_layer(graph, weights, guess, board.rng)
    capacity = int(weights[layer].sum())
    yield 5e-4 + guess
    if not board.would_raise(Fraction(total, capacity)):
        return checks[layer]
    if len(checks) > MAX_EXACT:
        return None
    proof = Proof(graph, weights, capacity)
    while not proof.finished and board.would_raise(Fraction(total, proof.capacity)):
        if seconds <= 0:
            return None
        used = proof.advance(min(seconds, 0.02))
        seconds -= used
        yield used + 1e-5
    if proof.finished:
        common = int(np.gcd.reduce(weights))
        board.raise_bound(Weighting.of("subset", checks, weights // common, proof.capacity // common))
    return checks[proof.layer if proof.layer.size else layer]
