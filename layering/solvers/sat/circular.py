"""Covers whose checks lie in consecutive layers. Theorem 1's sum extends to those."""

import numpy as np
from scipy import sparse

from ....support import Clock
from ...graph import Graph
from .solving import Answer, new_model, solve, true_in


def find_consecutive(graph: Graph, t: int, k: int, clock: Clock, seconds: float) -> Answer:
    """A cover in which each check lies in t cyclically consecutive layers of k: a circular colouring."""
    model, edges = new_model(), sparse.triu(graph)
    starts = [[model.new_bool_var("") for _ in range(k)] for _ in range(graph.shape[0])]
    inside = [[model.new_bool_var("") for _ in range(k)] for _ in starts]
    model.add(starts[int(np.diff(graph.indptr).argmax())][0] == 1)
    for start, layers in zip(starts, inside, strict=True):
        model.add_exactly_one(start)
        for layer in range(k):
            model.add_exactly_one([~layers[layer], *(start[layer - back] for back in range(t))])
    for u, v in zip(edges.row.tolist(), edges.col.tolist(), strict=True):
        for layer in range(k):
            model.add_at_most_one(inside[u][layer], inside[v][layer])
    solved = solve(model, clock, seconds, linearisation=0)
    if solved.solver is None:
        return Answer(None, solved.impossible, solved.seconds)
    first = true_in(solved.solver, starts).argmax(axis=1)
    return Answer(((first[:, None] + np.arange(t)) % k).astype(np.int32), False, solved.seconds)
