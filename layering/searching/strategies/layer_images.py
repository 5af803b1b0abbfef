"""Covers: the images of one large layer under a transitive group hold every check equally often."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ....support import Indices
from ...solvers import costs
from ...solvers.independent.heavy import heavy_layer
from ...solvers.slots import from_layers
from ...solvers.symmetry.subgroups import Quotient, images, orbit_labels
from ..board import Board

_MAX_PLACES = 2 * 10**6
_KEPT_GROUPS, _TRIED_GROUPS = 24, 6
"""Transitive subgroups that are remembered, and how many of them spread each layer."""


def run(board: Board) -> Iterator[float]:
    """Ends at once unless t may be above 1 and the graph is vertex-transitive."""
    if (
        board.given.constraints.max_t == 1
        or not board.symmetry
        or orbit_labels(board.symmetry.generators, board.given.checks).any()
    ):
        return
    symmetry, whole = board.symmetry, Quotient(board.given.graph, np.arange(board.given.checks))
    groups = [symmetry.generators]
    for attempt in itertools.count():
        if not board.found.targets:
            yield 0
            continue
        group = symmetry.subgroup()
        if len(groups) < _KEPT_GROUPS and not orbit_labels(group, board.given.checks).any():
            groups.append(group)
        # A layer made of orbits has fewer images, and so gives a smaller t.
        quotient = (symmetry.random_quotient() if attempt % 4 else None) or whole
        seconds = costs.large_layer_allowance(quotient.graph.shape[0], growth=1 + attempt / 50)
        chosen = heavy_layer(quotient.graph, quotient.weights, seconds, board.spent.rng)
        layer = np.flatnonzero(np.isin(quotient.labels, chosen))
        yield seconds + 2 * costs.subgroup_draw(board.given.graph)
        for index in board.spent.rng.permutation(len(groups))[:_TRIED_GROUPS]:
            yield _spread(board, layer, groups[index])


def _spread(board: Board, layer: Indices, group: list[Indices]) -> float:
    useful = [t for t, k in board.found.targets.items() if t * board.given.checks <= k * len(layer)]
    if not useful:
        return costs.COMPARISON
    most = min(math.ceil(max(useful) * board.given.checks / len(layer)), _MAX_PLACES // len(layer))
    layers = images(layer, group, most)
    if layers is not None:
        t = len(layers) * len(layer) // board.given.checks
        board.offer(from_layers(layers, t), "images of one layer under a symmetry group")
    return costs.layer_images(most, len(group), len(layer))
