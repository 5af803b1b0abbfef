"""Bound and covers: column generation for the fractional chromatic number.

A linear programme covers each orbit of checks with fractions of known layers. Its duals are weights: a layer
heavier than 1 improves the programme, and proof that there is none makes them the witness of a bound.
"""

import math
from collections.abc import Generator, Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...graph import Indices, dense_patch, induced
from ...solvers.independent.heavy import heavy_layer
from ...solvers.sat.pool import pick_layers
from ...solvers.symmetry.subgroups import images, orbit_labels
from ..board import Board
from ..weighing import prove

_MAX_WHOLE = 400
_SCALE = 10**6


def run(board: Board) -> Iterator[float]:
    if board.checks <= _MAX_WHOLE:
        generators = board.symmetry.generators
        labels = orbit_labels(generators, board.checks)
        pool = yield from _generate(
            board, np.arange(board.checks), labels, 8.0 if board.checks <= 200 else 0.5
        )
        yield from _assemble(board, [i for layer in pool for i in images(layer, generators, 600) or [layer]])
    degrees = np.diff(board.graph.indptr) ** 2.0
    for attempt in range(2**62 if board.checks > 48 else 0):
        size = int(board.rng.integers(16, min(128, 24 + 4 * attempt)))
        patch = dense_patch(board.graph, board.rng.choice(board.checks, p=degrees / degrees.sum()), size)
        yield 1e-3 + 1e-9 * size * board.checks
        yield from _generate(board, patch, np.arange(len(patch)), 0.5)
        yield 0


def _generate(
    board: Board, checks: Indices, labels: Indices, seconds: float
) -> Generator[float, None, list[Indices]]:
    """Solve the programme on `checks`, raising the bound if it can. Returns the layers of its solution."""
    from scipy.optimize import linprog

    graph, sizes = induced(board.graph, checks), np.bincount(labels)
    layers = [heavy_layer(graph, (labels == orbit) * 100 + 1, 2e-5, board.rng) for orbit in range(len(sizes))]
    counts = [np.bincount(labels[layer], minlength=len(sizes)) for layer in layers]
    effort = 2e-8 * len(checks) ** 2
    while True:
        table = np.array(counts)
        solution = linprog(np.ones(len(table)), A_ub=-table.T, b_ub=-sizes, method="highs-ds")
        yield 4e-3 + 4e-9 * solution.nit * np.count_nonzero(table) + 1e-7 * table.size
        if not solution.success:
            return []
        duals = np.maximum(-solution.ineqlin.marginals, 0)
        used = [layer for layer, amount in zip(layers, solution.x, strict=True) if amount > 1e-9]
        if len(checks) < board.checks and not board.would_raise(solution.fun):
            return used
        weights, found = _whole_numbers(duals)[labels], []
        for tries, length in ((min(12, len(sizes)), effort), (3, 20 * effort)):
            tried = [heavy_layer(graph, weights, length, board.rng) for _ in range(tries)]
            yield tries * (length + 3e-5)
            if found := [layer for layer in tried if duals[labels[layer]].sum() > 1 + 1e-5]:
                break
        if not found:
            heaviest = yield from prove(board, checks, weights, seconds)
            if heaviest is None or duals[labels[np.searchsorted(checks, heaviest)]].sum() <= 1 + 1e-5:
                return used
            found = [np.searchsorted(checks, heaviest)]
        # Layers far from entering the solution only slow the programme down.
        keep = np.argsort(-(table @ duals) - solution.x, kind="stable")[: 4 * len(sizes) + 50]
        fresh = list({layer.tobytes(): layer for layer in found}.values())
        layers = [layers[i] for i in keep] + fresh
        counts = [counts[i] for i in keep] + [
            np.bincount(labels[layer], minlength=len(sizes)) for layer in fresh
        ]


def _whole_numbers(duals: NDArray[np.float64]) -> Indices:
    """Integer weights in the duals' proportions: exact when small ones are, which makes a plainer witness."""
    scale = math.lcm(
        *(Fraction(dual).limit_denominator(1000).denominator for dual in set(duals.round(9).tolist()))
    )
    exact = scale < _SCALE and np.allclose(duals * scale, np.rint(duals * scale), rtol=0, atol=1e-4)
    return np.rint(duals * (scale if exact else _SCALE)).astype(np.int64)


def _assemble(board: Board, pool: list[Indices]) -> Iterator[float]:
    """Whole layers from the solution, for a few of the open t's. The large ones lose least by rounding."""
    open_ts = list(board.targets)
    for t in dict.fromkeys([*open_ts[-1:], *open_ts[:8], *open_ts[::-16]]):
        if pool and len(pool) <= 2000 and t in board.targets and board.clock.remaining > 1:
            answer = pick_layers(pool, board.checks, t, board.targets[t], board.clock, 0.1)
            if answer.slots is not None:
                board.offer(answer.slots, "column generation")
            yield answer.seconds
