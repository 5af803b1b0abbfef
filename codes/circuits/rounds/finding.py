"""Finding the round of each detector of a circuit.

Any division into rounds gives exact windows, so a poor one costs speed or accuracy and never correctness.
"""

import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from ....support import Indices, Reals, whole
from ...code import ErrorModel
from ...matrix import Matrix, row_weights, rows_that_meet, transposed

RoundsFrom: TypeAlias = Literal[
    "round size", "coordinates", "REPEAT block", "order of detectors", "distance from one end"
]

_MOST_REACH = 4
"""Coordinates are not taken for time if a mechanism would then span more rounds than this after its first."""

_ROUNDS_IN_ONE = 3
"""Coordinates that give so many rounds one time were not shifted. Two may be only a poor cut of one."""
_TIME_AXIS = 2
"""By stim's convention, a detector's coordinates start with x, y and t."""

_MOST_CHAINS = 32
"""So many equally close cuts are followed out to the ends, to find the one with the most regular rounds."""

_SWEEPS = 3
"""Distances are measured from one end to the other and back, so that the front flattens into a round."""


class Rounds(NamedTuple):
    """The round of each detector, counted from 0, and what it was told from."""

    of_detectors: Indices
    found_from: RoundsFrom


def find_rounds(model: ErrorModel, round_size: int | None = None) -> Rounds:
    """By the first of these that works: the given size, coordinates, the order of detectors, distances."""
    mechanisms = transposed(model.hx)
    mechanisms = mechanisms[row_weights(mechanisms) > 0]
    if round_size is not None:
        return Rounds(_Cuts(mechanisms).every(whole(round_size, "the round size", 1)), "round size")
    timed = _by_coordinates(model.coordinates, mechanisms)
    if timed is not None and not _repeats_places(model.coordinates):
        return Rounds(timed, "coordinates")
    listed = _Cuts(mechanisms).closest()
    if timed is not None and not _hides_rounds(timed, listed):
        return Rounds(timed, "coordinates")
    if timed is not None and (size := _detectors_of_the_loop(model)):
        looped = _Cuts(mechanisms).every(size)
        if size < 2 * np.bincount(listed).max():  # otherwise an iteration holds several rounds
            return Rounds(looped, "REPEAT block")
    # Detectors in no particular order can be cut only once or twice.
    if listed.max() <= 2 and (apart := _by_distance(model.hx)).max() > listed.max() + 1:
        return Rounds(apart, "distance from one end")
    return Rounds(listed, "order of detectors")


def _repeats_places(coordinates: Reals | None) -> bool:
    """Whether two detectors have the same coordinates, as in a loop that never shifts them."""
    return coordinates is not None and len(np.unique(coordinates, axis=0)) < len(coordinates)


def _hides_rounds(timed: Indices, listed: Indices) -> bool:
    """Whether one of the `timed` rounds holds several of those that the order of detectors shows."""
    pairs = np.unique(np.column_stack([timed, listed]), axis=0)
    largest = np.bincount(timed).argmax()
    stands_out = np.bincount(timed)[largest] > 2 * np.median(np.delete(np.bincount(timed), largest))
    return bool(stands_out and np.count_nonzero(pairs[:, 0] == largest) >= _ROUNDS_IN_ONE)


def _detectors_of_the_loop(model: ErrorModel) -> int:
    """Those of one iteration of the circuit's longest REPEAT block; or 0."""
    loops = [item for item in model.circuit or () if item.name == "REPEAT"]
    return max(loops, key=lambda loop: loop.repeat_count).body_copy().num_detectors if loops else 0


def first_and_last(mechanisms: Matrix, values: Indices) -> tuple[Indices, Indices]:
    """The least and the greatest value among each mechanism's detectors; 0 and 0 if it has none."""
    filled = row_weights(mechanisms) > 0
    first, last = np.zeros((2, len(filled)), np.int64)
    for found, extreme in ((first, np.minimum), (last, np.maximum)):
        found[filled] = extreme.reduceat(values[mechanisms.indices], mechanisms.indptr[:-1][filled])
    return first, last


def _by_coordinates(coordinates: Reals | None, mechanisms: Matrix) -> Indices | None:
    """Time is an axis that never runs backwards from one detector to the next, or else the usual one."""
    if coordinates is None:
        return None
    axes = [np.unique(values, return_inverse=True)[1] for values in coordinates.T]
    forwards = [rounds for rounds in reversed(axes) if (np.diff(rounds) >= 0).all()]
    for rounds in sorted(forwards, key=np.max, reverse=True) + axes[_TIME_AXIS : _TIME_AXIS + 1]:
        first, last = first_and_last(mechanisms, rounds)
        # Some circuits give each detector its own index, and others never shift their coordinates.
        if 0 < rounds.max() < len(rounds) - 1 and (last - first).max(initial=0) <= _MOST_REACH:
            return rounds
    return None


class _Cuts:
    """The places between detectors that are listed in order of time. Cut c lies just before detector c."""

    def __init__(self, mechanisms: Matrix) -> None:
        self._count = count = mechanisms.shape[1]
        first, last = first_and_last(mechanisms, np.arange(count))
        self._crossing = np.cumsum(
            np.bincount(first + 1, minlength=count + 1) - np.bincount(last + 1, minlength=count + 1)
        )
        self._next = _next_cuts(first, last, count)
        self._previous = count - _next_cuts(count - 1 - last, count - 1 - first, count)[::-1]

    def closest(self) -> Indices:
        """The shortest rounds in which no mechanism goes beyond the round after its first."""
        start = self._previous[self._count // 2]
        near = np.arange(max(start, 1), max(self._count // 2, 1) + 1)
        # From inside a round, the next cut is further away than a round is long.
        lengths = self._next[near] - near
        closest = sorted(near[lengths == lengths.min()].tolist(), key=self._crossing.__getitem__)
        chains = (self._chain(cut) for cut in closest[:_MOST_CHAINS])
        return self._rounds(min(chains, key=self._distinct_sizes))

    def _chain(self, start: int) -> Indices:
        """This cut, and the nearest ones on both sides of it, out to the ends."""
        cuts = [start]
        for step in (self._next, self._previous):
            cut = start
            while 0 < (cut := step[cut]) < self._count:
                cuts.append(cut)
        return np.sort(cuts)

    def _distinct_sizes(self, cuts: Indices) -> int:
        return len(np.unique(np.diff(cuts, prepend=0, append=self._count)))

    def every(self, size: int) -> Indices:
        """Rounds of this size. The first is as long as lets the fewest mechanisms skip a round."""
        cuts = np.arange(1, self._count)
        if size >= self._count:
            return self._rounds(cuts[:0])
        skipping = np.bincount(cuts % size, self._next[cuts] > cuts + size)
        crossing = np.bincount(cuts % size, self._crossing[cuts]) / np.bincount(cuts % size)
        return self._rounds(cuts[cuts % size == np.lexsort((crossing, skipping))[0]])

    def _rounds(self, cuts: Indices) -> Indices:
        return np.searchsorted(cuts, np.arange(self._count), side="right")


def _next_cuts(first: Indices, last: Indices, count: int) -> Indices:
    """For each cut, the nearest later one that no mechanism crosses as well."""
    ends = np.zeros(count + 1, np.int64)
    np.maximum.at(ends, first + 1, last + 1)
    ends = np.maximum.accumulate(ends)
    # A cut that nothing crosses takes the answer of the first one after it that something does.
    return np.minimum.accumulate(np.where(ends > np.arange(count + 1), ends, count)[::-1])[::-1]


def _by_distance(matrix: Matrix) -> Indices:
    """For detectors in any order. It cannot tell which end comes first, and a decoder does not mind."""
    graph = rows_that_meet(matrix)
    pieces = connected_components(graph, directed=False)[1]
    starts = np.unique(pieces, return_index=True)[1]
    for _ in range(_SWEEPS):
        distances = dijkstra(graph, indices=starts, unweighted=True, min_only=True)
        furthest = np.full(pieces.max() + 1, -math.inf)
        np.maximum.at(furthest, pieces, distances)
        starts = np.flatnonzero(distances == furthest[pieces])
    return distances.astype(np.int64)
