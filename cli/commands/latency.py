"""`layercover latency`."""

from __future__ import annotations

from fractions import Fraction

import click

from ... import codes, layering
from .. import options
from ..describe import say_tie_layers
from ..output import Facts, say_json, say_table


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
    type=options.Count(),
    default=30,
    show_default=True,
    help="Of the parallel decoder; the others need half.",
)
@click.option("--budget", metavar="T", help="A time budget such as 1us: say how many iterations fit.")
@options.as_json
def latency(
    code: codes.Code,
    checks: codes.Side,
    path: str,
    clock: str,
    iterations: int,
    serial_clock: str | None,
    budget: str | None,
    as_json: bool,
) -> None:
    """The paper's latency table for this cover.

    \b
    Example:
      layercover latency b1 b1.json --clock 8ns --budget 1us
    """

    cover = layering.stamped(code, layering.load_cover(path), checks)
    rows = [
        row
        for period in clock.split(",")
        for row in layering.latency(
            cover, clock=period, iterations=iterations, budget=budget, serial_clock=serial_clock
        )
    ]
    facts: list[Facts] = [
        {
            "architecture": row.architecture,
            "clock_ns": float(row.clock_ns),
            "cycles_per_iteration": float(row.cycles_per_iteration),
            "iterations": float(row.iterations),
            "latency_ns": float(row.latency_ns),
            "latency_ns_at_equal_iterations": float(row.iteration_ns * iterations),
            "iterations_in_budget": row.fitting,
            "tie_layers": cover.tie_layers,
        }
        for row in rows
    ]
    if as_json:
        return say_json(facts)
    say_tie_layers(cover)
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
