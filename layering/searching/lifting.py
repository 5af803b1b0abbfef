"""A cover whose layers consist of whole orbits of checks."""

from ...codes import Code, Side, as_matrix, load
from ..cover import Cover
from ..proofs.layers import stamped
from ..record import Record
from ..solvers.symmetry.free_orbits import FreeOrbits, by_orbit
from .search import default_cover

_EFFORT = 0.5
"""Nominal seconds of search. The time of a CPU hardly depends on the number of layers."""


def lifted_cover(code: Code, checks: Side, orbits: FreeOrbits) -> Cover:
    """The lift of a decomposition of the small matrix that has a row for each orbit of checks."""
    base = as_matrix(by_orbit(code.matrix(checks), orbits)[:, orbits.bits[:, 0]])
    small = default_cover(load(base), effort=_EFFORT, max_t=1)
    layers = [sorted(orbits.checks[list(layer)].ravel().tolist()) for layer in small.layers]
    return stamped(code, Cover(layers, 1, Record(model=code.model or "full")), checks)
