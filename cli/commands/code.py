"""`layercover code ...`: list, describe, build and convert codes."""

from __future__ import annotations

from typing import Any

import click

from ... import codes, layering
from .. import options
from ..output import ratio, say, say_json, say_table

_QUICK_ELIMINATION = 5 * 10**8

_saving = options.together(
    options.output_file(help="A .json or .npz file, which remembers the construction.", required=True),
    click.option("--name", help="The code's name. Default: the file's."),
    options.as_json,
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
    return code.k if code.kind == "error model" or code.hx.shape[0] * code.n <= _QUICK_ELIMINATION else None


def _summary(code: codes.Code) -> str:
    k = _k(code)
    if code.kind == "error model":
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
    rows = [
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
def info(code: codes.Code, checks: str, as_json: bool) -> None:
    """Parameters, weights and simple lower bounds on the layers.

    \b
    Example:
      layercover code info b1 --checks z
    """

    matrix = code.matrix(checks)
    rows, columns = (
        [int(w.min()), int(w.max())] for w in (codes.row_weights(matrix), codes.column_weights(matrix))
    )
    bounds = layering.simple_bounds(code, checks=checks)
    facts: dict[str, Any] = {"checks": matrix.shape[0], "bits": matrix.shape[1], "edges": int(matrix.nnz)}
    if as_json:
        about = {
            "name": code.name,
            "kind": code.kind,
            "n": code.n,
            "k": _k(code),
            "construction": code.construction,
        }
        weights = {"row_weights": rows, "column_weights": columns}
        return say_json(
            {**about, **facts, **weights, "bounds": bounds, "fingerprint": codes.fingerprint(matrix)}
        )
    say(_summary(code))
    say(", ".join(f"{count} {what}" for what, count in facts.items()))
    say("row weights {}..{}, column weights {}..{}".format(*rows, *columns))
    say("lower bounds on k/t: " + ", ".join(f"{name} {ratio(bound)}" for name, bound in bounds.items()))


@code_group.command("export")
@options.code
@options.output_file(
    help=".alist, .mtx, .qc, .npz, .npy, .txt, .csv or .tsv; .json holds a whole code.", required=True
)
@options.as_json
def export_matrix(code: codes.Code, checks: str, output: str, as_json: bool) -> None:
    """Write the matrix in the format of the extension.

    \b
    Example:
      layercover code export b1 -o b1.alist
    """

    if output.lower().endswith(".json") and checks == "x":
        codes.save(code, output)
    else:
        codes.save_matrix(code.matrix(checks), output)
    say_json({"files": [output]}) if as_json else say(f"wrote {output}")


def _save(code: codes.Code, output: str, name: str | None, as_json: bool) -> None:
    from pathlib import Path

    code.name = name or Path(output).stem
    codes.save(code, output)
    if as_json:
        return say_json({"name": code.name, "n": code.n, "k": _k(code), "files": [output]})
    say(_summary(code))
    say(f"wrote {output}")


@code_group.command()
@click.argument("polynomial")
@_length
@_saving
def cyclic(polynomial: str, length: int, **saving: Any) -> None:
    """A classical code whose checks are the shifts of a polynomial.

    \b
    Example:
      layercover code cyclic "1+x^2+x^5" --length 31 -o factor.json
    """

    _save(codes.cyclic(polynomial, length), **saving)


@code_group.command()
@click.argument("a")
@click.argument("b")
@_saving
def hgp(a: str, b: str, **saving: Any) -> None:
    """The hypergraph product of two matrices, given as files or names.

    \b
    Example:
      layercover code hgp ring5 rep4 -o product.json
    """

    _save(codes.hypergraph_product(codes.load(a), codes.load(b)), **saving)


@code_group.command()
@click.argument("a")
@click.argument("b")
@_length
@_saving
def gb(a: str, b: str, length: int, **saving: Any) -> None:
    """A generalised bicycle code from two polynomials.

    \b
    Example:
      layercover code gb 0,2,8,15 0,2,12,17 --length 24 -o bicycle.json
    """

    _save(codes.generalised_bicycle(a, b, length), **saving)


@code_group.command()
@click.argument("a")
@click.argument("b")
@click.option("--x-order", "-l", type=int, required=True, help="l, the order of x.")
@click.option("--y-order", "-m", type=int, required=True, help="m, the order of y.")
@_saving
def bb(a: str, b: str, x_order: int, y_order: int, **saving: Any) -> None:
    """A bivariate bicycle code from two polynomials in x and y.

    \b
    Example:
      layercover code bb "x^3+y+y^2" "y^3+x+x^2" -l 12 -m 6 -o gross.json
    """

    _save(codes.bivariate_bicycle(a, b, x_order, y_order), **saving)


@code_group.command()
@click.argument("a")
@click.argument("b")
@_length
@_saving
def lifted(a: str, b: str, length: int, **saving: Any) -> None:
    """A lifted product of two matrices of polynomials, with "," between entries and ";" between rows.

    \b
    Example:
      layercover code lifted "1, x; x^2, 1" "1+x+x^3" --length 7 -o lifted.json
    """

    _save(codes.lifted_product(a, b, length), **saving)
