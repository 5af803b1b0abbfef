"""`layercover verify`, `hgp`, `baseline` and `latency`."""

from dataclasses import asdict, astuple
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import click

from . import options
from .describe import cover_facts
from .output import FAILED, ratio, say, say_json, say_table

if TYPE_CHECKING:
    from ..codes import Code


@click.command()
@options.code
@click.argument("path", metavar="COVER")
@click.option(
    "--time-limit",
    type=float,
    default=600,
    show_default=True,
    metavar="S",
    help="Seconds for rechecking the bound.",
)
@options.as_json
def verify(code: "Code", checks: str, path: str, time_limit: float, as_json: bool) -> int:
    """Check a cover, and recheck the proof of its lower bound.

    \b
    Example:
      layercover verify b1 b1.json
    """
    from .. import layering
    from ..codes.errors import located

    cover = layering.load_cover(path)
    with located(path):
        verdict = layering.verify(code, cover, checks=checks, time_limit=time_limit)
    record = cover.record
    if as_json:
        unproven = {} if verdict else {"lower_bound": None, "optimal": False}
        say_json({"valid": verdict.valid, **cover_facts(cover), **unproven, "problems": verdict.problems})
    elif verdict:
        say(f"Valid: a {cover} cover, k/t = {ratio(cover.fractional_layers)}.")
        if record.witness and record.lower_bound:
            say(f"Rechecked. {record.witness.verdict(cover.fractional_layers)}")
    else:
        for problem in verdict.problems:
            say(f"Invalid: {problem}.")
    return 0 if verdict else FAILED


@click.command()
@click.argument("a")
@click.argument("b")
@click.option(
    "--checks", type=click.Choice(["x", "z"], case_sensitive=False), help="Only H_X or H_Z. Default: both."
)
@click.option(
    "--sigma", type=options.Numbers(int), help="The permutation σ of 0..k-1. Default: the identity."
)
@options.time_limit
@options.seed
@options.as_json
def hgp(a: str, b: str, checks: str | None, as_json: bool, **choices: Any) -> int:
    """Layer the hypergraph product of A and B by Theorem 1, and test the paper's theorems on it.

    \b
    Example:
      layercover hgp ring5 ring7 --sigma 2,0,1
    """
    from ..layering import verify_theorems

    findings = verify_theorems(a, b, checks=checks or "xz", **choices)
    failed = any(finding.status == "fails" for finding in findings)
    if as_json:
        say_json({"valid": not failed, "findings": [asdict(finding) for finding in findings]})
    else:
        rows = [(f"H_{finding.checks.upper()}", *astuple(finding)[1:]) for finding in findings]
        say_table(["matrix", "statement", "predicted", "measured", "result"], rows)
    return FAILED if failed else 0


@click.command()
@click.argument("name", type=click.Choice(["b1", "c2"], case_sensitive=False))
@options.checks
@options.output_file(help="Save the cover.")
@options.as_json
def baseline(name: str, checks: str, output: str | None, as_json: bool) -> None:
    """Rebuild one of the paper's covers from its recipe, to compare against.

    \b
    Example:
      layercover baseline c2 -o paper.json
    """
    from ..layering import paper_b1_cover, paper_c2_cover

    cover = (paper_b1_cover if name == "b1" else paper_c2_cover)(checks=checks)
    if output:
        cover.save(output)
    if as_json:
        return say_json(cover_facts(cover))
    say(f"The paper's {cover} cover of {name}, with layers of sizes {cover.sizes}.")
    if output:
        say(f"wrote {output}")


@click.command()
@options.code
@click.argument("path", metavar="COVER")
@click.option(
    "--clock",
    default="8,10",
    show_default=True,
    metavar="T[,T...]",
    help="Clock periods, in ns or with a unit.",
)
@click.option("--serial-clock", metavar="T", help="The serial decoder's period. Default: 70% of --clock.")
@click.option(
    "--iterations",
    type=int,
    default=30,
    show_default=True,
    help="Of the parallel decoder; the others need half.",
)
@click.option("--budget", metavar="T", help="A time budget such as 1us: say how many iterations fit.")
@options.as_json
def latency(
    code: "Code", checks: str, path: str, clock: str, iterations: int, as_json: bool, **times: Any
) -> None:
    """The paper's latency table for this cover.

    \b
    Example:
      layercover latency b1 b1.json --clock 8ns --budget 1us
    """
    from .. import layering

    cover = layering.certify(code, layering.load_cover(path), checks=checks)
    rows = [
        row
        for period in clock.split(",")
        for row in layering.latency(cover, clock=period, iterations=iterations, **times)
    ]
    facts = [
        {
            "architecture": row.architecture,
            "clock_ns": float(row.clock_ns),
            "cycles_per_iteration": float(row.cycles_per_iteration),
            "iterations": float(row.iterations),
            "latency_ns": float(row.latency_ns),
            "latency_ns_at_equal_iterations": float(row.iteration_ns * iterations),
            "iterations_in_budget": row.fitting,
        }
        for row in rows
    ]
    if as_json:
        return say_json(facts)
    headings = [
        "architecture",
        "clock",
        "cycles an iteration",
        "iterations",
        "latency",
        f"at {iterations} iterations",
    ]
    cells = [
        [
            row.architecture,
            _time(row.clock_ns),
            f"{float(row.cycles_per_iteration):g}",
            f"{float(row.iterations):g}",
            _time(row.latency_ns),
            _time(row.iteration_ns * iterations),
            *([row.fitting] if row.budget_ns else []),
        ]
        for row in rows
    ]
    say_table(
        headings + ([f"iterations that fit {_time(rows[0].budget_ns)}"] if rows[0].budget_ns else []), cells
    )


def _time(nanoseconds: Fraction) -> str:
    scale, unit = next(
        pair for pair in ((10**9, "s"), (10**6, "ms"), (10**3, "µs"), (0, "ns")) if nanoseconds >= pair[0]
    )
    return f"{float(nanoseconds / max(scale, 1)):.4g} {unit}"
