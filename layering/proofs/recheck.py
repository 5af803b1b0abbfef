"""Is a witness true of a matrix? Its numbers are computed again; nothing of the search's is trusted."""

import math
from typing import NamedTuple

import numpy as np

from ...codes import Matrix, column_weights
from ...support import Clock
from ..constraints import Constraints
from ..graph import Graph, conflicts, neighbours
from ..solvers.colouring import backtracking
from ..solvers.independent.capacity import MAX_EXACT, Proof
from ..solvers.sat.cover_model import MAX_LITERALS, CoverModel, model_size
from ..witness import Refutation, Weighting, Witness
from .simple_bounds import density_bound

_TURN = 0.05
"""Nominal seconds between two looks at the clock."""


class Doubt(NamedTuple):
    """Why a claim does not stand: it is false, or else `undecided`."""

    reason: str
    undecided: bool = False


OUT_OF_TIME = Doubt("the bound could not be rechecked in time; raise the time limit", undecided=True)
TOO_LARGE = Doubt("the witness is too large to recheck", undecided=True)


def doubt_about(matrix: Matrix, witness: Witness, clock: Clock) -> Doubt | None:
    """None if the witness holds for this matrix. A false claim is reported before an undecided one."""
    count = matrix.shape[0]
    if witness.checks != count:
        return Doubt(f"the witness counts {witness.checks} checks, and the matrix has {count}")
    for named in (witness.weighting.checks, *(refutation.checks for refutation in witness.refutations)):
        if len(set(named)) != len(named) or max(named, default=0) >= count:
            return Doubt("the witness names a check twice, or one outside the matrix")
    doubt = _about_weighting(matrix, witness.weighting, clock)
    for refutation in witness.refutations:
        if doubt is None or doubt.undecided:
            doubt = _about_refutation(matrix, refutation, witness.constraints, clock) or doubt
    return doubt


def _about_weighting(matrix: Matrix, claim: Weighting, clock: Clock) -> Doubt | None:
    if claim.kind == "density":
        return None if claim == density_bound(matrix) else Doubt("the witness's density is not the matrix's")
    if not claim.checks or len(claim.weights) != len(claim.checks) or sum(claim.weights) != claim.total:
        return Doubt("the witness's weights do not add up to its total")
    rows, weights = matrix[list(claim.checks)], np.array(claim.weights, np.int64)
    if weights.max() > claim.capacity:
        return Doubt(
            f"the witness is false: check {claim.checks[weights.argmax()]} alone exceeds its capacity"
        )
    if len(weights) == 1 or column_weights(rows).max() == len(weights):
        return None
    if claim.kind == "column":
        return Doubt(f"the witness is false: its {len(weights)} checks do not share one bit")
    graph = conflicts(rows)
    if graph.nnz == len(weights) * (len(weights) - 1):
        return None
    if claim.kind == "clique":
        first = int(np.diff(graph.indptr).argmin())
        second = np.setdiff1d(np.arange(len(weights)), [first, *neighbours(graph, first)])[0]
        return Doubt(
            f"the witness is false: checks {sorted([claim.checks[first], claim.checks[second]])} form a layer"
        )
    return _about_capacity(graph, claim, clock)


def _about_capacity(graph: Graph, claim: Weighting, clock: Clock) -> Doubt | None:
    if len(claim.checks) > MAX_EXACT:
        return TOO_LARGE
    proof = Proof(graph, np.array(claim.weights, np.int64), min(claim.capacity, claim.total))
    while not proof.finished and not proof.layer.size and clock.remaining:
        proof.advance(_TURN)
    if proof.layer.size:
        layer = sorted(claim.checks[i] for i in proof.layer)
        return Doubt(
            f"the witness is false: checks {layer!s:.200} form a layer above its capacity of {claim.capacity}"
        )
    return None if proof.finished else OUT_OF_TIME


def _about_refutation(matrix: Matrix, claim: Refutation, limits: Constraints, clock: Clock) -> Doubt | None:
    if claim.sized and len(claim.checks) != matrix.shape[0]:
        return Doubt("the witness applies the balance or width to only some of the checks")
    false = Doubt(f"the witness is false: its checks have a {claim.t}-cover in {claim.k} layers")
    if claim.k >= claim.t * len(claim.checks):
        return false
    if claim.k < claim.t:
        return None
    rows = matrix[list(claim.checks)]
    if model_size(rows, claim.k) > MAX_LITERALS:
        return TOO_LARGE
    plain = claim.t == 1 and not claim.sized and backtracking.suits(len(claim.checks), claim.k)
    search = backtracking.Backtracking(conflicts(rows), claim.k) if plain else None
    model = CoverModel(rows, claim.t, claim.k, limits if claim.sized else Constraints())
    # Either method can be a thousand times quicker than the other, so they take ever longer turns.
    seconds = 1.0
    while clock.remaining:
        turn = 3 * seconds
        while search and not search.finished and turn > 0 and clock.remaining:
            turn -= search.advance(_TURN)
        if search and search.finished:
            return None if search.slots is None else false
        answer = model.satisfy(clock, seconds if search else math.inf)
        if answer.impossible or answer.slots is not None:
            return None if answer.impossible else false
        seconds *= 3
    return OUT_OF_TIME
