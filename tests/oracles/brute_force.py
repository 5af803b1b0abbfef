"""Optima of tiny matrices by enumeration, sharing nothing with the search."""

import functools
import itertools
from fractions import Fraction

import numpy as np
from scipy.optimize import LinearConstraint, milp


def random_matrix(rng, most_checks=9):
    """Mostly bits in two checks, which can make any conflict graph; at times around an odd cycle."""
    checks = int(rng.integers(1, most_checks + 1))
    density = rng.uniform(0, 0.7)
    columns = [pair for pair in itertools.combinations(range(checks), 2) if rng.random() < density**2]
    if checks >= 5 and rng.random() < 0.5:
        length = checks - 1 + checks % 2
        columns += [(i, (i + 1) % length) for i in range(length)]
    columns += [rng.integers(checks, size=rng.integers(4)) for _ in range(rng.integers(1, 3))]
    matrix = np.zeros((checks, len(columns)), np.uint8)
    for bit, column in enumerate(columns):
        matrix[list(column), bit] = 1
    return matrix[rng.permutation(checks)]


def all_layers(matrix):
    checks = range(len(matrix))
    subsets = (subset for size in checks for subset in itertools.combinations(checks, size + 1))
    return [subset for subset in subsets if matrix[list(subset)].astype(int).sum(axis=0).max() <= 1]


def is_cover(matrix, layers, t):
    dense = matrix.toarray() if hasattr(matrix, "toarray") else np.asarray(matrix)
    disjoint = all(dense[list(layer)].astype(int).sum(axis=0).max() <= 1 for layer in layers)
    disjoint &= all(len(set(layer)) == len(layer) for layer in layers)
    return disjoint and sorted(itertools.chain(*layers)) == sorted(list(range(len(dense))) * t)


def fewest_layers(matrix, t=1, smallest=1, largest=99):
    """An integer programme over every layer of these sizes, solved by HiGHS. None if there is no cover."""
    layers = [layer for layer in all_layers(matrix) if smallest <= len(layer) <= largest]
    if not layers:
        return None
    holds = np.array([[check in layer for layer in layers] for check in range(len(matrix))], float)
    ones = np.ones(len(layers))
    found = milp(
        ones, constraints=LinearConstraint(holds, t, t), integrality=ones, options={"presolve": False}
    )
    return round(found.fun) if found.success else None


def best_ratio(matrix, ts, max_layers=99, balance=None, max_width=99):
    sizes = [(1, max_width)]
    if balance:
        sizes = [(low, min(max_width, int(low * balance))) for low in range(1, len(matrix) + 1)]
    counts = ((t, fewest_layers(matrix, t, low, high)) for t in ts for low, high in sizes)
    return min((Fraction(k, t) for t, k in counts if k and k <= max_layers), default=None)


def chromatic_number(matrix):
    """Plain recursion, with no solver at all."""
    layers = [frozenset(layer) for layer in all_layers(matrix)]

    @functools.cache
    def fewest(left):
        return 1 + min(fewest(left - layer) for layer in layers if min(left) in layer) if left else 0

    return fewest(frozenset(range(len(matrix))))


def symmetric_matrix(rng, most_checks=12):
    """A graph's incidence matrix, and one or two permutations that keep it. They may have several orbits."""
    checks = int(rng.integers(4, most_checks + 1))
    cycles = np.split(rng.permutation(checks), np.sort(rng.integers(checks + 1, size=rng.integers(3))))
    turn, mirror = np.arange(checks), np.arange(checks)
    for cycle in cycles:
        turn[cycle], mirror[cycle] = np.roll(cycle, 1), cycle[::-1]
    generators = [turn, mirror][: rng.integers(1, 3)]
    edges = {frozenset(rng.choice(checks, 2, replace=False)) for _ in range(rng.integers(1, 6))}
    while new := {frozenset(images[list(edge)]) for edge in edges for images in generators} - edges:
        edges |= new
    matrix = np.zeros((checks, len(edges)), np.uint8)
    for bit, edge in enumerate(sorted(map(sorted, edges))):
        matrix[edge, bit] = 1
    return matrix, generators
