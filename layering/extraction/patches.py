"""*Patches*: checks that lie close together. One without a schedule of some period refutes that period."""

import numpy as np

from ...codes import Gates, StabiliserCode, from_ones
from ...support import Indices
from ..graph import Graph, conflicts
from .model import Shape


def check_graph(gates: Gates) -> Graph:
    """Two checks are neighbours if they share a qubit."""
    return conflicts(from_ones(gates.check, gates.qubit, (gates.checks, gates.code.n)))


def gates_of_patch(gates: Gates, checks: Indices) -> Gates:
    """The code that has only these checks. A schedule of the whole code is one of it too."""
    return Gates.of(StabiliserCode(gates.symplectic[checks]))


def every_schedule(gates: Gates, period: int) -> Shape:
    """The shape that leaves out no schedule of this period, and whose refutation is therefore a proof."""
    return Shape(period, 2 * period, np.arange(len(gates)))
