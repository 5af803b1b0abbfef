"""The cost model: what each piece of the search's work counts for, in nominal seconds.

The search never reads a clock to share out its work, so a seed takes the same course on any machine. It
counts operations and prices them here. A nominal second is about a second on one Zen 4 core.

`python benchmarks/search.py cost_model` measures the model: it times every slice of each strategy, and
prints real seconds over nominal ones. benchmarks/figures.json has the table. The prices need only be right
within a small factor, since they decide shares and never results' validity. They must not change, though:
they fix the cover that a decoder gets when it is given none, and so that decoder's answers.
"""

import numpy as np

from ...support import Indices
from ..graph import Graph

OPERATIONS_PER_SECOND = 5e8
"""Elementary steps of the compiled loops, which count their own."""

TURN = 2e-4
"""The Python around one slice of a strategy."""

IDLE_TURN = 0.02
"""How far a strategy with nothing to do falls behind before it is asked again."""

TABU_CALL, HEAVY_LAYER_CALL, PROOF_CALL = 5e-5, 3e-5, 1e-5
"""Entering a compiled solver, beside the work that it counts."""

SMALL_SUBGRAPH = 5e-4
"""Cutting a few hundred checks out of the graph with scipy."""

COMPARISON = 1e-5
"""Finding that a layer is too small to be of use."""


def operations(seconds: float) -> int:
    """The budget of a compiled loop that is to work this long."""
    return int(seconds * OPERATIONS_PER_SECOND)


def seconds(work: int) -> float:
    """The price of the operations that a compiled loop counted."""
    return work / OPERATIONS_PER_SECOND


def tabu_setup(graph: Graph, t: int, k: int) -> float:
    """Filling the tables of clashes and bans."""
    return seconds((2 * graph.nnz + 4 * graph.shape[0] * k) * t)


def cp_sat(constraints: int, deterministic_time: float) -> float:
    """Starting the solver, building the model in Python, and solving by CP-SAT's own count."""
    return 0.003 + 2e-5 * constraints + 0.8 * deterministic_time


def clause_slice(conflicts: int, propagations: int) -> float:
    """CaDiCaL's learning and its unit propagation."""
    return 2e-5 * conflicts + 1e-7 * propagations


def clause_setup(graph: Graph, k: int) -> float:
    """Writing a clause for each conflict and layer."""
    return 5e-3 + 5e-7 * graph.nnz * k


def linear_programme(table: Indices, pivots: int) -> float:
    """Starting HiGHS, its pivots, and converting the dense table."""
    return 4e-3 + 4e-9 * pivots * int(np.count_nonzero(table)) + 1e-7 * table.size


def networkx_colouring(graph: Graph, passes: int) -> float:
    """Going over every check and conflict so many times, in Python."""
    return 1e-7 * passes * (graph.nnz + graph.shape[0])


def frontier_update(max_t: int) -> float:
    """Working out again what is open at each t."""
    return 2e-4 + 2e-5 * max_t


def subgroup_draw(graph: Graph) -> float:
    """One random subgroup, or the quotient by it."""
    return 5e-4 + 2e-8 * graph.nnz


def neighbourhood(size: int, checks: int) -> float:
    """The dense complement of the graph among one check's neighbours."""
    return SMALL_SUBGRAPH + 3e-8 * size**2 + 2e-9 * checks


def orbital_case(size: int) -> float:
    """Choosing a pair, and ordering the checks that can join it."""
    return 3e-4 + 3e-6 * size + 1e-8 * size**2


def patch(size: int, checks: int) -> float:
    """Growing a dense patch, which scans all checks for each that it adds."""
    return 1e-3 + 1e-9 * size * checks


def layer_images(count: int, generators: int, size: int) -> float:
    """Sorting and hashing the images of a layer."""
    return count * generators * (2e-6 + 1e-8 * size)


def finishing(checks: int, ones: int, copies: int) -> float:
    """One more slice of work, then sorting, ordering and verifying covers whose t's add up to `copies`."""
    return 2.5e-6 * checks + copies * (7e-7 * checks + 7e-8 * ones)


# Allowances: how long a solver is given for a first try. Each is about what success takes when it is easy.


def evening_allowance(graph: Graph, t: int) -> float:
    """The nominal seconds allowed for Kempe chains on a cover that was just found."""
    return min(0.3, 5e-4 + 1e-7 * t * (graph.nnz + 10 * graph.shape[0]))


def tabu_allowance(graph: Graph, t: int, k: int, setups: int) -> float:
    """The nominal seconds allowed for tabu search on the whole graph: a multiple of its tables' cost."""
    return 2e-3 + setups * tabu_setup(graph, t, k)


def quotient_allowance(orbits: int, t: int) -> float:
    """The nominal seconds allowed for tabu search on a quotient."""
    return 3e-6 * t * orbits


def clique_allowance(size: int, thorough: bool = False) -> float:
    """The nominal seconds allowed for finding a clique among so many checks."""
    return (1e-5 if thorough else 2e-6) * size


FIRST_COLUMN_ALLOWANCE = 2e-5
"""For any layer at all through a given orbit."""


def pricing_allowance(size: int) -> float:
    """The nominal seconds allowed for finding a layer that improves a linear programme."""
    return 2e-8 * size**2


def large_layer_allowance(size: int, growth: float) -> float:
    """The nominal seconds allowed for finding a layer whose images are to be a cover."""
    return min(0.05, 2e-7 * size**2 * growth)


def guess_allowance(size: int) -> float:
    """The nominal seconds allowed for finding the layer that a branch and bound then has to beat."""
    return min(0.03, 1e-4 + 3e-7 * size**2)


def factors_head_start(checks: int) -> float:
    """The nominal seconds in which a product's factors are searched alone.

    They are far smaller, so the larger the product the longer.
    """
    return 0.02 + 2e-6 * checks
