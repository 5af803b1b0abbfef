"""Steps that are shared by the strategies which prove bounds on weighted subsets of checks."""

from collections.abc import Generator
from fractions import Fraction

import numpy as np

from ...support import Indices
from ..graph import induced
from ..solvers import costs
from ..solvers.independent.capacity import MAX_EXACT, Proof
from ..solvers.independent.heavy import heavy_layer
from ..witness import Weighting
from .board import Board
from .scheduling import SLICE


def prove(
    board: Board, checks: Indices, weights: Indices, seconds: float
) -> Generator[float, None, Indices | None]:
    """Find the exact capacity of weighted checks and raise the bound, as long as that looks worthwhile.

    Returns the heaviest layer that it met, or None if the time ran out before that settled anything.
    """
    checks, weights = checks[weights > 0], weights[weights > 0]
    graph, total = induced(board.given.graph, checks), int(weights.sum())
    guess = costs.guess_allowance(len(checks))
    layer = heavy_layer(graph, weights, guess, board.spent.rng)
    capacity = int(weights[layer].sum())
    yield costs.SMALL_SUBGRAPH + guess
    if not board.found.would_raise(Fraction(total, capacity)):
        return checks[layer]
    if len(checks) > MAX_EXACT:
        return None
    proof = Proof(graph, weights, capacity)
    while not proof.finished and board.found.would_raise(Fraction(total, proof.capacity)):
        if seconds <= 0:
            return None
        used = proof.advance(min(seconds, SLICE))
        seconds -= used
        yield used + costs.PROOF_CALL
    if proof.finished:
        common = int(np.gcd.reduce(weights))
        board.found.raise_bound(Weighting.of("subset", checks, weights // common, proof.capacity // common))
    return checks[proof.layer if proof.layer.size else layer]
