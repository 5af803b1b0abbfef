"""Running CP-SAT. One worker and a deterministic time limit keep runs repeatable."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

from ....support import Clock
from ..slots import Slots


@dataclass(frozen=True)
class Answer:
    """A cover, or proof that there is none, or neither; and the nominal seconds that it took."""

    slots: Slots | None
    impossible: bool
    seconds: float


def new_model() -> Any:
    from ortools.sat.python import cp_model

    return cp_model.CpModel()


def solve(model: Any, clock: Clock, seconds: float, **parameters: Any) -> tuple[Any, bool, float]:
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
