"""Covers and bounds of a hypergraph product from searches of its two small factors.

The conflict graph is the Cartesian product of the factors' graphs, so each factor's graph lies inside it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from ....codes import Matrix
from ...constraints import Constraints
from ...solvers.cartesian import lift, product_slots
from ...solvers.colouring import dsatur
from ...solvers.sat.circular import find_consecutive
from ...solvers.sat.cover_model import MAX_LITERALS
from ..board import Board
from ..turns import Strategy, interleave

_THEOREM = "Theorem 1, from decompositions of the factors"


def start(board: Board, factors: tuple[Matrix, Matrix]) -> list[Board]:
    """The factors' own boards, and a first cover from them."""
    limits = Constraints(max_t=board.constraints.max_t)
    parts = [Board(factor, limits, board.clock, board.rng) for factor in factors]
    for part in parts:
        part.offer(dsatur.colour(part.graph), "DSATUR")
    _combine(board, parts)
    return parts


def run(board: Board, parts: list[Board], strategies: Sequence[Strategy]) -> Iterator[float]:
    searches = [interleave(part, strategies) for part in parts]
    circular, seen, credit = _consecutive(board, parts), None, -0.2
    while True:
        seconds = sum(next(search, 0.0) for search in searches)
        if seen != (seen := [part.changes for part in parts]):
            _combine(board, parts)
        credit += seconds / 2 or 0.01
        if credit > 0:
            credit -= (used := next(circular))
            seconds += used
        yield seconds


def _combine(board: Board, parts: list[Board]) -> None:
    first, second = (part.entries[1] for part in parts)
    held, k = board.entries.get(1), max(first.k, second.k)
    if held is None or k < held.k or (k == held.k and held.largest - held.smallest > 1):
        board.offer(product_slots(first.slots, second.slots, k), _THEOREM)
    for side, part in enumerate(parts):
        witness = lift(part.witness, side, (parts[0].checks, parts[1].checks))
        board.raise_bound(witness.weighting)
        for refutation in witness.refutations:
            board.refute(refutation)


def _consecutive(board: Board, parts: list[Board]) -> Iterator[float]:
    """If each check of both factors lies in t consecutive layers of k, the theorem's sum gives a t-cover."""
    attempts: Counter[tuple[int, int]] = Counter()
    impossible = 0.0
    while True:
        # Such a cover exists for every ratio above some value, so one refutation settles all below it.
        targets = [
            (t, k)
            for t, k in board.targets.items()
            if t > 1 and k / t > impossible and all(part.graph.nnz * k < MAX_LITERALS for part in parts)
        ]
        if not targets or board.clock.remaining < 1:
            yield 0
            continue
        t, k = min(targets, key=lambda target: attempts[target])
        attempts[t, k] += 1
        found = []
        for part in parts:
            answer = find_consecutive(part.graph, t, k, board.clock, 0.1 * 2 ** min(attempts[t, k], 20))
            impossible = k / t if answer.impossible else impossible
            yield answer.seconds
            if answer.slots is None:
                break
            found.append(answer.slots)
        else:
            board.offer(product_slots(found[0], found[1], k), "sum of consecutive covers of the factors")
