"""The search: the least k/t, then the least t, then the best balance, with a proven bound."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ...codes import Code, load
from ...support import Clock, InputError, check_limit, positive, whole
from ..constraints import Constraints
from ..cover import Cover
from ..ordering import least_overlap
from ..proofs.claims import witness_problem
from ..proofs.layers import certify
from ..record import Record
from ..solvers.colouring import dsatur
from ..solvers.slots import from_layers, to_layers
from ..witness import Witness
from .board import MAX_PLACES, Board, Entry
from .methods import GENERAL
from .strategies import factors
from .turns import Strategy, interleave

DEFAULT_MAX_T = 8


class NoCoverError(Exception):
    """No cover meets the constraints. `proven` tells whether none exists or time ran out."""

    def __init__(self, message: str, proven: bool = False) -> None:
        super().__init__(message)
        self.proven = proven


@dataclass(frozen=True)
class Progress:
    """The best k/t so far, if any, and the bound below it."""

    seconds: float
    fractional_layers: Fraction | None
    lower_bound: Fraction


@dataclass(frozen=True)
class SearchResult:
    """`trade_off` holds the best cover at each t that improves on the smaller t's; `cover` is its last."""

    trade_off: tuple[Cover, ...]
    lower_bound: Fraction
    explanation: str
    seconds: float
    interrupted: bool

    @property
    def cover(self) -> Cover:
        return self.trade_off[-1]

    @property
    def optimal(self) -> bool:
        return self.cover.fractional_layers == self.lower_bound


def search(
    code: Any,
    *,
    checks: str = "x",
    t: int | None = None,
    max_t: int | None = None,
    max_layers: int | None = None,
    balance: float | Fraction | str | None = None,
    max_width: int | None = None,
    time_limit: float = 60,
    effort: float = math.inf,
    seed: int = 0,
    start: Cover | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> SearchResult:
    """Find a cover of a matrix, or of anything that `codes.load` takes.

    Give `t` for exactly that t, or `max_t` (default 8) for any up to it. `effort` limits the work in nominal
    seconds, which unlike `time_limit` gives the same result on every run. Ctrl-C returns the best so far.

    >>> found = search("ring7")
    >>> found.cover, found.cover.fractional_layers, found.optimal
    (<(3, 7, 1) cover>, Fraction(7, 3), True)
    """
    if t is not None and max_t is not None:
        raise InputError("give t or max_t, not both")
    code = load(code)
    start = None if start is None else certify(code, start, checks=checks)
    if max_t is None:
        max_t = max(DEFAULT_MAX_T, start.t if start else 1) if t is None else t
    limits = Constraints(
        min_t=1 if t is None else t,
        max_t=max_t,
        max_layers=max_layers,
        balance=balance,  # type: ignore[arg-type]
        max_width=max_width,
    )
    matrix, effort = code.matrix(checks), positive(effort, "the effort")
    check_limit(limits.min_t * matrix.shape[0], MAX_PLACES, "places in the cover (t × checks)")
    clock = Clock(positive(time_limit, "the time limit"))
    with clock.stopping_on_interrupt():
        board = Board(matrix, limits, clock, np.random.default_rng(whole(seed, "the seed")))
        if start is not None:
            _continue_from(board, start)
        steps, shown = interleave(board, _first_answer(board, code.factors(checks))), None
        for seconds in itertools.chain([0.0], steps):
            state = (board.best and board.best.ratio, board.lower_bound)
            if progress and board.lower_bound and state != shown:
                progress(Progress(clock.elapsed, board.best.ratio if board.best else None, board.lower_bound))
            shown, effort = state, effort - seconds
            if effort <= 0 or clock.remaining < _finishing_seconds(board):
                break
        return _result(board, code, checks)


def default_cover(code: Any, *, checks: str = "x") -> Cover:
    """The cover used when none is given: a search of a few seconds, limited by work so that it repeats."""
    found = search(code, checks=checks, effort=3)
    if found.interrupted:
        raise KeyboardInterrupt
    return found.cover


def _finishing_seconds(board: Board) -> float:
    """About how long one more slice of work takes, and then sorting, ordering and verifying the covers."""
    copies = sum(entry.t for entry in board.frontier)
    return 2.5e-6 * board.checks + copies * (7e-7 * board.checks + 7e-8 * board.matrix.nnz)


def _first_answer(board: Board, halves: Any) -> list[Strategy]:
    """Put a cover on the board, however short the time, and return the strategies that go on from it."""
    if halves is None:
        board.offer(dsatur.colour(board.graph), "DSATUR")
        return list(GENERAL)
    parts = factors.start(board, halves)
    # The factors are far smaller, so the larger the product the longer they go first.
    later = [strategy._replace(delay=strategy.delay + 0.02 + 2e-6 * board.checks) for strategy in GENERAL]
    return [Strategy(partial(factors.run, parts=parts, strategies=GENERAL), 10), *later]


def _continue_from(board: Board, start: Cover) -> None:
    if start.t > board.constraints.max_t:
        raise InputError(f"the starting cover has t = {start.t}, and the search is for {board.constraints}")
    board.offer(from_layers(start.layers, start.t), start.record.method or "the starting cover")
    witness = start.record.witness
    if witness is not None:
        witness = replace(witness, refutations=tuple(r for r in witness.refutations if not r.sized))
        if witness_problem(board.matrix, witness, Clock(board.clock.remaining / 4)) is None:
            board.raise_bound(witness.weighting)
            for refutation in witness.refutations:
                board.refute(refutation)


def _result(board: Board, code: Code, checks: str) -> SearchResult:
    limits, bound, clock = board.constraints, board.lower_bound, board.clock
    if bound is None:
        raise NoCoverError(f"proven: no cover has {limits}, because {_narrowed(board.witness, limits)}", True)
    if board.best is None:
        cause = "the search was interrupted" if clock.interrupted else "time ran out"
        raise NoCoverError(
            f"{cause} before a cover with {limits} was found; one may still exist (k/t ≥ {bound})"
        )
    covers = []
    for entry in board.frontier:
        scope = limits if entry is board.best else replace(limits, max_t=entry.t)
        covers.append(certify(code, _cover(entry, _narrowed(board.witness, scope)), checks=checks))
    explanation = _narrowed(board.witness, limits).verdict(board.best.ratio)
    return SearchResult(tuple(covers), bound, explanation, clock.elapsed, clock.interrupted)


def _narrowed(witness: Witness, scope: Constraints) -> Witness:
    """The witness for this scope, without the refutations that its bound does not rest on."""
    witness = replace(witness, constraints=scope)
    for refutation in witness.refutations:
        shorter = replace(witness, refutations=tuple(r for r in witness.refutations if r is not refutation))
        witness = shorter if shorter.lower_bound == witness.lower_bound else witness
    return witness


def _cover(entry: Entry, witness: Witness) -> Cover:
    bound = witness.lower_bound
    record = Record(method=entry.method, lower_bound=bound, optimal=bound == entry.ratio, witness=witness)
    return least_overlap(Cover(to_layers(entry.slots), entry.t, record))
