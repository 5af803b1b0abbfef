"""The symmetries of a matrix, its small groups of them, and a *tour* that visits each member of one."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....codes import Matrix, equal_columns
from ....support import Clock, Indices, orbit_of
from .subgroups import automorphisms, rank_among_equals

_MOST_TURNS = 3
"""A register with so many sources and its prior still takes one LUT a bit."""

_MOST_STEPS = 20_000
"""Of the search for a tour with one number of turns."""


class Tour(NamedTuple):
    """Each member of a group once, from the identity on.

    Each is the one before it times a *turn*, and so is the first after the last.
    """

    members: Indices
    turns: int
    """How many different ones it uses."""


def matrix_symmetries(matrix: Matrix, clock: Clock) -> list[Indices]:
    """Generators of the permutations of checks that keep the matrix."""
    checks = matrix.shape[0]
    _, distinct, copies = np.unique(equal_columns(matrix), return_index=True, return_counts=True)
    ones = matrix[:, distinct]
    # Swapping equal checks is of no use and swamps the group. Numbering them forbids it.
    ranks = rank_among_equals(ones @ np.random.default_rng(0).integers(2**40, size=len(distinct)))
    tanner = sparse.block_array([[None, ones], [ones.T, None]], format="csr")
    found = automorphisms(tanner, np.append(ranks, ranks.max() + copies), clock)
    return [images[:checks] for images in found]


def group_of(generators: Sequence[Indices], most: int) -> Indices | None:
    """All members of the group as rows, the identity first; None if there are over `most`."""
    identity = np.arange(len(generators[0]), dtype=np.int32)
    products = orbit_of(identity, lambda member: (member[generator] for generator in generators))
    members = list(itertools.islice(products, most + 1))
    return np.array(members) if len(members) <= most else None


def tour_of(group: Indices) -> Tour | None:
    """A tour with the fewest turns that were found; None if there are too many."""
    number_of = {member.tobytes(): number for number, member in enumerate(group)}
    products = [[number_of[member[turn].tobytes()] for turn in group] for member in group]
    for count in range(1, _MOST_TURNS + 1):
        choices = list(itertools.islice(itertools.combinations(range(len(group)), count), _MOST_STEPS // 50))
        for turns in choices:
            if path := _closed_path(products, turns, max(len(group), _MOST_STEPS // len(choices))):
                return Tour(group[path], count)
    return None


def _closed_path(products: list[list[int]], turns: Sequence[int], most_steps: int) -> list[int] | None:
    """A depth-first search for the members of a tour."""
    open_paths = [[0]]
    for _ in range(most_steps):
        if not open_paths:
            break
        path = open_paths.pop()
        following = [products[path[-1]][turn] for turn in turns]
        if len(path) == len(products) and 0 in following:
            return path
        open_paths += [[*path, member] for member in following if member not in path]
    return None
