"""`layercover code ...`: list, describe, build and convert codes."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import click

from ... import codes, layering
from .. import options
from ..output import Facts, ratio, say, say_json, say_table

_QUICK_ELIMINATION, _QUICK_GCD = 5 * 10**8, 2 * 10**5
"""The checks × bits, and the bits of a code with polynomials, up to which k takes a few seconds."""


@dataclass(frozen=True)
class _Saving:
    output: str
    name: str | None
    as_json: bool


_saving = options.together(
    options.output_file(help="A .json or .npz file, which remembers the construction.", required=True),
    click.option("--name", help="The code's name. Default: the file's."),
    options.as_json,
    options.gathered("saving", _Saving),
)
_length = click.option("--length", "-l", type=int, required=True, help="The size of the circulants.")


@click.group("code")
def code_group() -> None:
    """List, describe, build and convert codes.

    \b
    Example:
      layercover code info b1
    """


def _k(code: codes.Code) -> int | None:
    """None where the elimination would keep the user waiting."""
    if isinstance(code, codes.ConflictGraph):
        return None
    by_gcd = (
        code.n <= _QUICK_GCD and code.construction.get("kind") in ("cyclic", "gb", "ring") and code.recipe
    )
    quick = isinstance(code, codes.ErrorModel) or by_gcd or code.hx.shape[0] * code.n <= _QUICK_ELIMINATION
    return code.k if quick else None


def _summary(code: codes.Code) -> str:
    k = _k(code)
    if isinstance(code, codes.ConflictGraph):
        return f"{code.name}: a conflict graph of {code.hx.shape[0]} checks and {len(code.edges)} conflicts"
    if isinstance(code, codes.PartModel):
        return f"{code.name}: the {code.model} model, with {code.n} parts and {k} observables"
    if isinstance(code, codes.ErrorModel):
        return f"{code.name}: an error model with {code.n} mechanisms and {k} observables"
    size = f"{code.n}, {'?' if k is None else k}"
    return f"{code.name}: a {code.kind}, " + (f"[[{size}]]" if code.kind == "CSS code" else f"[{size}]")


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
            "k": _k(code),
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
    say(_summary(code))
    if not isinstance(code, codes.ConflictGraph):
        say(", ".join(f"{count} {what}" for what, count in facts.items()))
        say("row weights {}..{}, column weights {}..{}".format(*rows, *columns))
    _say_polynomials(code)
    if factors:
        say(
            "its conflict graph is that of a hypergraph product, of factors with {} and {} checks".format(
                *factors
            )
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
@_length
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


def _save(code: codes.Code, saving: _Saving) -> None:
    output = saving.output
    from pathlib import Path

    code.name = saving.name or Path(output).stem
    codes.save(code, output)
    if saving.as_json:
        return say_json({"name": code.name, "n": code.n, "k": _k(code), "files": [output]})
    say(_summary(code))
    say(f"wrote {output}")


@code_group.command()
@click.argument("polynomial")
@_length
@_saving
def cyclic(polynomial: str, length: int, saving: _Saving) -> None:
    """A classical code whose checks are the shifts of a polynomial.

    \b
    Example:
      layercover code cyclic "1+x^2+x^5" --length 31 -o factor.json
    """

    _save(codes.cyclic(polynomial, length), saving)


@code_group.command()
@click.argument("a")
@click.argument("b")
@_saving
def hgp(a: str, b: str, saving: _Saving) -> None:
    """The hypergraph product of two matrices, given as files or names.

    \b
    Example:
      layercover code hgp ring5 rep4 -o product.json
    """

    _save(codes.hypergraph_product(codes.load(a), codes.load(b)), saving)


@code_group.command()
@click.argument("a")
@click.argument("b")
@_length
@_saving
def gb(a: str, b: str, length: int, saving: _Saving) -> None:
    """A generalised bicycle code from two polynomials.

    \b
    Example:
      layercover code gb 0,2,8,15 0,2,12,17 --length 24 -o bicycle.json
    """

    _save(codes.generalised_bicycle(a, b, length), saving)


@code_group.command()
@click.argument("a")
@click.argument("b")
@click.option("--x-order", "-l", type=int, required=True, help="l, the order of x.")
@click.option("--y-order", "-m", type=int, required=True, help="m, the order of y.")
@_saving
def bb(a: str, b: str, x_order: int, y_order: int, saving: _Saving) -> None:
    """A bivariate bicycle code from two polynomials in x and y.

    \b
    Example:
      layercover code bb "x^3+y+y^2" "y^3+x+x^2" -l 12 -m 6 -o gross.json
    """

    _save(codes.bivariate_bicycle(a, b, x_order, y_order), saving)


@code_group.command()
@click.argument("a")
@click.argument("b")
@_length
@_saving
def lifted(a: str, b: str, length: int, saving: _Saving) -> None:
    """A lifted product of two matrices of polynomials.

    Write "," between entries and ";" between rows.

    \b
    Example:
      layercover code lifted "1, x; x^2, 1" "1+x+x^3" --length 7 -o lifted.json
    """

    _save(codes.lifted_product(a, b, length), saving)
