"""Is a witness true of a matrix? Its numbers are computed again; nothing of the search's is trusted."""

import itertools
from functools import partial

import numpy as np

from ...codes import Matrix, column_weights
from ...support import Clock
from ..constraints import Constraints
from ..graph import Graph, conflicts, neighbours
from ..solvers.colouring import backtracking
from ..solvers.independent.capacity import MAX_EXACT
from ..solvers.independent.orbital import capacity_proof
from ..solvers.sat.clauses import ClauseSearch
from ..solvers.sat.cover_model import MAX_LITERALS, CoverModel, model_size
from ..witness import Refutation, Weighting, Witness
from .form import malformed
from .objections import OUT_OF_TIME, TOO_LARGE, Objection, cover_found, heavy_layer_found
from .programmes import are_automorphisms
from .second_opinion import CoverQuestion, in_turns, second_opinion_on_capacity, second_solvers
from .simple_bounds import density_bound

_TURN = 0.05
"""Nominal seconds between two looks at the clock."""

_BACKTRACKING_TURNS = 6
"""Where it applies, backtracking mostly answers first, so its turns are this much longer."""


def objection_to(
    matrix: Matrix, witness: Witness, clock: Clock, independent: bool = False
) -> Objection | None:
    """Recheck a witness against a matrix, and return the objection to it, or None if it holds.

    A false claim is reported before an undecided one.

    If `independent`, whatever needs a solver goes to one that the search never uses for it.
    """
    if objection := malformed(matrix, witness):
        return objection
    objection = _about_weighting(matrix, witness.weighting, clock, independent)
    for refutation in witness.refutations:
        if objection is None or objection.undecided:
            objection = (
                _about_refutation(matrix, refutation, witness.constraints, clock, independent) or objection
            )
    return objection


def _about_weighting(matrix: Matrix, claim: Weighting, clock: Clock, independent: bool) -> Objection | None:
    if claim.kind == "density":
        return (
            None if claim == density_bound(matrix) else Objection("the witness's density is not the matrix's")
        )
    rows, weights = matrix[list(claim.checks)], np.array(claim.weights, np.int64)
    if weights.max() > claim.capacity:
        return Objection(
            f"the witness is false: check {claim.checks[weights.argmax()]} alone exceeds its capacity"
        )
    if claim.automorphisms and not are_automorphisms(rows, claim):
        return Objection(
            "the witness is false: one of its permutations does not keep the conflicts and weights"
        )
    if len(weights) == 1 or column_weights(rows).max() == len(weights):
        return None
    if claim.kind == "column":
        return Objection(f"the witness is false: its {len(weights)} checks do not share one bit")
    graph = conflicts(rows)
    if graph.nnz == len(weights) * (len(weights) - 1):
        return None
    if claim.kind == "clique":
        first = int(np.diff(graph.indptr).argmin())
        second = np.setdiff1d(np.arange(len(weights)), [first, *neighbours(graph, first)])[0]
        return Objection(
            f"the witness is false: checks {sorted([claim.checks[first], claim.checks[second]])} form a layer"
        )
    if len(claim.checks) > MAX_EXACT:
        return TOO_LARGE
    return (
        second_opinion_on_capacity(rows, claim, clock)
        if independent
        else _about_capacity(graph, claim, clock)
    )


def _about_capacity(graph: Graph, claim: Weighting, clock: Clock) -> Objection | None:
    generators = [np.array(images, np.int32) for images in claim.automorphisms]
    proof = capacity_proof(
        graph, np.array(claim.weights, np.int64), min(claim.capacity, claim.total), generators
    )
    while not proof.finished and not proof.layer.size and clock.remaining:
        proof.advance(_TURN)
    if proof.layer.size:
        return heavy_layer_found(claim, proof.layer.tolist())
    return None if proof.finished else OUT_OF_TIME


def _about_refutation(
    matrix: Matrix, claim: Refutation, limits: Constraints, clock: Clock, independent: bool
) -> Objection | None:
    if claim.k >= claim.t * len(claim.checks):
        return cover_found(claim)
    if claim.k < claim.t:
        return None
    rows, limits = matrix[list(claim.checks)], limits if claim.sized else Constraints()
    if model_size(rows, claim.k) > MAX_LITERALS:
        return TOO_LARGE
    solvers = (
        second_solvers(rows, claim, limits, clock)
        if independent
        else _own_solvers(rows, claim, limits, clock)
    )
    # One solver can be a thousand times quicker than another, so they take ever longer turns.
    for seconds in (2.0**doubling for doubling in itertools.count(-2)):
        for has_cover in solvers:
            if not clock.remaining:
                return OUT_OF_TIME
            if (answer := has_cover(seconds)) is not None:
                return cover_found(claim) if answer else None
    raise AssertionError("the turns never end")


def _own_solvers(rows: Matrix, claim: Refutation, limits: Constraints, clock: Clock) -> list[CoverQuestion]:
    model = CoverModel(rows, claim.t, claim.k, limits)

    def by_cp_sat(seconds: float) -> bool | None:
        answer = model.satisfy(clock, seconds if limits.on_sizes else seconds / 2)
        return False if answer.impossible else None if answer.slots is None else True

    solvers: list[CoverQuestion] = [by_cp_sat]
    if not limits.on_sizes:
        solvers.append(in_turns(partial(ClauseSearch, rows, claim.t, claim.k), clock))
        if claim.t == 1 and backtracking.suits(len(claim.checks), claim.k):
            backtrack = in_turns(partial(backtracking.Backtracking, conflicts(rows), claim.k), clock)
            solvers.insert(0, lambda seconds: backtrack(_BACKTRACKING_TURNS * seconds))
    return solvers
