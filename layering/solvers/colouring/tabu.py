"""Tabu search for a t-fold colouring in k layers: Hertz and de Werra's TabuCol with t layers a vertex.

It is compiled because gcol's tabu search, in Python, takes over 20 s for the four layers of B1.
"""

from collections.abc import Generator
from typing import NamedTuple, Self

import numpy as np
from numba import int64

from ....support import Flags, Indices, below, borrowed, inline, jit
from ...graph import Graph
from .. import costs
from ..slots import Slots

MAX_TABLE = 3 * 10**7
"""The most vertices × layers that the search keeps tables for."""

_SLICE, _LONGEST_SETUP = 0.03, 0.2
"""Nominal seconds between two looks at the clock: the usual, and the most that still keeps a time limit."""

_TENURES = (4, 10, 10, 25)
"""No one length of ban suits all graphs, so each run draws its own."""

_CANDIDATES, _BYSTANDERS = 48, 16
"""Vertices looked at for one move: among those that clash, and while the sizes are off, among all."""

_HELD = 2**31 - 1
"""The ban on a layer that holds the vertex already. It also serves as a price above all others."""

_CACHED_TABLE = 10**5
"""Larger tables miss the cache, and an update of them counts fourfold."""


def affordable(graph: Graph, t: int, k: int) -> bool:
    """Whether the tables fit, and one slice is short enough to keep a time limit."""
    return graph.shape[0] * k <= MAX_TABLE and costs.tabu_setup(graph, t, k) < _LONGEST_SETUP


def repair(
    graph: Graph,
    slots: Slots,
    k: int,
    seconds: float,
    rng: np.random.Generator,
    weights: Indices | None = None,
    sizes: tuple[int, int] | None = None,
) -> Generator[float, None, bool]:
    """Change `slots` in place until it is a cover, yielding the nominal seconds of each slice.

    Places holding −1 are filled first. With `sizes`, every layer's total of `weights` must lie in that range.
    """
    counts = np.ones(len(slots), np.int64) if weights is None else weights.astype(np.int64)
    task = _Task(graph.indptr, graph.indices, counts, *(sizes or (0, 0)), int(rng.choice(_TENURES)))
    setup = costs.tabu_setup(graph, slots.shape[1], k)
    piece = max(_SLICE, 2 * setup)
    while seconds > 0:
        budget = costs.operations(min(seconds, piece))
        faults, work = _search(task, _Tables.empty(slots, k), budget, int(rng.integers(2**62)))
        yield costs.seconds(work) + setup + costs.TABU_CALL
        if faults == 0:
            return True
        seconds -= piece
    return False


class _Task(NamedTuple):
    """The graph in CSR form, and the range of a layer's weight. A `high` of 0 allows any."""

    indptr: Indices
    indices: Indices
    weights: Indices
    low: int
    high: int
    tenure: int


class _Tables(NamedTuple):
    slots: Slots
    clashes: Indices
    """The neighbours of each vertex in each layer."""
    banned: Indices
    """The move until which each vertex may not enter each layer."""
    size: Indices
    troubled: Indices
    """Every vertex with a clash, and those that lost theirs until they are next looked at."""
    listed: Flags

    @classmethod
    def empty(cls, slots: Slots, k: int) -> Self:
        count = len(slots)
        clashes, banned = np.zeros((2, count, k), np.int32)
        return cls(
            slots, clashes, banned, np.zeros(k, np.int64), np.empty(count, np.int32), np.zeros(count, bool)
        )


class _Move(NamedTuple):
    """`vertex`, or none if −1, goes from its layer `slots[vertex, place]` to `layer`."""

    vertex: int
    place: int
    layer: int
    gain: int


@jit
def _search(task: _Task, tables: _Tables, budget: int, seed: int) -> tuple[int, int]:
    """Returns the faults left, which are clashing edges and weight out of range, and the work done."""
    task, tables = borrowed((task, tables))
    _fill(task, tables, seed)
    faults, troubled = _count_faults(task, tables)
    fewest = faults
    work = now = 0
    count, t = tables.slots.shape
    tick = count * t
    update_cost = 1 if count * len(tables.size) < _CACHED_TABLE else 4
    misfit = _total_excess(task, tables)
    while faults and work < budget:
        now += 1
        move, troubled, tick, looked = _best_move(
            task, tables, troubled, misfit > 0, faults - fewest, now, seed, tick + 2
        )
        work += looked + 20
        if move.vertex < 0:
            continue
        left = tables.slots[move.vertex, move.place]
        misfit -= move.gain + tables.clashes[move.vertex, move.layer] - tables.clashes[move.vertex, left]
        faults -= move.gain
        fewest = min(fewest, faults)
        # The ban grows with the number of clashing vertices, as Galinier and Hao's does.
        ban = 2 + below(seed, tick + 1, task.tenure) + min(troubled, 1000) * 6 // 10
        tables.banned[move.vertex, left] = now + ban
        troubled = _make_move(task, tables, move, troubled)
        work += (task.indptr[move.vertex + 1] - task.indptr[move.vertex]) * update_cost
    return faults, work


@inline
def _fill(task: _Task, tables: _Tables, seed: int) -> None:
    """Enter the given places in the tables, and then give each open one its cheapest layer."""
    count, t = tables.slots.shape
    for filling in range(2):
        for vertex in range(count):
            for place in range(t):
                if (tables.slots[vertex, place] < 0) != filling:
                    continue
                if filling:
                    first = below(seed, vertex * t + place, len(tables.size))
                    tables.slots[vertex, place] = _cheapest_layer(task, tables, vertex, first)
                layer = tables.slots[vertex, place]
                tables.banned[vertex, layer] = _HELD
                tables.size[layer] += task.weights[vertex]
                for other in task.indices[task.indptr[vertex] : task.indptr[vertex + 1]]:
                    tables.clashes[other, layer] += 1


@inline
def _cheapest_layer(task: _Task, tables: _Tables, vertex: int, first: int) -> int:
    k = len(tables.size)
    cheapest, least = -1, _HELD
    for offset in range(k):
        layer = first + offset - (k if first + offset >= k else 0)
        overfull = task.high > 0 and tables.size[layer] + task.weights[vertex] > task.high
        price = tables.clashes[vertex, layer] + overfull
        if tables.banned[vertex, layer] != _HELD and price < least:
            cheapest, least = layer, price
    return cheapest


@inline
def _count_faults(task: _Task, tables: _Tables) -> tuple[int, int]:
    """The faults, and how many vertices were listed as troubled."""
    ends = troubled = int64(0)
    for vertex in range(len(tables.slots)):
        for layer in tables.slots[vertex]:
            ends += tables.clashes[vertex, layer]
            if tables.clashes[vertex, layer]:
                troubled = _list_as_troubled(tables, vertex, troubled)
    return ends // 2 + _total_excess(task, tables), troubled


@inline
def _list_as_troubled(tables: _Tables, vertex: int, troubled: int) -> int:
    if tables.listed[vertex]:
        return troubled
    tables.troubled[troubled] = vertex
    tables.listed[vertex] = True
    return troubled + 1


@inline
def _excess(task: _Task, size: int) -> int:
    return max(0, size - task.high) + max(0, task.low - size)


@inline
def _total_excess(task: _Task, tables: _Tables) -> int:
    total = 0
    if task.high:
        for size in tables.size:
            total += _excess(task, size)
    return total


@inline
def _added_excess(task: _Task, size: int, change: int) -> int:
    return _excess(task, size + change) - _excess(task, size) if task.high else 0


@inline
def _best_move(
    task: _Task, tables: _Tables, troubled: int, misfit: bool, above_best: int, now: int, seed: int, tick: int
) -> tuple[_Move, int, int, int]:
    """The best move of some candidates, the new `troubled` and `tick`, and the work done.

    A banned move is allowed if it gains more than `above_best`. Equal moves are equally likely.
    """
    count, t = tables.slots.shape
    best = _Move(-1, 0, 0, -_HELD)
    ties = work = 0
    start = below(seed, tick, troubled) if troubled > _CANDIDATES else 0
    scanned = min(troubled, _CANDIDATES)
    for turn in range(scanned + (_BYSTANDERS if misfit else 0)):
        tick += 1
        if troubled <= turn < scanned:
            continue
        position = start + turn
        if turn < scanned and position >= troubled:
            position %= troubled
        vertex = int(tables.troubled[position]) if turn < scanned else below(seed, tick, count)
        place, relief, clashing = _worst_place(
            task, tables, vertex, below(seed, tick + 2**40, t) if t > 1 else 0
        )
        work += 3 * t + 8
        if turn < scanned and not clashing:
            troubled -= 1
            tables.troubled[position] = tables.troubled[troubled]
            tables.listed[vertex] = False
            continue
        work += len(tables.size)
        for layer in range(len(tables.size)):
            gain = (
                relief
                - tables.clashes[vertex, layer]
                - _added_excess(task, tables.size[layer], task.weights[vertex])
            )
            ban = tables.banned[vertex, layer]
            if gain < best.gain or ban == _HELD or (ban > now and gain <= above_best):
                continue
            ties = ties + 1 if gain == best.gain else 1
            tick += 1
            work += 6
            if ties == 1 or below(seed, tick, ties) == 0:
                best = _Move(int64(vertex), int64(place), int64(layer), int64(gain))
    return best, troubled, tick, work


@inline
def _worst_place(task: _Task, tables: _Tables, vertex: int, place: int) -> tuple[int, int, bool]:
    """The place after `place` whose layer is best left, the faults that saves, and whether any clashes."""
    t = tables.slots.shape[1]
    worst, relief = 0, -_HELD
    clashing = False
    for _ in range(t):
        place = place + 1 if place + 1 < t else 0
        layer = tables.slots[vertex, place]
        clashing |= tables.clashes[vertex, layer] > 0
        saved = tables.clashes[vertex, layer] - _added_excess(task, tables.size[layer], -task.weights[vertex])
        if saved > relief:
            worst, relief = place, saved
    return worst, relief, clashing


@inline
def _make_move(task: _Task, tables: _Tables, move: _Move, troubled: int) -> int:
    vertex, layer = move.vertex, move.layer
    left = tables.slots[vertex, move.place]
    tables.slots[vertex, move.place] = layer
    tables.size[left] -= task.weights[vertex]
    tables.size[layer] += task.weights[vertex]
    tables.banned[vertex, layer] = _HELD
    for other in task.indices[task.indptr[vertex] : task.indptr[vertex + 1]]:
        tables.clashes[other, left] -= 1
        tables.clashes[other, layer] += 1
        if tables.banned[other, layer] == _HELD:
            troubled = _list_as_troubled(tables, int64(other), troubled)
    return _list_as_troubled(tables, vertex, troubled) if tables.clashes[vertex, layer] else troubled
