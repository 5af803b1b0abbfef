"""Bound: the capacity of the whole graph, or of a patch of whole orbits, by branching on orbits."""

import itertools
from collections.abc import Iterator

import numpy as np

from ....support import Indices
from ...graph import Graph
from ...solvers import costs
from ...solvers.symmetry.subgroups import orbit_labels
from ..board import Board
from ..capacities import prove_capacities

_MAX_WHOLE = 400
"""With more checks, no proof of the whole has been seen to end."""

_FIRST_PATCH, _PATCH_GROWTH, _LARGEST_PATCH = 100, 1.15, 300
"""In checks. Smaller patches are left to column generation."""

_FIRST_PATIENCE, _PATIENCE_GROWTH = 1.0, 1.3
"""Nominal seconds for one patch, and their growth each time that they do not suffice."""


def whole_graph(board: Board) -> Iterator[float]:
    """Goes on for as long as a proof could raise the bound."""
    if board.given.checks <= _MAX_WHOLE:
        yield from prove_capacities(board, np.arange(board.given.checks), board.symmetry.generators)


def patches(board: Board) -> Iterator[float]:
    """Prove bounds on dense patches of orbits.

    All checks weigh alike, which is quick enough to try many patches and to reach the large ones early.
    """
    return _sweep(board, unequal=False)


def weighted_patches(board: Board) -> Iterator[float]:
    """Prove bounds on patches in which each orbit has its weight from a linear programme.

    Equal weights still go first. These patches are mostly not those that `patches` drew, and on many codes
    no weights do better.
    """
    return _sweep(board, unequal=True)


def _sweep(board: Board, unequal: bool) -> Iterator[float]:
    """Patches grow, and get more time, until they would be most of the graph; then they start small again."""
    patience, settled = _FIRST_PATIENCE, set()
    for size in itertools.cycle(_patch_sizes(board.given.checks)):
        while not board.found.targets:
            yield 0
        checks, generators = _draw_patch(board, size)
        yield costs.patch(len(checks), board.given.checks)
        if not 1 < len(checks) <= _MAX_WHOLE or checks.tobytes() in settled:
            continue
        steps, spent = prove_capacities(board, checks, generators, unequal), 0.0
        while spent < patience and (seconds := next(steps, None)) is not None:
            spent += seconds
            yield seconds
        if spent < patience:
            settled.add(checks.tobytes())
        else:
            patience *= _PATIENCE_GROWTH


def _patch_sizes(checks: int) -> list[int]:
    largest = min(_LARGEST_PATCH, 3 * checks // 4)
    growing = (int(_FIRST_PATCH * _PATCH_GROWTH**step) for step in itertools.count())
    return list(itertools.takewhile(lambda size: size <= largest, growing))


def _draw_patch(board: Board, size: int) -> tuple[Indices, list[Indices]]:
    """About so many checks, and generators that keep them: of the whole group, if its orbits fit."""
    generators = board.symmetry.generators
    labels = orbit_labels(generators, board.given.checks)
    if np.bincount(labels).max() > size:
        generators = board.symmetry.subgroup()
        labels = orbit_labels(generators, board.given.checks)
    return _patch(board.given.graph, labels, size, board.spent.rng), generators


def _patch(graph: Graph, labels: Indices, size: int, rng: np.random.Generator) -> Indices:
    """From a check with many conflicts, always add the orbit whose checks have most conflicts inside."""
    odds, sizes = np.diff(graph.indptr) ** 2.0, np.bincount(labels)
    orbit = labels[rng.choice(len(labels), p=odds / odds.sum())]
    inside, links = np.zeros(len(sizes), bool), np.zeros(len(sizes))
    while True:
        inside[orbit] = True
        np.add.at(links, labels[graph[np.flatnonzero(labels == orbit)].indices], 1)
        orbit = np.argmax(np.where(inside, -1, links / sizes))
        if inside[orbit] or not links[orbit] or sizes[inside].sum() + sizes[orbit] / 2 > size:
            return np.flatnonzero(inside[labels])
