"""`layercover simulate`."""

from __future__ import annotations

from typing import Any

import click

from ... import codes, decoders
from .. import options
from ..describe import point_progress
from ..output import status
from ..runs import noise_kind, report, run_limits, run_options


@click.command()
@options.code
@click.option("--cover", metavar="FILE", help="Without it, a layered run searches for one.")
@click.option("--cover-z", metavar="FILE", help="The cover of H_Z, for depolarising noise.")
@run_options
@options.output_file("--save-failures", help="Save the failing errors, one a row, as .npy.")
@click.option("--replay", metavar="FILE", help="Decode these errors instead of random ones.")
@options.decoder()
@options.as_json
def simulate(
    code: codes.Code, checks: str, replay: str | None, plot: str | None, as_json: bool, **given: Any
) -> int:
    """Error rates per block, with intervals.

    \b
    Example:
      layercover simulate b1 --cover b1.json --p 0.05,0.06 --shots 20000 --plot b1.png
    """

    setup: dict[str, Any] = {name: options.cover_from(given[name]) for name in ("cover", "cover_z")}
    setup |= {"noise": noise_kind(given["noise"], checks), "settings": options.settings_from(given)}
    if replay is not None:
        if given["results"] or given["save_failures"] or given["scheduler"]:
            raise click.UsageError("--replay does not go with --results, --save-failures or --scheduler")
        points = [decoders.replay(code, errors=codes.load_array(replay), p=given["p"], **setup)]
    else:
        run = run_limits(given) | {"save_failures": given["save_failures"]}
        with status() as show:
            points = decoders.simulate(
                code, progress=lambda point: show(point_progress(point, run["shots"])), **setup, **run
            )
    return report(points, decoders.plot_rates, plot, as_json)
