"""Covers as CP-SAT models. One worker and a deterministic time limit keep runs repeatable."""

import math

import numpy as np

from ....codes import Matrix, column_weights, supports, transposed
from ....support import Clock
from ...constraints import Constraints
from ...graph import conflicts
from ..independent.heavy import large_clique
from .solving import Answer, new_model, solve

MAX_LITERALS = 400_000
"""The most literals in a model. Beyond it, building one takes seconds and solving it is hopeless."""


def model_size(matrix: Matrix, k: int) -> int:
    return int(matrix.nnz + matrix.shape[0]) * k


def find_cover(
    matrix: Matrix, t: int, k: int, limits: Constraints, clock: Clock, seconds: float = math.inf
) -> Answer:
    """A t-cover in at most k layers, within the balance and width of `limits`."""
    model, count = new_model(), matrix.shape[0]
    holds = [[model.new_bool_var("") for _ in range(k)] for _ in range(count)]
    for row in holds:
        model.add(sum(row) == t)
    # Layers are interchangeable, and the checks of a clique share none: give each its own t.
    clique = large_clique(conflicts(matrix)).tolist()
    for layer in range(min(k, t * len(clique))):
        model.add(holds[clique[layer // t]][layer] == 1)
    columns = supports(transposed(matrix)[column_weights(matrix) > 1])
    for column in sorted({*map(tuple, columns), tuple(clique)}):
        if not clock.remaining:
            return Answer(None, False, 0)
        for layer in range(k):
            model.add_at_most_one([holds[check][layer] for check in column])
    if limits.on_sizes:
        widest = min(count, limits.max_width or count)
        largest, smallest = model.new_int_var(1, widest, ""), model.new_int_var(1, widest, "")
        for layer in range(k):
            total = sum(row[layer] for row in holds)
            model.add(total <= largest)
            if limits.balance is not None:
                used = model.new_bool_var("")
                model.add(total >= smallest).only_enforce_if(used)
                model.add(total == 0).only_enforce_if(~used)
        if limits.balance is not None:
            most = [min(widest, math.floor(limits.balance * least)) for least in range(widest + 1)]
            model.add_element(smallest, most, largest)
    solver, impossible, used = solve(model, clock, seconds, linearization_level=int(limits.on_sizes))
    if solver is None:
        return Answer(None, impossible, used)
    chosen = np.array([[solver.boolean_value(variable) for variable in row] for row in holds])
    return Answer(np.nonzero(chosen)[1].reshape(count, t).astype(np.int32), False, used)
