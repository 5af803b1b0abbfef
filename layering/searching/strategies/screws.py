"""Covers: a circuit's rounds, each a copy of the one before it moved by a symmetry of the code.

Such a *screw* folds all the middle rounds onto one, so few checks are left to place. It finds layers that
plain folds reach only by luck: eleven for the bb144 memory circuit.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ....support import Indices
from ...graph import Graph, are_layers, induced, quotient
from ...solvers import costs
from ...solvers.colouring import tabu
from ...solvers.rounds import BASES, NO_ROUND, folded
from ...solvers.slots import Slots
from ...solvers.symmetry.subgroups import order_of
from ..board import Board

_DRAWS = 300
"""Random subgroups whose generators are tried. That meets nearly all of a group of a hundred elements."""

_SPARSE_FIRST = -1.5
"""A screw comes up with odds of its rank to this power. Those that leave fewest conflicts rank first."""

_TRY, _EVEN_TRIES = 0.02, 40
"""Nominal seconds of one tabu search, which here succeeds soon or never; and the searches for equal sizes."""


class _Screw(NamedTuple):
    """The middle rounds of one basis: `checks[i]` is a copy of vertex `labels[i]` of `graph`."""

    checks: Indices
    labels: Indices
    graph: Graph
    period: int


def run(board: Board, later: Indices, preferred: bool) -> Iterator[float]:
    """Decompositions in ever fewer layers. `later` is each middle check's successor in the next round."""
    bases = yield from _screws_of_bases(board, later)
    while bases and all(bases) and 1 in board.found.targets:
        k, placed = board.found.targets[1], []
        if not tabu.affordable(board.given.graph, 1, k):
            return
        for screws in bases:
            if (found := (yield from _place_one_round(board, screws, k))) is None:
                break
            placed.append(found)
        else:
            yield from _add_the_ends(board, placed, k, preferred)


def _screws_of_bases(board: Board, later: Indices) -> Generator[float, None, list[list[_Screw]]]:
    """For each basis, its screws under which no check conflicts with a copy of itself; the sparsest first."""
    graph, symmetry = board.given.graph, board.symmetry
    components = connected_components(graph, directed=False)[1]
    in_middle = np.bincount(components[later != NO_ROUND])
    largest = [c for c in np.argsort(-in_middle, kind="stable")[:BASES] if in_middle[c]]
    turns: dict[bytes, Indices] = {}
    for _ in range(_DRAWS if symmetry else 0):
        turns |= {turn.tobytes(): turn for turn in symmetry.subgroup()}
        yield costs.SMALL_SUBGRAPH
    bases = []
    for component in largest:
        inside = components == component
        distinct = {turn[inside].tobytes(): turn for turn in turns.values() if inside[turn[inside]].all()}
        later_inside, screws = np.where(inside, later, NO_ROUND), []
        for turn in distinct.values():
            if (screw := _screw(graph, later_inside, turn)) is not None:
                screws.append(screw)
            yield costs.subgroup_draw(graph)
        bases.append(sorted(screws, key=lambda screw: screw.graph.nnz))
    return bases


def _screw(graph: Graph, later: Indices, turn: Indices) -> _Screw | None:
    """None if `turn` does not act alike on all rounds, undoes the step, or makes copies that conflict."""
    moving = np.flatnonzero((later != NO_ROUND) & (later[turn] != NO_ROUND))
    if not len(moving) or (later[turn[moving]] != turn[later[moving]]).any():
        return None
    classes = folded(np.where(later == NO_ROUND, NO_ROUND, turn[later]), 1)
    checks = np.flatnonzero(np.bincount(classes)[classes] > 1)
    if not len(checks) or not are_layers(graph, classes):
        return None
    labels = np.unique(classes[checks], return_inverse=True)[1]
    return _Screw(checks, labels, quotient(induced(graph, checks), labels), order_of(turn, moving))


def _place_one_round(
    board: Board, screws: list[_Screw], k: int
) -> Generator[float, None, tuple[_Screw, Slots] | None]:
    """Try random screws until one has k layers. None once k is no longer the target."""
    rng, odds = board.spent.rng, np.arange(1, len(screws) + 1) ** _SPARSE_FIRST
    while board.found.targets.get(1) == k:
        screw = screws[rng.choice(len(screws), p=odds / odds.sum())]
        slots = np.full((screw.graph.shape[0], 1), -1, np.int32)
        if (yield from tabu.repair(screw.graph, slots, k, _TRY, rng)):
            return screw, (yield from _evened(screw.graph, slots, k, rng))
    return None


def _evened(graph: Graph, slots: Slots, k: int, rng: np.random.Generator) -> Generator[float, None, Slots]:
    """Sizes within one of each other, if they are found. A tight cover is rigid, so fresh ones are tried."""
    sizes = len(slots) // k, math.ceil(len(slots) / k)
    for _ in range(_EVEN_TRIES):
        even, fresh = slots.copy(), np.full_like(slots, -1)
        if (yield from tabu.repair(graph, even, k, _TRY, rng, sizes=sizes)):
            return even
        if (yield from tabu.repair(graph, fresh, k, _TRY, rng)):
            slots = fresh
    return slots


def _add_the_ends(
    board: Board, placed: list[tuple[_Screw, Slots]], k: int, preferred: bool
) -> Iterator[float]:
    """Place the checks outside the middle rounds, with copies still kept together, and offer the cover."""
    given = board.given
    layers, classes = np.full(given.checks, -1, np.int32), np.arange(given.checks)
    for number, (screw, slots) in enumerate(placed, start=1):
        layers[screw.checks] = _large_with_small(slots[screw.labels, 0], layers[layers >= 0], k)
        classes[screw.checks] = number * given.checks + screw.labels
    _, firsts, labels = np.unique(classes, return_index=True, return_inverse=True)
    fold, slots = quotient(given.graph, labels), layers[firsts, None]
    yield costs.subgroup_draw(given.graph)
    if (yield from tabu.repair(fold, slots, k, _TRY, board.spent.rng)):
        period = math.lcm(*(screw.period for screw, _ in placed))
        board.offer_periodic(slots[labels], period, preferred)


def _large_with_small(layers: Indices, others: Indices, k: int) -> Indices:
    """`layers` renumbered, so that its largest joins the smallest of `others`, and so on."""
    numbers = np.empty(k, np.int32)
    numbers[np.argsort(-np.bincount(layers, minlength=k))] = np.argsort(np.bincount(others, minlength=k))
    return numbers[layers]
