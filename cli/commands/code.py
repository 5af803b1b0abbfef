"""`layercover code ...`: list, describe and convert codes."""

from __future__ import annotations

import itertools

import click

from ... import codes, layering
from .. import options
from ..describe import code_summary, quick_k
from ..output import Facts, ratio, say, say_json, say_table


@click.group("code")
def code_group() -> None:
    """List, describe, build and convert codes.

    \b
    Example:
      layercover code info b1
    """


@code_group.command("list")
@options.as_json
def list_codes(as_json: bool) -> None:
    """The catalogue.

    \b
    Example:
      layercover code list
    """

    found = [codes.load(name) for name in codes.names()]
    rows: list[Facts] = [
        {"name": c.name, "n": c.n, "k": c.k, "checks": c.hx.shape[0], "construction": c.construction["kind"]}
        for c in found
    ]
    if as_json:
        return say_json(rows)
    say_table(list(rows[0]), [list(row.values()) for row in rows])
    say("Also repN, ringN, surfaceN and toricN for any N, such as toric5.")


@code_group.command()
@options.code
@options.as_json
def info(code: codes.Code, checks: codes.Side, as_json: bool) -> None:
    """Parameters, weights, polynomials and simple bounds.

    \b
    Example:
      layercover code info b1 --checks z
    """

    matrix = code.matrix(checks)
    rows, columns = (
        [int(w.min()), int(w.max())] for w in (codes.row_weights(matrix), codes.column_weights(matrix))
    )
    sizes = _model_sizes(code)
    bounds = layering.simple_bounds(code, checks=checks)
    # Without the clique bound, there are too many conflicts to build the graph.
    factors = layering.product_factors(code, checks=checks) if "clique" in bounds else None
    facts: Facts = {"checks": matrix.shape[0], "bits": matrix.shape[1], "edges": int(matrix.nnz)}
    if as_json:
        about = {
            "name": code.name,
            "kind": code.kind,
            "n": code.n,
            "k": quick_k(code),
            "construction": code.construction,
            "polynomials": [str(polynomial) for polynomial in code.polynomials],
        }
        weights = {"row_weights": rows, "column_weights": columns}
        return say_json(
            {
                **about,
                **facts,
                **weights,
                "model": code.model or "full",
                "models": sizes,
                "product": factors,
                "bounds": bounds,
                "fingerprint": codes.fingerprint(matrix),
            }
        )
    say(code_summary(code))
    if not isinstance(code, codes.ConflictGraph):
        say(", ".join(f"{count} {what}" for what, count in facts.items()))
        say("row weights {}..{}, column weights {}..{}".format(*rows, *columns))
    _say_polynomials(code)
    if factors:
        first, second = factors
        say(
            f"its conflict graph is that of a hypergraph product, of factors with {first} and {second} checks"
        )
    if sizes:
        say_table(
            ["model", "checks", "bits", "edges"], [[model, *size.values()] for model, size in sizes.items()]
        )
    say("lower bounds on k/t: " + ", ".join(f"{name} {ratio(bound)}" for name, bound in bounds.items()))


def _model_sizes(code: codes.Code) -> dict[codes.Model, dict[str, int]] | None:
    if not isinstance(code, codes.ErrorModel):
        return None
    split = codes.load(code, model="split")
    matrices = {model: codes.load(split, model=model).hx for model in codes.MODELS}
    return {
        model: {"checks": h.shape[0], "bits": h.shape[1], "edges": int(h.nnz)}
        for model, h in matrices.items()
    }


def _say_polynomials(code: codes.Code) -> None:
    """One line for each, or for each row of a matrix of them."""
    rows = itertools.groupby(code.named_polynomials.items(), lambda named: named[0].partition(",")[0])
    for _, row in rows:
        say("polynomial " + ", ".join(f"{name} = {polynomial}" for name, polynomial in row))


@code_group.command()
@options.length
@click.option("--weight", "-w", type=int, required=True, help="The number of terms.")
@options.as_json
def polynomials(length: int, weight: int, as_json: bool) -> None:
    """Polynomials whose cyclic code has non-zero dimension.

    The highest dimension comes first. Of those that differ only by a factor x^s, or by x^u for x, one is
    shown.

    \b
    Example:
      layercover code polynomials --length 31 --weight 3
    """
    found = codes.cyclic_polynomials(length, weight)
    if as_json:
        say_json([{"polynomial": str(entry.polynomial), "dimension": entry.dimension} for entry in found])
    elif found:
        say_table(["polynomial", "dimension"], [(entry.polynomial, entry.dimension) for entry in found])
    else:
        say(f"No polynomial of weight {weight} gives a code of length {length} and non-zero dimension.")


@code_group.command("export")
@options.code
@options.output_file(
    help=(
        ".alist, .mtx, .qc, .npz, .npy, .txt, .csv or .tsv; .json holds a whole code, and .col or "
        ".graphml its conflict graph."
    ),
    required=True,
)
@options.as_json
def export_matrix(code: codes.Code, checks: codes.Side, output: str, as_json: bool) -> None:
    """Write the matrix, or its conflict graph.

    \b
    Example:
      layercover code export b1 -o b1.alist
    """

    if checks == "x" and (output.lower().endswith(".json") or isinstance(code, codes.ConflictGraph)):
        codes.save(code, output)
    else:
        codes.save_matrix(code.matrix(checks), output)
    say_json({"files": [output]}) if as_json else say(f"wrote {output}")
