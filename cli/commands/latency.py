"""The command `layercover latency`, which gives the paper's latency table, or the backlog of a stream."""

from __future__ import annotations

import contextlib
import warnings
from dataclasses import astuple, dataclass, replace

import click

from ... import codes, decoders, layering, support
from .. import decoder_options, options
from ..backlog import Replay
from ..command import Command
from ..describe import origin_facts, say_origin, say_tie_layers
from ..noise_options import circuit_noise
from ..output import Facts, duration, say_json, say_table

_PAPERS_ITERATIONS = 30


@dataclass(frozen=True)
class _TableOptions:
    clock: str
    serial_clock: str | None
    iterations: int | None
    budget: str | None


@click.command(cls=Command)
@options.code_or_memory
@click.argument("path", metavar="[COVER]", required=False)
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
    help="Of the parallel decoder; the others need half. Default: 30. With --window: of one attempt.",
)
@click.option("--budget", metavar="T", help="A time budget such as 1us: say how many iterations fit.")
@options.gathered("table", _TableOptions)
@click.option("--round-time", metavar="T", help="With --window: the time from one round to the next.")
@click.option("--step-time", metavar="T", help="With --window: the time of a cycle. Default: --clock.")
@click.option("--shots", type=options.Count(), help="With --window: those to replay. Default: 1e5 rounds.")
@click.option("--fifo-depth", type=options.Count(), help="With --window: how often would this one overflow?")
@click.option("--overflow-rate", type=float, help="Or find the depth for so many a round. Default: 1e-9.")
@options.plot
@options.gathered("replay", Replay)
@options.cover_file("--cover", "In place of COVER.")
@circuit_noise
@click.option("--p", type=float, help="The strength of --noise.")
@decoder_options.all_but("iterations", hidden=decoders.SOFTWARE_SETTINGS)
@options.as_json
def latency(
    code: codes.Code,
    checks: codes.Side,
    path: str | None,
    cover: layering.Cover | None,
    table: _TableOptions,
    replay: Replay,
    noise: codes.CircuitNoise | None,
    p: float | None,
    settings: decoders.Settings,
    as_json: bool,
) -> int:
    """The paper's latency table for a cover; or whether windows keep up with a circuit's rounds.

    With --window, random shots are decoded, and the cycles that the Verilog of `rtl` takes for them are
    replayed against rounds that arrive at a steady pace.

    \b
    Example:
      layercover latency b1 b1.json --clock 8ns --budget 1us
      layercover latency c.stim --model basis --window 5 --round-time 1us --step-time 20ns --plot queue.png
    """
    if path is not None and cover is not None:
        raise click.UsageError("give COVER or --cover, not both")
    if p is not None and decoders.has_fixed_noise(code):
        decoders.warn_that_p_is_unused()
    elif p is not None and noise is None:
        raise click.UsageError("--p is the strength of --noise; give that too")
    cover = cover if path is None else layering.load_cover(path)
    if settings.window is not None:
        if table.budget is not None or table.serial_clock is not None:
            raise click.UsageError("--budget and --serial-clock are for the paper's table, not for --window")
        one_clock = None if "," in table.clock else table.clock
        settings = replace(settings, iterations=table.iterations)
        ends_were_given = click.get_current_context().params["ends"] is not None
        if not ends_were_given and _allows_middle_ends(code, cover, settings):
            settings = replace(settings, ends="middle")
        return replay.run(code, cover, settings, one_clock, as_json)
    if any(value is not None for value in astuple(replay)) or settings != decoders.Settings():
        raise click.UsageError("these options replay the steps of a sliding window; give --window too")
    if cover is None and noise is None:
        raise click.UsageError("Missing argument 'COVER'.")
    _say_table(code, layering.stamped(code, cover or layering.default_cover(code), checks), table, as_json)
    return 0


def _allows_middle_ends(code: codes.Code, cover: layering.Cover | None, settings: decoders.Settings) -> bool:
    """Whether this circuit's middle window can serve at both ends, as it does in the hardware of `rtl`."""
    request = decoders.Request(code, settings=replace(settings, ends="middle"), cover=cover)
    with contextlib.suppress(support.InputError), warnings.catch_warnings(action="ignore"):
        return bool(decoders.make_plan(request, advises=False).windows)
    return False


def _say_table(code: codes.Code, cover: layering.Cover, table: _TableOptions, as_json: bool) -> None:
    iterations = _PAPERS_ITERATIONS if table.iterations is None else table.iterations
    rows = [
        row
        for period in table.clock.split(",")
        for row in layering.latency(
            cover, clock=period, iterations=iterations, budget=table.budget, serial_clock=table.serial_clock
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
            **origin_facts(code),
        }
        for row in rows
    ]
    if as_json:
        return say_json(facts)
    say_origin(code)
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
            duration(row.clock_ns),
            f"{float(row.cycles_per_iteration):g}",
            f"{float(row.iterations):g}",
            duration(row.latency_ns),
            duration(row.iteration_ns * iterations),
            *([row.fitting] if row.budget_ns else []),
        ]
        for row in rows
    ]
    say_table(
        headings + ([f"iterations that fit {duration(rows[0].budget_ns)}"] if rows[0].budget_ns else []),
        cells,
    )
