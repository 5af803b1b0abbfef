"""Is a witness well formed? Only then would the truth of its claims prove its bound.

`verify` and `export_proof` both ask this first. A solver is asked only about the claims, so it would confirm
a proof whose fault lies in how they are put together.
"""

from ...codes import Matrix
from ..witness import Refutation, Weighting, Witness
from .objections import Objection


def malformed(matrix: Matrix, witness: Witness) -> Objection | None:
    """Why the witness cannot be a proof about this matrix, whatever a solver says; or None."""
    count = matrix.shape[0]
    if witness.checks != count:
        return Objection(f"the witness counts {witness.checks} checks, and the matrix has {count}")
    for named in (witness.weighting.checks, *(refutation.checks for refutation in witness.refutations)):
        if len(set(named)) != len(named) or not all(0 <= check < count for check in named):
            return Objection("the witness names a check twice, or one outside the matrix")
    objections = [
        _about_weights(matrix, witness.weighting),
        *(_about_scope(each, count) for each in witness.refutations),
    ]
    return next(filter(None, objections), None)


def _about_weights(matrix: Matrix, claim: Weighting) -> Objection | None:
    if claim.kind == "density":
        return None if claim.total == matrix.nnz else Objection("the witness's density is not the matrix's")
    if not claim.checks or len(claim.weights) != len(claim.checks) or sum(claim.weights) != claim.total:
        return Objection("the witness's weights do not add up to its total")
    return None


def _about_scope(claim: Refutation, count: int) -> Objection | None:
    if not claim.checks:
        return Objection("the witness has a refutation without checks")
    # A balanced cover of all the checks need not be balanced on some of them.
    if claim.sized and len(claim.checks) != count:
        return Objection(
            "the witness applies the balance or width to only some of the checks, but a sized refutation "
            "must name every check"
        )
    return None
