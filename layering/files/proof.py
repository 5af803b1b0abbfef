"""A bound's proof as questions that outside solvers can answer, with a page on why the answers prove it."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...codes import CodeLike, Matrix, Model, Side, fingerprint, load, row_weights
from ...support import InputError, PathLike, check_limit, render_template, write_marked_files
from ..constraints import Constraints
from ..cover import Cover
from ..proofs.cases import heavier_layer_by_cases
from ..proofs.form import malformed
from ..proofs.layers import check_belongs, for_cover
from ..proofs.programmes import (
    Programme,
    are_automorphisms,
    heavier_layer,
    smaller_cover,
)
from ..solvers.independent.capacity import MAX_EXACT
from ..solvers.sat.clauses import cover_clauses
from ..solvers.sat.cover_model import MAX_LITERALS, model_size
from ..witness import Refutation, Weighting

_MARK = "Written by layercover verify --export-proof."
_MAX_CASES = 200
"""With more cases than this, only the whole question is written."""

_TERMS_A_LINE = 12
"""Some readers of LP files stop at 255 characters a line."""


def export_proof(
    code: CodeLike, cover: Cover, folder: PathLike, *, checks: Side = "x", model: Model | None = None
) -> list[Path]:
    """Write each claim of a cover's witness as an LP or DIMACS CNF file that has no solution if it is true.

    Nothing is solved here. A false claim is written too, and a solver will then find a solution.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: One from `search`, or from its file.
        folder: It is made if need be. An earlier proof in it is replaced, and other files are left alone.
        checks: "x" for H_X, or "z" for H_Z.
        model: For a circuit, "full", "basis" or "split". Default: the cover's, or "full".

    Returns:
        The files written. README.md says what a solver must answer to each, and why that proves the bound.

    Raises:
        InputError: The cover has no witness, or a malformed one; or a file is in the way.
    """
    code, witness, folder = for_cover(load(code, model=model), cover), cover.record.witness, Path(folder)
    check_belongs(code, checks, cover)
    if witness is None:
        raise InputError("this cover has no witness, so there is no proof to export")
    matrix = code.matrix(checks)
    if objection := malformed(matrix, witness):
        raise InputError(objection.reason)
    claim = witness.weighting
    if claim.kind == "density":
        claim = replace(
            claim, checks=tuple(range(matrix.shape[0])), weights=tuple(row_weights(matrix).tolist())
        )
    rows = matrix[list(claim.checks)]
    files, case_files = {"capacity.lp": _lp(heavier_layer(rows, claim))}, _case_files(rows, claim)
    refutations = {
        _file_name(number, refutation): refutation for number, refutation in enumerate(witness.refutations, 1)
    }
    files |= case_files | {
        name: _refutation(matrix, refutation, witness.constraints) for name, refutation in refutations.items()
    }
    files["README.md"] = render_template(
        Path(__file__).with_name("proof.md.j2"),
        mark=_MARK,
        fingerprint=fingerprint(matrix),
        cover=cover,
        model=code.matrix_model if code.has_noise else None,
        witness=witness,
        claim=claim,
        cases=len(case_files),
        refutations=refutations,
    )
    return write_marked_files(folder, files, _MARK, outdated=("refutation-*", "cases/*.lp"))


def _file_name(number: int, refutation: Refutation) -> str:
    """Clauses count poorly, so anything with sizes or several layers a check is a programme."""
    return f"refutation-{number}.{'lp' if refutation.sized or refutation.t > 1 else 'cnf'}"


def _case_files(rows: Matrix, claim: Weighting) -> dict[str, str]:
    usable = claim.automorphisms and max(claim.weights) <= claim.capacity and len(claim.checks) <= MAX_EXACT
    if not usable or not are_automorphisms(rows, claim):
        return {}
    found = list(itertools.islice(heavier_layer_by_cases(rows, claim), _MAX_CASES + 1))
    if len(found) > _MAX_CASES or not all(programme.variables for _, programme in found):
        return {}
    return {
        f"cases/{number:03}.lp": _lp(
            programme, "The layer also holds checks {} and {}.".format(*np.array(claim.checks)[case.pair])
        )
        for number, (case, programme) in enumerate(found, 1)
    }


def _refutation(matrix: Matrix, claim: Refutation, limits: Constraints) -> str:
    rows = matrix[list(claim.checks)]
    check_limit(model_size(rows, claim.k), MAX_LITERALS, "literals of a refutation")
    if _file_name(0, claim).endswith(".lp"):
        return _lp(smaller_cover(rows, claim, limits if claim.sized else Constraints()))
    clauses = cover_clauses(rows, claim.t, claim.k)
    variables = max(abs(literal) for clause in clauses for literal in clause)
    lines = [
        f"c {_MARK}",
        f"c checks: {' '.join(map(str, claim.checks))}",
        f"p cnf {variables} {len(clauses)}",
    ]
    return "\n".join([*lines, *(" ".join(map(str, [*clause, 0])) for clause in clauses), ""])


def _lp(programme: Programme, remark: str = "") -> str:
    """CPLEX's LP format, which HiGHS, Gurobi, SCIP, CBC and GLPK read."""

    def wrapped(words: Sequence[str]) -> str:
        return "\n  ".join(
            " ".join(words[start : start + _TERMS_A_LINE]) for start in range(0, len(words), _TERMS_A_LINE)
        )

    def terms(row: int) -> str:
        span = slice(*programme.rows.indptr[row : row + 2])
        entries = zip(programme.rows.data[span].tolist(), programme.rows.indices[span].tolist(), strict=True)
        return wrapped(
            [f"{factor:+} {names[column]}" for factor, column in entries if factor] or [f"0 {names[0]}"]
        )

    names = programme.variables
    lines = [f"\\ {_MARK} {remark}".rstrip(), "Minimize", f" guide: {terms(0)}", "Subject To"]
    lines += [f" r{row}: {terms(row)} <= {limit}" for row, limit in enumerate(programme.limits.tolist())]
    lines += [
        "Bounds",
        *(
            f" 0 <= {name} <= {largest}"
            for name, largest in zip(names, programme.largest.tolist(), strict=True)
        ),
    ]
    return "\n".join([*lines, "General", f" {wrapped(names)}", "End", ""])
