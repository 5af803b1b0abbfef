"""Covers and bounds of a hypergraph product from searches of its two small factors.

The conflict graph is the Cartesian product of the factors' graphs, so each factor's graph lies inside it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...constraints import Constraints
from ...solvers import costs
from ...solvers.cartesian import Product, product_slots
from ...solvers.colouring import dsatur
from ...solvers.sat.circular import find_consecutive
from ...solvers.sat.cover_model import MAX_LITERALS
from ..board import Board
from ..budget import Budget
from ..problem import Problem
from ..scheduling import Strategy, interleave

_HEAD_START, _FIRST_TRY = 0.2, 0.1
"""Nominal seconds before CP-SAT first looks for consecutive covers, and for that first look."""

_THEOREM = "Theorem 1, from decompositions of the factors"


def start(board: Board, product: Product) -> list[Board]:
    """The factors' own boards, and a first cover from them."""
    limits = Constraints(max_t=board.given.constraints.max_t)
    parts = [
        Board(Problem.of(factor, limits), Budget(board.spent.clock, board.spent.rng))
        for factor in product.factors
    ]
    for part in parts:
        part.offer(dsatur.colour(part.given.graph), "DSATUR")
    _combine(board, product, parts)
    return parts


def run(
    board: Board, product: Product, parts: list[Board], strategies: Sequence[Strategy]
) -> Iterator[float]:
    """Search both factors with `strategies`, and give half as much work again to consecutive covers."""
    searches = [interleave(part, strategies) for part in parts]
    circular = _consecutive(board, product, parts)
    seen = None
    credit = -_HEAD_START
    while True:
        seconds = sum(next(search, 0.0) for search in searches)
        changes = [part.found.changes for part in parts]
        if changes != seen:
            seen = changes
            _combine(board, product, parts)
        credit += seconds / 2 or costs.IDLE_TURN / 2
        if credit > 0:
            credit -= (used := next(circular))
            seconds += used
        yield seconds


def _combine(board: Board, product: Product, parts: list[Board]) -> None:
    first, second = (part.found.entries[1] for part in parts)
    held, k = board.found.entries.get(1), max(first.k, second.k)
    if held is None or k < held.k or (k == held.k and held.largest - held.smallest > 1):
        board.offer(product_slots(first.slots, second.slots, k, product.coordinates), _THEOREM)
    for side, part in enumerate(parts):
        board.found.learn(product.lift(part.found.witness, side))


def _consecutive(board: Board, product: Product, parts: list[Board]) -> Iterator[float]:
    """If each check of both factors lies in t consecutive layers of k, the theorem's sum gives a t-cover."""
    attempts: Counter[tuple[int, int]] = Counter()
    impossible = 0.0
    while True:
        # Such a cover exists for every ratio above some value, so one refutation settles all below it.
        targets = [
            (t, k)
            for t, k in board.found.targets.items()
            if t > 1 and k / t > impossible and all(part.given.graph.nnz * k < MAX_LITERALS for part in parts)
        ]
        if not targets or board.spent.clock.remaining < 1:
            yield 0
            continue
        t, k = min(targets, key=lambda target: attempts[target])
        attempts[t, k] += 1
        found = []
        for part in parts:
            answer = find_consecutive(
                part.given.graph, t, k, board.spent.clock, _FIRST_TRY * 2 ** min(attempts[t, k], 20)
            )
            impossible = k / t if answer.impossible else impossible
            yield answer.seconds
            if answer.slots is None:
                break
            found.append(answer.slots)
        else:
            board.offer(
                product_slots(found[0], found[1], k, product.coordinates),
                "sum of consecutive covers of the factors",
            )
