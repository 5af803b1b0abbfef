"""Running CP-SAT. One worker and a deterministic time limit keep runs repeatable."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import wait
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ....support import Clock, Flags, ThreadPool
from .. import costs
from ..slots import Slots

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar

_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Answer:
    """A cover, or proof that there is none, or neither; and the nominal seconds that it took."""

    slots: Slots | None
    impossible: bool
    seconds: float
    least_layers: int = 0
    """From a model with an objective: no solution of it has fewer layers."""


@dataclass(frozen=True)
class Solved:
    """The outcome of one run of CP-SAT. `solver` is None unless it holds a solution."""

    solver: CpSolver | None
    impossible: bool
    seconds: float
    objective_bound: float


def new_model() -> CpModel:
    """An empty model. ortools takes half a second to import, so that waits until here."""
    from ortools.sat.python import cp_model

    return cp_model.CpModel()


def solve(
    model: CpModel, clock: Clock, seconds: float, *, linearisation: int, seed: int | None = None
) -> Solved:
    """Solve within these nominal seconds and the clock. `linearisation`, 0 to 2, is how much LP is used."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_deterministic_time = seconds
    solver.parameters.max_time_in_seconds = clock.remaining
    solver.parameters.linearization_level = linearisation
    if seed is not None:
        solver.parameters.random_seed = seed
    # Python handles Ctrl-C only in the main thread and between its own instructions, so that thread waits.
    with ThreadPool(1) as pool:
        solving = pool.submit(lambda: solver.solve(model))
        try:
            while clock.remaining and not clock.overtaken and not wait([solving], _POLL_SECONDS).done:
                pass
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], _POLL_SECONDS)
    status = solving.result()
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    used = costs.cp_sat(len(model.proto.constraints), solver.response_proto.deterministic_time)
    # Without a solution the reported bound may be a default, not a proof.
    bound = solver.best_objective_bound if found else 0
    return Solved(solver if found else None, status == cp_model.INFEASIBLE, used, bound)


def true_in(solver: CpSolver, table: Sequence[Sequence[IntVar]]) -> Flags:
    """The solution's values of a table of Booleans."""
    return np.array([[solver.boolean_value(variable) for variable in row] for row in table])
