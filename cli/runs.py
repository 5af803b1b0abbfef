"""The options and the report that `simulate` and `compare` share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from .. import codes, decoders, layering, support
from . import options
from .describe import compared_facts, point_progress, say_points, say_post_selection
from .hints import SplitHint
from .output import INTERRUPTED, note, save_plot, say_json, status

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOTS, _SHOTS_UNTIL_FAILURES = 10**4, 10**9


@dataclass(frozen=True)
class Run:
    """The options that say what to simulate, for how long, and where the counts go."""

    p: list[float] | None
    priors: str | None
    one_order: bool
    shots: int | None
    max_failures: int | None
    noise: decoders.Noise | None
    workers: int | None
    scheduler: str | None
    results: str | None
    plot: str | None
    post_selection: bool

    def noise_for(self, checks: codes.Side) -> decoders.Noise | None:
        """The noise asked for, by --noise or by --checks; or None for the code's usual one."""
        if checks == "z" and self.noise not in (None, "x"):
            raise click.UsageError(f"--checks z decodes X errors, and --noise is {self.noise}")
        return self.noise or ("x" if checks == "z" else None)

    def read_priors(self) -> support.Numbers | None:
        """The rates in the file of --priors."""
        return None if self.priors is None else codes.load_array(self.priors).ravel()

    def simulate(
        self,
        code: codes.Code,
        checks: codes.Side,
        cover: layering.Cover | None,
        settings: decoders.Settings,
        hint: SplitHint,
        cover_z: layering.Cover | None = None,
        save_failures: str | None = None,
    ) -> list[decoders.Point]:
        """Run one decoder, showing its progress."""
        default = _SHOTS if self.max_failures is None else _SHOTS_UNTIL_FAILURES
        shots = default if self.shots is None else self.shots
        with status(before=hint) as show:
            return decoders.simulate(
                code,
                cover,
                p=self.p,
                priors=self.read_priors(),
                one_order=self.one_order,
                shots=shots,
                max_failures=self.max_failures,
                noise=self.noise_for(checks),
                cover_z=cover_z,
                settings=settings,
                workers=self.workers,
                scheduler=self.scheduler,
                results=self.results,
                save_failures=save_failures,
                progress=lambda point: show(point_progress(point, shots)),
            )

    def report(
        self, points: list[decoders.Point], draw: Callable[[list[decoders.Point]], Figure], as_json: bool
    ) -> int:
        """Print and plot the points. Returns the exit status."""
        say_json(compared_facts(points)) if as_json else say_points(points)
        if self.post_selection:
            draw = decoders.plot_post_selection
            if not as_json:
                say_post_selection(points)
        if self.plot is not None and any(point.shots for point in points):
            save_plot(draw(points), self.plot)
        if points[-1].interrupted:
            note("interrupted; these are the counts so far")
        return INTERRUPTED if points[-1].interrupted else 0


run_options = options.together(
    options.error_rates,
    click.option(
        "--one-order",
        is_flag=True,
        help=(
            "One sequence of layers for all shots, as one piece of hardware has. Default: the mean over many."
        ),
    ),
    click.option(
        "--shots",
        type=options.Count(),
        help="The most shots a point. Default: 1e4, or 1e9 with --max-failures.",
    ),
    click.option(
        "--max-failures", type=options.Count(), help="End a point with the chunk that reaches this many."
    ),
    click.option(
        "--noise",
        type=click.Choice(decoders.NOISES, case_sensitive=False),
        help="Default: z, or x with --checks z; on a stabiliser code, depolarising.",
    ),
    options.workers,
    click.option("--scheduler", metavar="ADDRESS", help="Run on this dask scheduler."),
    options.output_file("-o", "--results", help="A CSV in sinter's columns, to add to and resume from."),
    options.plot,
    click.option(
        "--post-selection",
        is_flag=True,
        help="Show and --plot the rate if the slowest shots are discarded. --json always has it.",
    ),
    options.gathered("run", Run),
)
