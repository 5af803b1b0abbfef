"""The linear programme of the fractional chromatic number, by column generation.

It covers each orbit of checks with fractions of known layers. Its duals are weights: a layer heavier than 1
improves the programme, and proof that there is none makes them the witness of a bound.
"""

import math
from collections.abc import Generator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...support import Indices, Reals
from ..graph import Graph, induced
from ..solvers import costs
from ..solvers.independent.heavy import heavy_layer
from .board import Board
from .weighing import prove

_IMPROVES = 1 + 1e-5
"""A layer enters if its duals add up to more. The margin is above HiGHS's tolerance."""

_SCALE = 10**6
"""Duals that are no small fractions are rounded to multiples of its inverse."""


class Solution(NamedTuple):
    """The layers in use, and each orbit's dual."""

    layers: list[Indices]
    duals: Reals


def solve_fractional(
    board: Board, checks: Indices, labels: Indices, seconds: float
) -> Generator[float, None, Solution]:
    """Solve the programme on `checks`, raising the bound if it can. A proof may take these `seconds`."""
    from scipy.optimize import linprog

    graph, sizes, rng = induced(board.given.graph, checks), np.bincount(labels), board.spent.rng
    favouring = ((labels == orbit) * 100 + 1 for orbit in range(len(sizes)))
    layers = [heavy_layer(graph, weights, costs.FIRST_COLUMN_ALLOWANCE, rng) for weights in favouring]
    table = _orbit_counts(layers, labels)
    while True:
        solution = linprog(np.ones(len(table)), A_ub=-table.T, b_ub=-sizes, method="highs-ds")
        yield costs.linear_programme(table, solution.nit)
        if not solution.success:
            return Solution([], np.ones(len(sizes)))
        duals = np.maximum(-solution.ineqlin.marginals, 0)
        used = [layer for layer, amount in zip(layers, solution.x, strict=True) if amount > 1e-9]
        if len(checks) < board.given.checks and not board.found.would_raise(solution.fun):
            return Solution(used, duals)
        fresh = yield from _improving_layers(board, graph, checks, labels, duals, seconds)
        if not fresh:
            return Solution(used, duals)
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
