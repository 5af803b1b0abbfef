"""Bounds from ever lower capacities of weighted checks, proved with the help of their symmetry.

A *capacity* is the most weight that one layer can hold.

The true capacity may be out of reach where one a little above it, which still raises the bound, is not.
"""

import bisect
import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...support import Indices
from ..graph import Graph, induced
from ..solvers import costs
from ..solvers.independent.heavy import heavy_layer
from ..solvers.independent.orbital import capacity_proof
from ..solvers.symmetry.subgroups import orbit_labels
from ..witness import Weighting
from .board import Board
from .findings import Findings
from .fractional import solve_fractional
from .scheduling import SLICE

_LEVELS = (2, 3, 4, 6, 8, 12, 20, 40)
"""The largest weights to which duals are rounded. Small ones make for a quicker proof."""

_WORTH_WEIGHTS = 1.01
"""Each finer rounding must promise this much more than the last."""

_QUICK_PROOF, _LEAST_STEP = 0.3, 0.02
"""After a proof within these nominal seconds, half of the gap is tried next; else at least this share."""

_EQUAL_PATIENCE = 3.0
"""Nominal seconds for equal weights, before unequal ones that may promise more are looked for."""


def prove_capacities(
    board: Board, checks: Indices, generators: Sequence[Indices], unequal: bool = True
) -> Iterator[float]:
    """Raise the bound by `checks`, which the `generators` of the whole graph must map onto themselves.

    Only with `unequal` may orbits get different weights. Finding those is slow when the orbits are many.
    """
    local = _restricted(generators, checks)
    graph, labels = induced(board.given.graph, checks), orbit_labels(local, len(checks))
    even = np.ones(len(checks), np.int64)
    heaviest = yield from _heaviest(board, graph, even)
    proofs = _falling_proofs(board, checks, even, heaviest, local)
    spent = 0.0
    for seconds in proofs:
        yield seconds
        if (spent := spent + seconds) > _EQUAL_PATIENCE:
            break
    if unequal and labels.any():
        duals = (yield from solve_fractional(board, checks, labels, 0)).duals[labels]
        promise = len(checks) / heaviest
        for level in _LEVELS if duals.any() else ():
            weights = np.rint(duals / duals.max() * level).astype(np.int64)
            weight = yield from _heaviest(board, graph, weights)
            if weights.sum() / weight > _WORTH_WEIGHTS * promise:
                promise, kept = weights.sum() / weight, np.flatnonzero(weights)
                proofs = _falling_proofs(board, checks[kept], weights[kept], weight, _restricted(local, kept))
    yield from proofs


def _restricted(generators: Sequence[Indices], checks: Indices) -> list[Indices]:
    """As permutations of the positions in `checks`, which rise; without repeats or the identity."""
    found = {tuple(np.searchsorted(checks, images[checks]).tolist()) for images in generators}
    return [np.array(images, np.int32) for images in sorted(found - {tuple(range(len(checks)))})]


def _heaviest(board: Board, graph: Graph, weights: Indices) -> Generator[float, None, int]:
    seconds = costs.guess_allowance(len(weights))
    weight = max(int(weights[heavy_layer(graph, weights, seconds, board.spent.rng)].sum()) for _ in range(2))
    yield 2 * (seconds + costs.HEAVY_LAYER_CALL)
    return weight


def _falling_proofs(
    board: Board, checks: Indices, weights: Indices, heaviest: int, generators: list[Indices]
) -> Iterator[float]:
    """`heaviest` is the weight of a known layer, below which no capacity can be true."""
    graph, found = induced(board.given.graph, checks), board.found
    claim = replace(
        Weighting.of("subset", checks, weights),
        automorphisms=tuple(tuple(images.tolist()) for images in generators),
    )
    ceiling = claim.total
    while (useful := _highest_useful(found, claim.total, heaviest)) is not None:
        proof, spent = capacity_proof(graph, weights, max(heaviest, min(useful, ceiling)), generators), 0.0
        while not proof.finished and found.would_raise(Fraction(claim.total, proof.capacity)):
            spent += (used := proof.advance(SLICE) + costs.PROOF_CALL)
            yield used
        if proof.layer.size:
            heaviest = proof.capacity
        if proof.finished:
            found.raise_bound(replace(claim, capacity=proof.capacity))
            step = (proof.capacity - heaviest) // 2 if spent < _QUICK_PROOF else 0
            ceiling = proof.capacity - max(step, math.ceil(_LEAST_STEP * proof.capacity))
        yield costs.SMALL_SUBGRAPH


def _highest_useful(found: Findings, total: int, heaviest: int) -> int | None:
    """The highest capacity that raises the overall bound; or else `heaviest`, if that helps at some t."""

    def is_useless(capacity: int) -> bool:
        bound = replace(found.witness, weighting=Weighting("subset", total, capacity)).lower_bound
        return found.lower_bound is None or (bound is not None and bound <= found.lower_bound)

    capacities = range(heaviest, total + 1)
    count = bisect.bisect_left(capacities, True, key=is_useless)
    highest = capacities[count - 1] if count else heaviest
    ratio = Fraction(total, highest)
    return highest if found.would_raise(ratio) and ratio > found.witness.weighting.ratio else None
