"""The search: the least k/t, then the least t, then the best balance, with a proven bound."""

import contextlib
import itertools
import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ...codes import Code, CodeLike, Model, Side, load
from ...support import (
    Clock,
    InputError,
    InputWarning,
    check_limit,
    one_of,
    positive,
    warm_up_elsewhere,
    whole,
    worker_count,
)
from ..choices import METHODS, Method
from ..constraints import BALANCE, Constraints, fraction
from ..cover import Cover
from ..proofs.layers import for_cover, stamped, with_claims
from ..proofs.recheck import objection_to
from ..solvers import costs
from ..solvers.slots import from_layers
from . import methods
from .board import Board
from .budget import Budget
from .one_orbit import OrbitSearch
from .problem import MAX_PLACES, Problem
from .result import NoCoverError, Progress, SearchResult, result_of, result_with
from .scheduling import interleave
from .stages import DEFAULT_MAX_T, small_t_first
from .warm_ups import SEARCH_WARM_UPS
from .workers.team import Team, helper_bytes

_DEFAULT_EFFORT, _DEFAULT_SECONDS = 3, 60
"""Of the search behind a decoder that is given no cover. The work ends it long before the clock does."""

_TIME_RAN_OUT = "the time limit ended the search before its work did"


def search(
    code: CodeLike,
    *,
    checks: Side = "x",
    t: int | None = None,
    max_t: int | None = None,
    max_layers: int | None = None,
    balance: float | Fraction | str | None = None,
    max_width: int | None = None,
    method: Method = "auto",
    time_limit: float = 60,
    effort: float = math.inf,
    seed: int = 0,
    workers: int | None = None,
    start: Cover | None = None,
    progress: Callable[[Progress], None] | None = None,
    model: Model | None = None,
    one_orbit: bool = False,
) -> SearchResult:
    """Find the cover with the least k/t, then the least t, then the best balance, and prove a bound.

    Args:
        code: A matrix of shape (checks, bits), a networkx conflict graph, or anything `codes.load` takes.
        checks: "x" for H_X, or "z" for H_Z.
        t: Exactly this t. 1 asks for a decomposition.
        max_t: Any t up to this; 8 if neither is given.
        max_layers: At most this many layers.
        balance: The largest layer is at most this many times the smallest.
        max_width: At most this many checks in a layer.
        method: "auto" runs every strategy. "cp-sat" takes its covers from the CP-SAT model alone.
            "colouring" is the best of networkx's colourings, evened out.
        time_limit: In seconds. The search ends sooner once the cover meets the bound.
        effort: A limit on each worker's work, in nominal seconds. With it, a seed and a number of workers
            give one result on every run. If the time limit or a lost worker breaks that promise, a warning
            says so, and the result is not `repeatable`.
        seed: Decides all random choices.
        workers: Processes that search at once, sharing covers and bounds. Default: one for each core, as
            far as the memory allows.
        start: A cover to go on from. Its bound is kept too, once rechecked.
        progress: Called whenever the cover or the bound improves.
        model: For a circuit, "full", "basis" or "split". Default: that of `start`, or "full".
        one_orbit: Return only a cover whose layers are the images of one layer under symmetries of the
            matrix, as `rtl --area small` likes. Half of the time and effort go to that. The bound still
            speaks of all covers.

    Returns:
        The verified covers and their bound. After Ctrl-C, the best so far.

    Raises:
        NoCoverError: No cover meets the constraints, or none was found in time.
        InputError: The code or an argument cannot be used.

    Examples:
        >>> found = search("ring7")
        >>> found.cover, found.cover.fractional_layers, found.optimal
        (<(3, 7, 1) cover>, Fraction(7, 3), True)
    """
    if t is not None and max_t is not None:
        raise InputError("give t or max_t, not both")
    code, method = for_cover(load(code, model=model), start), one_of(method, "the method", METHODS)
    # A starting cover's witness is rechecked later, whichever matrix it was made for.
    start = None if start is None else with_claims(stamped(code, start, checks), start.record)
    if max_t is None:
        max_t = max(DEFAULT_MAX_T, start.t if start else 1) if t is None else t
    limits = Constraints(
        min_t=1 if t is None else t,
        max_t=max_t,
        max_layers=max_layers,
        balance=None if balance is None else fraction(balance, BALANCE),
        max_width=max_width,
    )
    matrix, effort = code.matrix(checks), positive(effort, "the effort")
    check_limit(limits.min_t * matrix.shape[0], MAX_PLACES, "places in the cover (t × checks)")
    seed, workers = whole(seed, "the seed"), None if workers is None else worker_count(workers)
    warm_up_elsewhere(SEARCH_WARM_UPS, workers)
    share = 1 / 2 if one_orbit else 1
    seconds, effort = share * positive(time_limit, "the time limit"), share * effort
    budget = Budget(Clock(seconds), np.random.default_rng(seed))
    with budget.clock.stopping_on_interrupt():
        board = Board(Problem.of(matrix, limits), budget)
        team = Team(worker_count(workers, helper_bytes(board.given)), seed, in_step=math.isfinite(effort))
        if start is not None:
            _continue_from(board, start)
        plan = partial(methods.begin, method=method, code=code, checks=checks)
        with contextlib.closing(small_t_first(board, plan, team)) as steps:
            _work(board, steps, effort, progress)
        if method == "cp-sat":
            methods.fall_back(board)
        found = result_of(board, code, checks)
        if one_orbit:
            budget.clock.limit += seconds
            found = _as_one_orbit(found, board, code, checks, effort, start)
    lapses = budget.clock.lapses
    # Without an effort, it is only to be expected that the time limit ends the search.
    if not found.interrupted and (team.in_step or (team.workers == 1 and set(lapses) - {_TIME_RAN_OUT})):
        _warn_of(lapses, "this result may differ from run to run")
    repeatable = (team.in_step or team.workers == 1) and not lapses
    return replace(found, workers=team.workers, repeatable=repeatable)


def _as_one_orbit(
    found: SearchResult, board: Board, code: Code, checks: Side, effort: float, start: Cover | None
) -> SearchResult:
    """The best cover that is one orbit, with the bound that was `found` for all covers."""
    clock, orbits = board.spent.clock, OrbitSearch(board.given, board.spent, found.lower_bound)
    if start is not None:
        orbits.begin_with(start)
    for seconds in orbits.steps():
        effort -= seconds
        if effort <= 0 or not clock.remaining:
            clock.lapses += [_TIME_RAN_OUT] * (effort > 0)
            break
    if orbits.best is not None:
        return result_with(orbits.best, found, code, checks, clock)
    if clock.interrupted:
        warnings.warn("no cover that is one orbit was found before Ctrl-C", InputWarning, stacklevel=3)
        return replace(found, interrupted=True)
    cause = "" if orbits.has_symmetries else ", nor any symmetry of the matrix"
    raise NoCoverError(f"no cover with {board.given.constraints} that is one orbit was found{cause}")


def _warn_of(lapses: list[str], consequence: str) -> None:
    if lapses:
        warnings.warn(f"{', and '.join(dict.fromkeys(lapses))}, so {consequence}", InputWarning, stacklevel=3)


def default_cover(
    code: Code,
    *,
    checks: Side = "x",
    effort: float = _DEFAULT_EFFORT,
    seconds: float = math.inf,
    max_t: int = DEFAULT_MAX_T,
) -> Cover:
    """The cover used when none is given: a search of a few seconds, limited by work so that it repeats."""
    budget = Budget(Clock(min(seconds, _DEFAULT_SECONDS)), np.random.default_rng(0))
    with budget.clock.stopping_on_interrupt():
        board = Board(Problem.of(code.matrix(checks), Constraints(max_t=max_t)), budget)
        strategies = methods.begin_with(board, methods.REPEATABLE, methods.built_product(code, checks))
        _work(board, itertools.chain([0.0], interleave(board, strategies)), effort, None)
    if budget.clock.interrupted:
        raise KeyboardInterrupt
    _warn_of(budget.clock.lapses, "the decoder's cover may differ from run to run; search one, and give it")
    return result_of(board, code, checks).cover


def _continue_from(board: Board, start: Cover) -> None:
    given = board.given
    if start.t > given.constraints.max_t:
        raise InputError(f"the starting cover has t = {start.t}, and the search is for {given.constraints}")
    board.offer(from_layers(start.layers, start.t), start.record.method or "the starting cover")
    witness = start.record.witness
    if witness is not None:
        witness = replace(witness, refutations=tuple(r for r in witness.refutations if not r.sized))
        if objection_to(given.matrix, witness, Clock(board.spent.clock.remaining / 4)) is None:
            board.found.learn(witness)


def _work(
    board: Board, steps: Iterator[float], effort: float, progress: Callable[[Progress], None] | None
) -> None:
    """Take steps until they end, or the effort or the time does."""
    given, found, clock = board.given, board.found, board.spent.clock
    shown = None
    # The last find may come after the last step, and is reported too.
    for seconds in itertools.chain(steps, [0.0]):
        best = found.best.ratio if found.best else None
        if progress and found.lower_bound and shown != (best, found.lower_bound):
            shown = (best, found.lower_bound)
            progress(Progress(clock.elapsed, *shown))
        effort -= seconds
        copies = sum(entry.t for entry in found.frontier)
        if clock.remaining <= costs.finishing(given.checks, given.matrix.nnz, copies):
            clock.lapses.append(_TIME_RAN_OUT)
            return
        if effort <= 0:
            return
