"""The scheduler of a search, which shares the work among its strategies.

A strategy is a generator that yields the nominal seconds of each short slice of its work. Those are counted
in steps rather than read from a clock, so a seed takes the same course on a slow machine as on a fast one.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from ..solvers import costs
from .board import Board

SLICE = 0.02
"""Nominal seconds that a resumable solver works before others get a turn."""

_POLISH, _POLISH_OF_BEST = 1.0, 8.0
"""Nominal seconds of work after the bound is met; more while the best cover's t or balance may improve."""


Role: TypeAlias = Literal["first worker", "one finder", "every finder", "prover"]
"""Which workers run a strategy. A *finder* looks for covers, and a *prover* for bounds."""


class Strategy(NamedTuple):
    """A generator, and its share of the work."""

    run: Callable[[Board], Iterator[float]]
    share: float
    delay: float = 0.0
    """Nominal seconds that the others work first, for a strategy with a slow import."""
    role: Role = "first worker"
    small_t: bool = False
    """Whether it is of use only at small t's."""


def interleave(
    board: Board, strategies: Sequence[Strategy], resting: Collection[Strategy] = ()
) -> Iterator[float]:
    """Run until time is up, or the bound is met and a short polish of smaller t's and the balance is over.

    Strategies in `resting`, which may change meanwhile, get no turns and no credit for those missed.
    """
    running = {strategy.run(board): strategy for strategy in strategies}
    spent = {steps: strategy.delay for steps, strategy in running.items()}
    polished = 0.0
    while running and board.spent.clock.remaining and board.found.lower_bound is not None:
        if board.found.closed and polished >= _polish(board):
            return
        awake = [steps for steps, strategy in running.items() if strategy not in resting] or list(running)
        steps = min(awake, key=spent.__getitem__)
        for other in running.keys() - awake:
            spent[other] = max(spent[other], spent[steps])
        seconds = next(steps, None)
        if seconds is None:
            del running[steps]
            continue
        # A slice of 0 means that there was nothing to do; the strategy is asked again a little later.
        seconds += board.spent.settle()
        spent[steps] += (seconds or costs.IDLE_TURN) / running[steps].share
        seconds += costs.TURN
        polished += seconds if board.found.closed else 0
        yield seconds


def _polish(board: Board) -> float:
    if board.found.improving_targets or board.found.best in board.found.uneven:
        return _POLISH_OF_BEST
    return _POLISH if board.found.targets or board.found.uneven else 0
