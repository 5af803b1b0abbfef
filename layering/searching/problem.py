"""The problem of a search: the matrix, its conflict graph and the constraints. None of it changes."""

import math
from dataclasses import dataclass
from typing import Self

from ...codes import Matrix
from ..constraints import Constraints
from ..graph import Graph, conflicts

MAX_PLACES = 2 * 10**7
"""The most t × checks in a cover."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A matrix, its conflict graph, and the covers that are wanted."""

    matrix: Matrix
    graph: Graph
    constraints: Constraints

    @classmethod
    def of(cls, matrix: Matrix, constraints: Constraints) -> Self:
        """The problem of covering this matrix."""
        return cls(matrix, conflicts(matrix), constraints)

    @property
    def checks(self) -> int:
        """The number of checks."""
        return int(self.matrix.shape[0])

    def size_range(self, t: int, k: int) -> tuple[int, int] | None:
        """Layer sizes around the mean that meet the constraints, if there are any."""
        limits, mean = self.constraints, t * self.checks / k
        if not limits.on_sizes:
            return None
        widest = limits.max_width or self.checks
        if limits.balance is None:
            return 0, widest
        centred = math.ceil(min(mean / math.sqrt(limits.balance), float(widest / limits.balance)))
        reaching_the_mean = math.ceil(math.ceil(mean) / limits.balance)
        low = max(1, min(math.floor(mean), centred), reaching_the_mean)
        return low, min(widest, math.floor(low * limits.balance))
