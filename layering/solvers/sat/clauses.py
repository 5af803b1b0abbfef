"""A cover as plain clauses, for SAT solvers that keep what they learn from one slice of work to the next."""

import math
from typing import Literal, TypeAlias

import numpy as np
from scipy import sparse

from ....codes import Matrix
from ....support import Indices, ThreadPool
from ...graph import Graph, conflicts
from .. import costs
from ..independent.heavy import large_clique
from ..slots import Slots

Clause: TypeAlias = list[int]
SatEngine: TypeAlias = Literal["cadical195", "glucose4"]


def cover_clauses(matrix: Matrix, t: int, k: int) -> list[Clause]:
    """Satisfiable exactly if there is a t-cover in k layers. Variable k·c + i + 1 puts check c in layer i."""
    from pysat.card import CardEnc

    count, graph = matrix.shape[0], conflicts(matrix)
    holds = np.arange(1, count * k + 1).reshape(count, k)
    edges = sparse.triu(graph)
    clauses: list[Clause] = (-np.stack([holds[edges.row], holds[edges.col]], axis=2)).reshape(-1, 2).tolist()
    top = count * k
    # A check in more than t layers can be taken out of some, so "at least t" is enough.
    for layers in holds.tolist():
        counter = CardEnc.atleast(layers, t, top_id=top)
        clauses += counter.clauses
        top = max(top, counter.nv)
    # Layers are interchangeable, so the checks of a clique may be given their own.
    clique = large_clique(graph, well_joined=True).tolist()
    pinned = min(k, t * len(clique))
    clauses += [[int(holds[clique[layer // t], layer])] for layer in range(pinned)]
    return clauses + _by_first_check(holds[_outwards(graph, clique), pinned:], top)


def _outwards(graph: Graph, clique: list[int]) -> Indices:
    """The checks, those with most conflicts in the clique first."""
    return np.argsort(-graph[clique].astype(np.int64).sum(axis=0), kind="stable")


def _by_first_check(holds: Indices, top: int) -> list[Clause]:
    """Layers that are not pinned are sorted by their first check. `started[c, i]`: i has one up to c."""
    started = top + 1 + np.arange(holds.size).reshape(holds.shape)
    clauses = []
    for check, layer in np.ndindex(holds.shape[0], max(0, holds.shape[1] - 1)):
        before = [int(started[check - 1, layer])] if check else []
        clauses.append([-int(started[check, layer]), int(holds[check, layer]), *before])
        clauses.append([-int(holds[check, layer + 1]), int(started[check, layer])])
    return clauses


class ClauseSearch:
    """A resumable search by a SAT solver for a t-cover in k layers.

    Once `finished`, `slots` is one, or None if there is none.
    """

    def __init__(self, matrix: Matrix, t: int, k: int, engine: SatEngine = "cadical195") -> None:
        from pysat.solvers import Solver

        self._shape, self._t = (matrix.shape[0], k), t
        self._solver = Solver(name=engine, bootstrap_with=cover_clauses(matrix, t, k))
        self._propagations = 0
        self.finished = False
        self.slots: Slots | None = None

    def advance(self, seconds: float) -> float:
        """Work for about this many nominal seconds, and return those used."""
        conflicts_allowed = math.ceil(seconds / costs.clause_slice(1, 0))
        self._solver.conf_budget(conflicts_allowed)
        # In the main thread, pysat takes Ctrl-C for itself and leaves the solver broken.
        with ThreadPool(1) as pool:
            satisfiable = pool.submit(self._solver.solve_limited).result()
        self.finished = satisfiable is not None
        if satisfiable:
            holds = np.arange(1, math.prod(self._shape) + 1).reshape(self._shape)
            chosen = np.isin(holds, self._solver.get_model())
            self.slots = np.argsort(~chosen, axis=1, kind="stable")[:, : self._t].astype(np.int32)
        before, self._propagations = self._propagations, self._solver.accum_stats()["propagations"]
        return costs.clause_slice(0 if self.finished else conflicts_allowed, self._propagations - before)
