"""A cover whose layers consist of whole rings of checks."""

from ...codes import Code, Side, as_matrix, load
from ..cover import Cover
from ..proofs.layers import stamped
from ..record import Record
from ..solvers.symmetry.rings import Rings, by_ring
from .search import default_cover

_EFFORT = 0.5
"""Nominal seconds of search. The time of a CPU hardly depends on the number of layers."""


def ring_cover(code: Code, checks: Side, rings: Rings) -> Cover:
    """The lift of a cover of the small matrix that has a row for each ring of checks."""
    base = as_matrix(by_ring(code.matrix(checks), rings)[:, rings.bits[:, 0]])
    small = default_cover(load(base), effort=_EFFORT)
    layers = [sorted(rings.checks[list(layer)].ravel().tolist()) for layer in small.layers]
    return stamped(code, Cover(layers, small.t, Record(model=code.model)), checks)
