"""The command `layercover hgp`, which checks the theorems on hypergraph products."""

from dataclasses import asdict, astuple

import click

from ... import layering
from .. import options
from ..command import Command
from ..output import FAILED, say_json, say_table


@click.command(cls=Command)
@click.argument("a")
@click.argument("b")
@click.option(
    "--checks", type=click.Choice(["x", "z"], case_sensitive=False), help="Only H_X or H_Z. Default: both."
)
@click.option(
    "--sigma", type=options.NumberList(int), help="The permutation σ of 0..k-1. Default: the identity."
)
@options.time_limit
@options.seed
@options.as_json
def hgp(
    a: str, b: str, checks: str | None, sigma: list[int] | None, time_limit: float, seed: int, as_json: bool
) -> int:
    """Test the paper's theorems on the product of A and B.

    The factors are layered by search, and their hypergraph product by Theorem 1.

    \b
    Example:
      layercover hgp ring5 ring7 --sigma 2,0,1
    """

    findings = layering.verify_theorems(
        a, b, checks=checks or "xz", sigma=sigma, time_limit=time_limit, seed=seed
    )
    failed = any(finding.status == "fails" for finding in findings)
    if as_json:
        say_json({"valid": not failed, "findings": [asdict(finding) for finding in findings]})
    else:
        rows = [(f"H_{finding.checks.upper()}", *astuple(finding)[1:]) for finding in findings]
        say_table(["matrix", "statement", "predicted", "measured", "result"], rows)
    return FAILED if failed else 0
