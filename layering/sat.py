"""Covers as CP-SAT models. One worker and a deterministic time limit keep runs repeatable."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..codes.matrix import Matrix, column_weights, supports, transposed
from . import independent
from .clock import Clock
from .constraints import Constraints
from .graph import Graph, Indices, conflicts
from .slots import Slots, from_layers

MAX_SIZE = 400_000
"""The most literals in a model. Beyond it, building one takes seconds and solving it is hopeless."""


@dataclass(frozen=True)
class Answer:
    """A cover, or proof that there is none, or neither; and the nominal seconds that it took."""

    slots: Slots | None
    impossible: bool
    seconds: float


def size(matrix: Matrix, k: int) -> int:
    return int(matrix.nnz + matrix.shape[0]) * k


def _new_model() -> Any:
    from ortools.sat.python import cp_model

    return cp_model.CpModel()


def _solve(model: Any, clock: Clock, seconds: float, **parameters: Any) -> tuple[Any, bool, float]:
    """The solver if it has a solution, whether there is provably none, and the nominal seconds used."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    limits = {"max_deterministic_time": seconds, "max_time_in_seconds": clock.remaining}
    for name, value in {"num_workers": 1, "catch_sigint_signal": False, **limits, **parameters}.items():
        setattr(solver.parameters, name, value)
    # Python handles Ctrl-C only in the main thread and between its own instructions, so that thread waits.
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model)
        try:
            while clock.remaining and not wait([solving], 0.02).done:
                pass
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], 0.01)
    status = solving.result()
    solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    used = 0.003 + 2e-5 * len(model.proto.constraints) + 0.8 * solver.response_proto.deterministic_time
    return solver if solved else None, status == cp_model.INFEASIBLE, used


def find_cover(
    matrix: Matrix, t: int, k: int, limits: Constraints, clock: Clock, seconds: float = math.inf
) -> Answer:
    """A t-cover in at most k layers, within the balance and width of `limits`."""
    model, count = _new_model(), matrix.shape[0]
    holds = [[model.new_bool_var("") for _ in range(k)] for _ in range(count)]
    for row in holds:
        model.add(sum(row) == t)
    # Layers are interchangeable, and the checks of a clique share none: give each its own t.
    clique = independent.large_clique(conflicts(matrix)).tolist()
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
    solver, impossible, used = _solve(model, clock, seconds, linearization_level=int(limits.on_sizes))
    if solver is None:
        return Answer(None, impossible, used)
    chosen = np.array([[solver.boolean_value(variable) for variable in row] for row in holds])
    return Answer(np.nonzero(chosen)[1].reshape(count, t).astype(np.int32), False, used)


def pick_layers(pool: list[Indices], count: int, t: int, k: int, clock: Clock, seconds: float) -> Answer:
    """At most k layers from the pool, as few as found, that hold each of `count` checks t times or more."""
    model = _new_model()
    copies = [model.new_int_var(0, t, "") for _ in pool]
    holders: list[list[Any]] = [[] for _ in range(count)]
    for layer, variable in zip(pool, copies, strict=True):
        for check in layer.tolist():
            holders[check].append(variable)
    for variables in holders:
        model.add(sum(variables) >= t)
    model.add(sum(copies) <= k)
    model.minimize(sum(copies))
    solver, _, used = _solve(model, clock, seconds, linearization_level=2)
    if solver is None:
        return Answer(None, False, used)
    layers = [
        layer for layer, variable in zip(pool, copies, strict=True) for _ in range(solver.value(variable))
    ]
    return Answer(from_layers(layers, t), False, used)


def find_consecutive(graph: Graph, t: int, k: int, clock: Clock, seconds: float) -> Answer:
    """A cover in which each check lies in t cyclically consecutive layers of k: a circular colouring."""
    model, edges = _new_model(), sparse.triu(graph)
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
    solver, impossible, used = _solve(model, clock, seconds, linearization_level=0)
    if solver is None:
        return Answer(None, impossible, used)
    first = np.array([[solver.boolean_value(variable) for variable in row] for row in starts]).argmax(axis=1)
    return Answer(((first[:, None] + np.arange(t)) % k).astype(np.int32), False, used)
