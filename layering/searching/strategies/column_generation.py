"""Bound and covers: column generation for the fractional chromatic number.

A linear programme covers each orbit of checks with fractions of known layers. Its duals are weights: a layer
heavier than 1 improves the programme, and proof that there is none makes them the witness of a bound.
"""

import itertools
import math
from collections.abc import Generator, Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ....support import Indices, Reals
from ...graph import Graph, dense_patch, induced
from ...solvers import costs
from ...solvers.independent.heavy import heavy_layer
from ...solvers.sat.pool import pick_layers
from ...solvers.symmetry.subgroups import images, orbit_labels
from ..board import Board
from ..weighing import prove

_MAX_WHOLE, _EASY_WHOLE = 400, 200
"""The most checks for which the whole graph's programme is solved, and for which its proof is waited for."""

_LONG_PROOF, _SHORT_PROOF = 8.0, 0.5

_SMALLEST_PATCH, _LARGEST_PATCH = 16, 128
_NO_PATCHES = 48
"""A graph with no more checks is its own best patch."""

_MAX_IMAGES, _MAX_POOL = 600, 2000
"""The most images of one layer, and the most layers in all, that CP-SAT picks from."""

_PICKING = 0.1
_IMPROVES = 1 + 1e-5
"""A layer enters if its duals add up to more. The margin is above HiGHS's tolerance."""

_SCALE = 10**6
"""Duals that are no small fractions are rounded to multiples of its inverse."""


def run(board: Board, covers: bool = True) -> Iterator[float]:
    """First the whole graph, if it is small, and then random dense patches that grow with time."""
    graph, count, rng = board.given.graph, board.given.checks, board.spent.rng
    if count <= _MAX_WHOLE:
        generators = board.symmetry.generators
        seconds = _LONG_PROOF if count <= _EASY_WHOLE else _SHORT_PROOF
        used = yield from _generate(board, np.arange(count), orbit_labels(generators, count), seconds)
        if covers:
            pool = [image for layer in used for image in images(layer, generators, _MAX_IMAGES) or [layer]]
            yield from _assemble(board, pool)
    if count <= _NO_PATCHES:
        return
    odds = np.diff(graph.indptr) ** 2.0
    for largest in itertools.count(_SMALLEST_PATCH + 8, 4):
        size = int(rng.integers(_SMALLEST_PATCH, min(_LARGEST_PATCH, largest)))
        patch = dense_patch(graph, rng.choice(count, p=odds / odds.sum()), size)
        yield costs.patch(size, count)
        yield from _generate(board, patch, np.arange(len(patch)), _SHORT_PROOF)
        yield 0


def _generate(
    board: Board, checks: Indices, labels: Indices, seconds: float
) -> Generator[float, None, list[Indices]]:
    """Solve the programme on `checks`, raising the bound if it can. Returns the layers of its solution."""
    from scipy.optimize import linprog

    graph, sizes, rng = induced(board.given.graph, checks), np.bincount(labels), board.spent.rng
    favouring = ((labels == orbit) * 100 + 1 for orbit in range(len(sizes)))
    layers = [heavy_layer(graph, weights, costs.FIRST_COLUMN_ALLOWANCE, rng) for weights in favouring]
    table = _orbit_counts(layers, labels)
    while True:
        solution = linprog(np.ones(len(table)), A_ub=-table.T, b_ub=-sizes, method="highs-ds")
        yield costs.linear_programme(table, solution.nit)
        if not solution.success:
            return []
        duals = np.maximum(-solution.ineqlin.marginals, 0)
        used = [layer for layer, amount in zip(layers, solution.x, strict=True) if amount > 1e-9]
        if len(checks) < board.given.checks and not board.found.would_raise(solution.fun):
            return used
        fresh = yield from _improving_layers(board, graph, checks, labels, duals, seconds)
        if not fresh:
            return used
        # Layers far from entering the solution only slow the programme down.
        keep = np.argsort(-(table @ duals) - solution.x, kind="stable")[: 4 * len(sizes) + 50]
        layers = [layers[i] for i in keep] + fresh
        table = np.vstack([table[keep], _orbit_counts(fresh, labels)])


def _orbit_counts(layers: list[Indices], labels: Indices) -> Indices:
    return np.array([np.bincount(labels[layer], minlength=labels.max() + 1) for layer in layers])


def _improving_layers(
    board: Board, graph: Graph, checks: Indices, labels: Indices, duals: Reals, seconds: float
) -> Generator[float, None, list[Indices]]:
    """Short local searches, then longer ones, and last the exhaustive one that can prove the bound."""
    weights, short = _whole_numbers(duals)[labels], costs.pricing_allowance(len(checks))
    for tries, length in ((min(12, len(duals)), short), (3, 20 * short)):
        tried = [heavy_layer(graph, weights, length, board.spent.rng) for _ in range(tries)]
        yield tries * (length + costs.HEAVY_LAYER_CALL)
        if found := {layer.tobytes(): layer for layer in tried if duals[labels[layer]].sum() > _IMPROVES}:
            return list(found.values())
    heaviest = yield from prove(board, checks, weights, seconds)
    if heaviest is None:
        return []
    layer = np.searchsorted(checks, heaviest)
    return [layer] if duals[labels[layer]].sum() > _IMPROVES else []


def _whole_numbers(duals: NDArray[np.float64]) -> Indices:
    """Integer weights in the duals' proportions: exact when small ones are, which makes a plainer witness."""
    scale = math.lcm(
        *(Fraction(dual).limit_denominator(1000).denominator for dual in set(duals.round(9).tolist()))
    )
    exact = scale < _SCALE and np.allclose(duals * scale, np.rint(duals * scale), rtol=0, atol=1e-4)
    return np.rint(duals * (scale if exact else _SCALE)).astype(np.int64)


def _assemble(board: Board, pool: list[Indices]) -> Iterator[float]:
    """Whole layers from the solution, for a few of the open t's. The large ones lose least by rounding."""
    open_ts = list(board.found.targets)
    for t in dict.fromkeys([*open_ts[-1:], *open_ts[:8], *open_ts[::-16]]):
        if pool and len(pool) <= _MAX_POOL and t in board.found.targets and board.spent.clock.remaining > 1:
            answer = pick_layers(
                pool, board.given.checks, t, board.found.targets[t], board.spent.clock, _PICKING
            )
            if answer.slots is not None:
                board.offer(answer.slots, "column generation")
            yield answer.seconds
