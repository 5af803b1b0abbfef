"""Rechecking with solvers that prove nothing in the search: HiGHS's branch and cut, and Glucose."""

import functools
import math
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Literal, Protocol, TypeAlias

import numpy as np

from ...codes import Matrix
from ...support import Clock, Indices
from ..constraints import Constraints
from ..solvers.sat.clauses import ClauseSearch
from ..solvers.slots import Slots
from ..witness import Refutation, Weighting
from .cases import heavier_layer_by_cases
from .objections import OUT_OF_TIME, Objection, heavy_layer_found
from .programmes import Programme, heavier_layer, smaller_cover

CoverQuestion: TypeAlias = Callable[[float], bool | None]
"""Works for so many seconds, and says whether the cover exists, or None if it does not know yet."""

_SLICE = 0.1

_INFEASIBLE = 2
"""The status that `scipy.optimize.milp` gives for it."""

_PLAIN_SECONDS = 10
"""How long a capacity is tried whole, trusting no symmetry, before it is tried by cases."""


class Resumable(Protocol):
    """A search for a cover."""

    @property
    def finished(self) -> bool: ...
    @property
    def slots(self) -> Slots | None: ...
    def advance(self, seconds: float) -> float: ...


def in_turns(start: Callable[[], Resumable], clock: Clock) -> CoverQuestion:
    """A search that begins at its first turn, and goes on where it stopped at each later one."""
    started = functools.cache(start)

    def has_cover(seconds: float) -> bool | None:
        search = started()
        while not search.finished and seconds > 0 and clock.remaining:
            seconds -= search.advance(_SLICE)
        return search.slots is not None if search.finished else None

    return has_cover


def _by_highs(programme: Programme, seconds: float) -> Indices | Literal["none", "unknown"]:
    """A solution, checked in whole numbers."""
    from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp

    if not programme.variables:
        return np.empty(0, np.int64) if (programme.limits >= 0).all() else "none"
    rows = programme.rows.copy()
    # scipy before 1.15 takes no other index type.
    rows.indices, rows.indptr = rows.indices.astype(np.int32), rows.indptr.astype(np.int32)
    # The first row is also the objective. That makes no difference to the answer, but guides the branching.
    options = {
        "constraints": LinearConstraint(rows, ub=programme.limits),
        "integrality": np.ones(len(programme.variables)),
        "bounds": Bounds(0, programme.largest),
        "options": {"time_limit": seconds, "mip_rel_gap": math.inf},
    }
    done: Future[OptimizeResult] = Future()

    def solve() -> None:
        try:
            done.set_result(milp(rows[[0]].toarray()[0], **options))
        except BaseException as error:  # handed to the waiting thread
            done.set_exception(error)

    # HiGHS does not hear Ctrl-C, so it runs in a thread that need not be waited for.
    try:
        threading.Thread(target=solve, daemon=True).start()
    except RuntimeError:  # no more threads are to be had
        solve()
    result = done.result()
    if result.x is not None:
        solution = np.rint(result.x).astype(np.int64)
        if (programme.rows @ solution <= programme.limits).all():
            return solution
    return "none" if result.status == _INFEASIBLE else "unknown"


def second_opinion_on_capacity(rows: Matrix, claim: Weighting, clock: Clock) -> Objection | None:
    """Recheck a capacity with HiGHS, and return the objection to it, or None if it holds.

    `rows` are the claim's checks.
    """
    seconds = min(clock.remaining, _PLAIN_SECONDS) if claim.automorphisms else clock.remaining
    answer = _by_highs(heavier_layer(rows, claim), seconds) if seconds else "unknown"
    if not isinstance(answer, str):
        return heavy_layer_found(claim, np.flatnonzero(answer).tolist())
    if answer == "none" or not claim.automorphisms:
        return None if answer == "none" else OUT_OF_TIME
    for case, programme in heavier_layer_by_cases(rows, claim):
        answer = _by_highs(programme, clock.remaining) if clock.remaining else "unknown"
        if not isinstance(answer, str):
            return heavy_layer_found(claim, [*case.pair, *case.rest[answer > 0]])
        if answer == "unknown":
            return OUT_OF_TIME
    return None


def second_solvers(rows: Matrix, claim: Refutation, limits: Constraints, clock: Clock) -> list[CoverQuestion]:
    """HiGHS, which is good at counting; and without limits on the sizes, Glucose for the rest."""
    programme = smaller_cover(rows, claim, limits)

    def by_highs(seconds: float) -> bool | None:
        answer = _by_highs(programme, min(clock.remaining, seconds if limits.on_sizes else seconds / 4))
        return {"none": False, "unknown": None}[answer] if isinstance(answer, str) else True

    if limits.on_sizes:
        return [by_highs]
    return [by_highs, in_turns(partial(ClauseSearch, rows, claim.t, claim.k, "glucose4"), clock)]
