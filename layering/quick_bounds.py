"""The lower bounds on k/t that need no search."""

import contextlib
from fractions import Fraction
from typing import Any

from ..codes import InputError, load
from .bounds import column_bound, density_bound
from .graph import conflicts
from .independent import large_clique


def simple_bounds(code: Any, *, checks: str = "x") -> dict[str, Fraction]:
    """The paper's density lemma, the heaviest column, and a large clique of the conflict graph.

    >>> [str(bound) for bound in simple_bounds([[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 1]]).values()]
    ['7/4', '2', '3']
    """
    matrix = load(code).matrix(checks)
    bounds = {"density": density_bound(matrix).ratio, "column": column_bound(matrix).ratio}
    with contextlib.suppress(InputError):  # past the limit on conflict edges there is no clique bound
        bounds["clique"] = max(bounds["column"], Fraction(len(large_clique(conflicts(matrix)))))
    return bounds
