"""Listing every connected error of a weight, or every error, a few at a time.

An error is *connected* if its faults form one piece under the relation of being neighbours. Errors that fail
are mostly connected, and these are far fewer than all.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...codes import Matrix, Neighbourhood, transposed
from ...support import Flags, Indices, below, jit, subseed

MOST_PAIRS = 3 * 10**7
"""Of neighbours. With more, their table takes too much memory."""

_SAMPLED_FAULTS, _PROBES = 256, 4000
"""What the estimates of sizes rest on. They come within a tenth or so."""


class Neighbours:
    """Which faults, the `columns` of a neighbourhood's rows, are neighbours."""

    def __init__(self, neighbourhood: Neighbourhood, columns: Indices) -> None:
        self._checks_of = transposed(neighbourhood.rows)[columns].astype(bool)
        self._hops, self.meaning = neighbourhood.hops, neighbourhood.meaning
        self.faults = len(columns)

    def _around(self, faults: Indices) -> Matrix:
        reached = self._checks_of[faults] @ self._checks_of.T
        return reached if self._hops == 1 else reached @ self._checks_of @ self._checks_of.T

    @cached_property
    def pairs(self) -> float:
        """About how many pairs of neighbours there are. This needs no table of them."""
        sample = np.random.default_rng(0).permutation(self.faults)[:_SAMPLED_FAULTS]
        others = np.maximum(np.diff(self._around(sample).indptr) - 1, 0)
        return float(others.mean()) * self.faults / 2

    @cached_property
    def table(self) -> tuple[Indices, Indices]:
        """The starts and entries of each fault's list of neighbours, which may hold the fault itself."""
        around = self._around(np.arange(self.faults))
        around.sort_indices()
        return around.indptr.astype(np.int32), around.indices.astype(np.int32)

    def connected_about(self, weight: int) -> float:
        """About how many connected errors have this weight; at least so many, if the pairs are too many."""
        if weight == 1:
            return self.faults
        if weight == 2 or self.pairs > MOST_PAIRS:
            return self.pairs
        return _probe(*self.table, weight) if weight <= self.faults else 0

    def connected(self, weight: int, size: int) -> Iterator[Indices]:
        """Every connected error of this weight, once, in arrays of at most `size` rows."""
        if weight == 1:
            yield from every_error(self.faults, 1, size)
            return
        walk = np.zeros((3, weight + 1), np.int64)
        walk[0, -1] = -1
        candidates, seen = np.empty(self.faults, np.int32), np.zeros(self.faults, bool)
        while True:
            rows = np.empty((size, weight), np.int32)
            if count := _next_connected(*self.table, walk, candidates, seen, rows):
                yield rows[:count]
            if count < size:
                return


@jit
def _next_connected(
    starts: Indices, entries: Indices, walk: Indices, candidates: Indices, seen: Flags, rows: Indices
) -> int:
    """Redelmeier's method, stopped when `rows` is full. Returns how many rows it filled.

    An error grows from its lowest fault, the root. Each fault that joins adds its unseen neighbours to the
    candidates, and a candidate that was passed over is not taken later, so no error comes twice. For each
    depth, `walk` keeps the fault, the next candidate and the end of the candidates; and last, the depth and
    the next root.
    """
    members, places, ends = walk[0], walk[1], walk[2]
    weight, count, depth, root = rows.shape[1], 0, members[-1], places[-1]
    while count < len(rows):
        if depth < 0:
            if root == len(seen):
                break
            candidates[0], seen[root] = root, True
            depth, places[0], ends[0], root = 0, 0, 1, root + 1
        elif places[depth] == ends[depth]:
            for place in range(ends[depth - 1] if depth else 0, ends[depth]):
                seen[candidates[place]] = False
            depth -= 1
        else:
            members[depth] = candidates[places[depth]]
            places[depth] += 1
            if depth == weight - 1:
                for place in range(weight):
                    rows[count, place] = members[place]
                count += 1
            else:
                ends[depth + 1] = _add_candidates(
                    starts, entries, members[depth], candidates, ends[depth], seen
                )
                places[depth + 1], depth = places[depth], depth + 1
    members[-1], places[-1] = depth, root
    return count


@jit
def _add_candidates(
    starts: Indices, entries: Indices, fault: int, candidates: Indices, end: int, seen: Flags
) -> int:
    for neighbour in entries[starts[fault] : starts[fault + 1]]:
        if neighbour > candidates[0] and not seen[neighbour]:
            candidates[end], seen[neighbour] = neighbour, True
            end += 1
    return end


@jit
def _probe(starts: Indices, entries: Indices, weight: int) -> float:
    """Knuth's estimate of the leaves of that walk: the mean product of the choices along random paths."""
    faults, total = len(starts) - 1, 0.0
    candidates, seen = np.empty(faults, np.int32), np.zeros(faults, np.bool_)
    for probe in range(_PROBES):
        candidates[0] = probe * faults // _PROBES
        place, end, paths = 0, 1, float(faults)
        for depth in range(1, weight):
            end = _add_candidates(starts, entries, candidates[place], candidates, end, seen)
            paths *= end - place - 1
            if not paths:
                break
            place += 1 + below(subseed(0, probe), depth, end - place - 1)
        total += paths
        for fault in candidates[:end]:
            seen[fault] = False
    return total / _PROBES


def every_error(faults: int, weight: int, size: int) -> Iterator[Indices]:
    """Every error of this weight, in arrays of at most `size` rows."""
    error, left = np.arange(weight, dtype=np.int32), math.comb(faults, weight)
    while left:
        rows = np.empty((min(size, left), weight), np.int32)
        _next_in_order(error, faults, rows)
        left -= len(rows)
        yield rows


@jit
def _next_in_order(error: Indices, faults: int, rows: Indices) -> None:
    weight = len(error)
    for row in rows:
        for place in range(weight):
            row[place] = error[place]
        moved = weight - 1
        while moved > 0 and error[moved] == faults - weight + moved:
            moved -= 1
        for place in range(max(moved, 0), weight):
            error[place] = error[place] + 1 if place == moved else error[place - 1] + 1
