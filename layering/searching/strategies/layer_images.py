"""Covers: the images of one large layer under a transitive group hold every check equally often."""

import math
from collections.abc import Iterator

import numpy as np

from ...graph import Indices
from ...solvers.independent.heavy import heavy_layer
from ...solvers.slots import from_layers
from ...solvers.symmetry.subgroups import Quotient, images, orbit_labels
from ..board import Board

_MAX_PLACES = 2 * 10**6


def run(board: Board) -> Iterator[float]:
    if (
        board.constraints.max_t == 1
        or not board.symmetry
        or orbit_labels(board.symmetry.generators, board.checks).any()
    ):
        return
    symmetry, whole = board.symmetry, Quotient(board.graph, np.arange(board.checks))
    groups = [symmetry.generators]
    for attempt in range(2**62):
        if not board.targets:
            yield 0
            continue
        group = symmetry.subgroup()
        if len(groups) < 24 and not orbit_labels(group, board.checks).any():
            groups.append(group)
        # A layer made of orbits has fewer images, and so gives a smaller t.
        quotient = (symmetry.random_quotient() if attempt % 4 else None) or whole
        seconds = min(0.05, 2e-7 * quotient.graph.shape[0] ** 2 * (1 + attempt / 50))
        chosen = heavy_layer(quotient.graph, quotient.weights, seconds, board.rng)
        layer = np.flatnonzero(np.isin(quotient.labels, chosen))
        yield seconds + 2 * symmetry.draw_seconds
        for index in board.rng.permutation(len(groups))[:6]:
            yield _spread(board, layer, groups[index])


def _spread(board: Board, layer: Indices, group: list[Indices]) -> float:
    useful = [t for t, k in board.targets.items() if t * board.checks <= k * len(layer)]
    if not useful:
        return 1e-5
    most = min(math.ceil(max(useful) * board.checks / len(layer)), _MAX_PLACES // len(layer))
    layers = images(layer, group, most)
    if layers is not None:
        t = len(layers) * len(layer) // board.checks
        board.offer(from_layers(layers, t), "images of one layer under a symmetry group")
    return most * len(group) * (2e-6 + 1e-8 * len(layer))
