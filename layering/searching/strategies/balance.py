"""Covers: the same t and k with more even layers."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ...solvers.colouring import kempe, tabu
from ...solvers.sat.cover_model import find_cover, model_size
from ..board import Board, Entry


def run(board: Board) -> Iterator[float]:
    attempts: Counter[tuple[int, int]] = Counter()
    while True:
        uneven = board.uneven
        if not uneven:
            yield 0
            continue
        entry = min(reversed(uneven), key=lambda e: attempts[e.t, e.k] / (4 if e is board.best else 1))
        attempts[entry.t, entry.k] += 1
        turn = attempts[entry.t, entry.k]
        seconds = (2e-3 + 4 * tabu.setup_seconds(board.graph, entry.t, entry.k)) * turn
        slots = entry.slots.copy()
        if turn % 3 == 1 or not tabu.affordable(board.graph, entry.t, entry.k):
            yield kempe.even_out(board.graph, slots, entry.k, min(seconds, 0.1), board.rng)
            board.offer(slots, entry.method)
        elif turn % 6 == 3 and model_size(board.matrix, entry.k) < 20_000 and board.clock.remaining > 1:
            yield _solve(board, entry, 10 * seconds)
        else:
            mean = slots.size / entry.k
            # Either all the way, or one check closer at each end.
            low = math.floor(mean) if turn % 2 else min(math.floor(mean), entry.smallest + 1)
            high = math.ceil(mean) if turn % 2 else max(math.ceil(mean), entry.largest - 1)
            if (yield from tabu.repair(board.graph, slots, entry.k, seconds, board.rng, sizes=(low, high))):
                board.offer(slots, entry.method)


def _solve(board: Board, entry: Entry, seconds: float) -> float:
    # Two ratios of sizes up to m differ by at least 1/m², so this admits exactly the better ones.
    better = replace(board.constraints, balance=entry.balance - Fraction(1, 2 * board.checks**2))
    answer = find_cover(board.matrix, entry.t, entry.k, better, board.clock, seconds)
    if answer.slots is not None:
        board.offer(answer.slots, entry.method)
    elif answer.impossible:
        board.most_even.add((entry.t, entry.k))
    return answer.seconds
