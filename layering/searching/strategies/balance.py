"""Covers: the same t and k with more even layers."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ...solvers import costs
from ...solvers.colouring import kempe, tabu
from ...solvers.sat.cover_model import CoverModel, model_size
from ..board import Board
from ..findings import Entry

_FAVOUR = 4
"""The best cover gets this many turns for one of each other's."""

_LONGEST_KEMPE = 0.1
_SMALL_MODEL = 20_000
"""CP-SAT helps with the balance only on models of fewer literals."""


def run(board: Board) -> Iterator[float]:
    """Kempe chains, tabu search and CP-SAT take turns, each longer than the last."""
    graph, rng = board.given.graph, board.spent.rng
    attempts: Counter[tuple[int, int]] = Counter()
    while True:
        uneven = board.found.uneven
        if not uneven:
            yield 0
            continue
        entry = min(
            reversed(uneven), key=lambda e: attempts[e.t, e.k] / (_FAVOUR if e is board.found.best else 1)
        )
        attempts[entry.t, entry.k] += 1
        turn = attempts[entry.t, entry.k]
        seconds = costs.tabu_allowance(graph, entry.t, entry.k, setups=4) * turn
        slots, small = entry.slots.copy(), model_size(board.given.matrix, entry.k) < _SMALL_MODEL
        if turn % 3 == 1 or not tabu.affordable(graph, entry.t, entry.k):
            yield kempe.even_out(graph, slots, entry.k, min(seconds, _LONGEST_KEMPE), rng)
            board.offer(slots, entry.method)
        elif turn % 6 == 3 and small and board.spent.clock.remaining > 1:
            yield _solve(board, entry, 10 * seconds)
        elif (
            yield from tabu.repair(graph, slots, entry.k, seconds, rng, sizes=_closer(entry, turn % 2 == 1))
        ):
            board.offer(slots, entry.method)


def _closer(entry: Entry, all_the_way: bool) -> tuple[int, int]:
    """The most even sizes, or sizes one check closer at each end."""
    mean = entry.slots.size / entry.k
    low, high = math.floor(mean), math.ceil(mean)
    return (low, high) if all_the_way else (min(low, entry.smallest + 1), max(high, entry.largest - 1))


def _solve(board: Board, entry: Entry, seconds: float) -> float:
    # Two ratios of sizes up to m differ by at least 1/m², so this admits exactly the better ones.
    better = replace(board.given.constraints, balance=entry.balance - Fraction(1, 2 * board.given.checks**2))
    answer = CoverModel(board.given.matrix, entry.t, entry.k, better).satisfy(board.spent.clock, seconds)
    if answer.slots is not None:
        board.offer(answer.slots, entry.method)
    elif answer.impossible:
        board.found.most_even.add((entry.t, entry.k))
    return answer.seconds
