"""What `simulate` and `compare` share: their options and their report."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from .. import decoders, layering, support
from . import options
from .describe import point_facts, say_points
from .output import INTERRUPTED, note, say_json


def _picture_name(context: Any, parameter: Any, path: str | None) -> str | None:
    if path is not None:
        support.check_writable(path)
        layering.image_kind(Path(path))
    return path


run_options = options.together(
    click.option("--p", type=options.Numbers(float), help="Physical error rates. A circuit has its own."),
    click.option(
        "--shots",
        type=options.Count(),
        help="The most shots a point. Default: 1e4, or 1e9 with --max-failures.",
    ),
    click.option("--max-failures", type=int, help="End a point with the chunk that reaches this many."),
    click.option(
        "--noise",
        type=click.Choice(["z", "x", "depolarising", "depolarizing"], case_sensitive=False),
        help="Default: z, or x with --checks z.",
    ),
    click.option("--workers", type=int, help="Default: all cores."),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this dask scheduler."),
    options.output_file("-o", "--results", help="A CSV in sinter's columns, to add to and resume from."),
    click.option("--plot", metavar="FILE", callback=_picture_name, help="A .png, .svg or .pdf."),
)


def run_limits(given: dict[str, Any]) -> dict[str, Any]:
    run = {name: given[name] for name in ("p", "shots", "max_failures", "workers", "scheduler", "results")}
    if run["shots"] is None:
        run["shots"] = 10**4 if run["max_failures"] is None else 10**9
    return run


def noise_kind(noise: str | None, checks: str) -> str:
    if checks == "z" and noise not in (None, "x"):
        raise click.UsageError(f"--checks z decodes X errors, and --noise is {noise}")
    return noise or ("x" if checks == "z" else "z")


def report(points: list[decoders.Point], draw: Callable[..., Any], plot: str | None, as_json: bool) -> int:

    say_json([point_facts(point) for point in points]) if as_json else say_points(points)
    if plot is not None and any(point.shots for point in points):
        support.write_file(plot, layering.encoded(draw(points), Path(plot)))
        note(f"wrote {plot}")
    if points[-1].interrupted:
        note("interrupted; these are the counts so far")
    return INTERRUPTED if points[-1].interrupted else 0
