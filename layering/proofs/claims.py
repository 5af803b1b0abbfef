"""Verification of a cover together with what it claims: its lower bound, and that it is optimal.

The witness's numbers are recomputed from the matrix. Nothing that the search concluded is taken over.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...codes import CodeLike, ConflictGraph, Matrix, Side, column_weights, load
from ...support import Clock, positive
from ..constraints import Constraints
from ..cover import Cover
from ..graph import conflicts
from ..solvers.colouring import backtracking
from ..solvers.independent.capacity import MAX_EXACT, Proof
from ..solvers.sat.cover_model import MAX_LITERALS, CoverModel, model_size
from ..witness import Refutation, Weighting, Witness
from .layers import check_belongs, faults
from .simple_bounds import column_bound, density_bound

_OUT_OF_TIME = "the bound could not be rechecked in time; raise the time limit"


@dataclass(frozen=True)
class Verification:
    """What `verify` found.

    Attributes:
        problems: Empty when the cover and every claim in it hold.
    """

    problems: tuple[str, ...]

    @property
    def valid(self) -> bool:
        """Whether there is no problem."""
        return not self.problems

    def __bool__(self) -> bool:
        return self.valid


def verify(code: CodeLike, cover: Cover, *, checks: Side = "x", time_limit: float = 600) -> Verification:
    """Check a cover and its claims.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: The cover.
        checks: "x" for H_X, or "z" for H_Z.
        time_limit: Seconds for rechecking the bound.

    Returns:
        The problems found, if any.

    Raises:
        InputError: The cover was made for another matrix.

    >>> verify([[1, 1, 0], [0, 1, 1]], Cover([[0], [1], [1]], t=1)).problems
    ('check 1 is covered 2 times, not 1',)
    """
    code, clock = load(code), Clock(positive(time_limit, "the time limit"))
    check_belongs(code, checks, cover)
    matrix = code.matrix(checks)
    invalid = faults(matrix, cover, name_bits=not isinstance(code, ConflictGraph))
    return Verification(tuple(invalid or _false_claims(matrix, cover, clock)))


def _false_claims(matrix: Matrix, cover: Cover, clock: Clock) -> Iterator[str]:
    record = cover.record
    if record.optimal and record.lower_bound != cover.fractional_layers:
        yield f"it claims to be optimal at {cover.fractional_layers}, but its bound is {record.lower_bound}"
    if record.lower_bound is None:
        return
    alone = Constraints(min_t=1, max_t=1)
    witness = record.witness or Witness(matrix.shape[0], alone, column_bound(matrix))
    limits = witness.constraints
    if record.witness and not (
        limits.allows(cover.t, cover.k) and limits.allows_sizes(min(cover.sizes), cover.width)
    ):
        yield f"its bound is for covers with {limits}, and it is not one of them"
    elif witness.lower_bound is None or record.lower_bound > witness.lower_bound:
        yield f"it claims the lower bound {record.lower_bound}, but its witness gives {witness.lower_bound}"
    elif record.lower_bound > cover.fractional_layers:
        yield f"it claims the lower bound {record.lower_bound}, which the cover itself is below"
    elif problem := witness_problem(matrix, witness, clock):
        yield problem


def witness_problem(matrix: Matrix, witness: Witness, clock: Clock) -> str | None:
    """Why the witness does not hold for this matrix, or None if it does."""
    count = matrix.shape[0]
    if witness.checks != count:
        return f"the witness counts {witness.checks} checks, and the matrix has {count}"
    for named in (witness.weighting.checks, *(refutation.checks for refutation in witness.refutations)):
        if len(set(named)) != len(named) or max(named, default=0) >= count:
            return "the witness names a check twice, or one outside the matrix"
    problem = _weighting_problem(matrix, witness.weighting, clock)
    for refutation in witness.refutations:
        problem = problem or _refutation_problem(matrix, refutation, witness.constraints, clock)
    return problem


def _weighting_problem(matrix: Matrix, claim: Weighting, clock: Clock) -> str | None:
    if claim.kind == "density":
        return None if claim == density_bound(matrix) else f"it is false that {claim}"
    if not claim.checks or len(claim.weights) != len(claim.checks) or sum(claim.weights) != claim.total:
        return "the witness's weights do not add up to its total"
    rows, weights = matrix[list(claim.checks)], np.array(claim.weights, np.int64)
    if weights.max() > claim.capacity:
        return f"the witness is false: check {claim.checks[weights.argmax()]} alone exceeds its capacity"
    if column_weights(rows).max() == len(weights):
        return None
    graph = conflicts(rows)
    if graph.nnz == len(weights) * (len(weights) - 1):
        return None
    if len(weights) > MAX_EXACT:
        return f"the witness has more than the {MAX_EXACT} checks that can be rechecked"
    proof = Proof(graph, weights, min(claim.capacity, claim.total))
    while not proof.finished and not proof.layer.size and clock.remaining:
        proof.advance(0.05)
    if proof.layer.size:
        layer = sorted(claim.checks[i] for i in proof.layer)
        return (
            f"the witness is false: checks {layer!s:.200} form a layer above its capacity of {claim.capacity}"
        )
    return None if proof.finished else _OUT_OF_TIME


def _refutation_problem(matrix: Matrix, claim: Refutation, limits: Constraints, clock: Clock) -> str | None:
    if claim.sized and len(claim.checks) != matrix.shape[0]:
        return "the witness applies the balance or width to only some of the checks"
    false = f"the witness is false: its checks have a {claim.t}-cover in {claim.k} layers"
    if claim.k >= claim.t * len(claim.checks):
        return false
    rows = matrix[list(claim.checks)]
    if model_size(rows, claim.k) > MAX_LITERALS:
        return "the witness is too large to recheck"
    plain = claim.t == 1 and not claim.sized and backtracking.suits(len(claim.checks), claim.k)
    search, seconds = backtracking.Backtracking(conflicts(rows), claim.k) if plain else None, 1.0
    # Either method can be a thousand times quicker than the other, so they take ever longer turns.
    while clock.remaining:
        turn = 3 * seconds
        while search and not search.finished and turn > 0 and clock.remaining:
            turn -= search.advance(0.05)
        if search and search.finished:
            return None if search.slots is None else false
        model = CoverModel(rows, claim.t, claim.k, limits if claim.sized else Constraints())
        answer = model.satisfy(clock, seconds if search else math.inf)
        if answer.impossible or answer.slots is not None:
            return None if answer.impossible else false
        seconds *= 3
    return _OUT_OF_TIME
