"""Symmetry makes the model small: the gates of an orbit share one tick.

That takes a subgroup of the code's automorphisms that never maps a gate onto another of its check or its
qubit.
"""

import numpy as np
from scipy import sparse

from ...codes import Gates, Y
from ...support import Clock, Indices
from ..solvers.symmetry.subgroups import Symmetry, automorphisms, orbit_labels

_MOST_GATES = 10**5
"""Past this, the automorphisms are seldom found within a search's time."""

_GROWTHS, _TRIES_A_GROWTH = 12, 12
"""So many subgroups are grown, each until so many random elements in a row have added nothing."""

_SECONDS_A_GATE = 1e-7
"""The nominal cost of one try."""


def gate_orbits(gates: Gates, clock: Clock, rng: np.random.Generator) -> tuple[list[Indices], float]:
    """Each gate's orbit under some large subgroups, the fewest orbits first; and the nominal seconds."""
    if len(gates) > _MOST_GATES:
        return [], 0.0
    graph = _incidences(gates)
    colours = np.concatenate([gates.pauli, np.zeros(gates.checks, int), np.full(gates.code.n, Y + 1)])
    generators = [permutation[: len(gates)] for permutation in automorphisms(graph, colours, clock)]
    symmetry = Symmetry(graph, clock, rng, known=generators)
    found: dict[bytes, Indices] = {}
    tries = 0
    for _ in range(_GROWTHS if symmetry else 0):
        chosen: list[Indices] = []
        labels: Indices = np.arange(len(gates))
        failed = 0
        while failed < _TRIES_A_GROWTH and clock.remaining:
            element, tries, failed = symmetry.subgroup()[0], tries + 1, failed + 1
            merged = orbit_labels([*chosen, element], len(gates))
            if merged.max() < labels.max() and _share_no_ends(gates, merged):
                chosen, labels, failed = [*chosen, element], merged, 0
        if chosen:
            found[labels.tobytes()] = labels
    return sorted(found.values(), key=np.max), _SECONDS_A_GATE * len(gates) * tries


def _incidences(gates: Gates) -> sparse.csr_array:
    """A vertex for each gate, check and qubit, in that order."""
    count, own = len(gates), np.arange(len(gates))
    ends = np.concatenate([count + gates.check, count + gates.checks + gates.qubit])
    size = count + gates.checks + gates.code.n
    half = sparse.csr_array((np.ones(2 * count, bool), (np.tile(own, 2), ends)), shape=(size, size))
    return sparse.csr_array(half + half.T)


def _share_no_ends(gates: Gates, labels: Indices) -> bool:
    return all(
        len(np.unique(ends * len(gates) + labels)) == len(gates) for ends in (gates.check, gates.qubit)
    )
