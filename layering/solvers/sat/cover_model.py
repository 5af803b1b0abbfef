"""The paper's definition of a t-cover as a CP-SAT model.

A (t, k, γ)-cover is k layers such that (1) every check lies in exactly t of them, (2) no two checks of a
layer share a bit, and (3) no layer is more than γ times as large as another. It costs k/t.
"""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from ....codes import Matrix, column_weights, supports, transposed
from ....support import Clock, Indices
from ...constraints import Constraints
from ...graph import conflicts
from ..independent.heavy import large_clique
from .solving import Answer, new_model, solve, true_in

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import IntVar

MAX_LITERALS = 400_000
"""Beyond this many, building a model takes seconds and solving it is hopeless."""


def model_size(matrix: Matrix, k: int) -> int:
    """The literals in a model with k layers."""
    return int(matrix.nnz + matrix.shape[0]) * k


class CoverModel:
    """The t-covers in at most k layers, within the balance and width of `limits`.

    Row i of `matrix` counts as `weights[i]` checks, so that it may stand for a whole orbit of them.
    """

    def __init__(
        self, matrix: Matrix, t: int, k: int, limits: Constraints, weights: Indices | None = None
    ) -> None:
        self._t, self._layers, self._sized = t, range(k), limits.on_sizes
        self._model = new_model()
        self._holds = [[self._flag() for _ in self._layers] for _ in range(matrix.shape[0])]
        self._hold_each_check_t_times()
        self._keep_conflicts_apart(matrix, self._pin_a_clique(matrix))
        if limits.on_sizes:
            self._limit_sizes(limits, [1] * matrix.shape[0] if weights is None else weights.tolist())

    def _flag(self) -> IntVar:
        return self._model.new_bool_var("")

    def _hold_each_check_t_times(self) -> None:
        for layers in self._holds:
            self._model.add(sum(layers) == self._t)

    def _pin_a_clique(self, matrix: Matrix) -> list[int]:
        """Layers are interchangeable, and the checks of a clique share none: give each its own t."""
        clique = large_clique(conflicts(matrix)).tolist()
        for layer in self._layers[: self._t * len(clique)]:
            self._model.add(self._holds[clique[layer // self._t]][layer] == 1)
        return clique

    def _keep_conflicts_apart(self, matrix: Matrix, clique: list[int]) -> None:
        checks_of_bits = supports(transposed(matrix)[column_weights(matrix) > 1])
        for conflicting in sorted({*map(tuple, checks_of_bits), tuple(clique)}):
            for layer in self._layers:
                self._model.add_at_most_one([self._holds[check][layer] for check in conflicting])

    def _limit_sizes(self, limits: Constraints, weights: list[int]) -> None:
        model, widest = self._model, min(sum(weights), limits.max_width or sum(weights))
        largest, smallest = model.new_int_var(1, widest, ""), model.new_int_var(1, widest, "")
        for layer in self._layers:
            size = sum(weight * layers[layer] for weight, layers in zip(weights, self._holds, strict=True))
            model.add(size <= largest)
            if limits.balance is not None:
                filled = self._flag()
                model.add(size >= smallest).only_enforce_if(filled)
                model.add(size == 0).only_enforce_if(~filled)
        if limits.balance is not None:
            # A table, since a product with the balance's denominator could overflow.
            most = [min(widest, math.floor(limits.balance * least)) for least in range(widest + 1)]
            model.add_element(smallest, most, largest)

    def minimise(self, at_least: int, clock: Clock, seconds: float) -> Answer:
        """The cover of least k/t found in these nominal seconds. `at_least` is a known bound on k."""
        used = [self._flag() for _ in self._layers]
        for layers in self._holds:
            for holds, in_use in zip(layers, used, strict=True):
                self._model.add_implication(holds, in_use)
        for earlier, later in itertools.pairwise(used):
            self._model.add_implication(later, earlier)
        self._model.add(sum(used) >= at_least)
        self._model.minimize(sum(used))  # t is fixed, so this is t times k/t
        return self.satisfy(clock, seconds)

    def satisfy(self, clock: Clock, seconds: float = math.inf) -> Answer:
        """Any cover, or proof that there is none, if these nominal seconds are enough."""
        solved = solve(self._model, clock, seconds, linearisation=int(self._sized))
        if solved.solver is None:
            return Answer(None, solved.impossible, solved.seconds)
        layers = np.nonzero(true_in(solved.solver, self._holds))[1]
        return Answer(
            layers.reshape(-1, self._t).astype(np.int32), False, solved.seconds, round(solved.objective_bound)
        )
