"""`layercover simulate` and `compare`."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from . import options
from .describe import point_facts, point_progress, say_points
from .output import INTERRUPTED, note, say_json, status

if TYPE_CHECKING:
    from ..codes import Code
    from ..decoders import Point, Settings
    from ..layering import Cover

_KINDS = ("schedule", "order", "rule", "arithmetic", "retries")


def _picture_name(context: Any, parameter: Any, path: str | None) -> str | None:
    if path is not None:
        from ..codes.files import check_writable
        from ..layering.exports.picture import image_kind

        check_writable(path)
        image_kind(Path(path))
    return path


_run_options = options.together(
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


def _run(given: dict[str, Any]) -> dict[str, Any]:
    run = {name: given[name] for name in ("p", "shots", "max_failures", "workers", "scheduler", "results")}
    if run["shots"] is None:
        run["shots"] = 10**4 if run["max_failures"] is None else 10**9
    return run


def _noise(noise: str | None, checks: str) -> str:
    if checks == "z" and noise not in (None, "x"):
        raise click.UsageError(f"--checks z decodes X errors, and --noise is {noise}")
    return noise or ("x" if checks == "z" else "z")


@click.command()
@options.code
@click.option("--cover", metavar="FILE", help="Without it, a layered run searches for one.")
@click.option("--cover-z", metavar="FILE", help="The cover of H_Z, for depolarising noise.")
@_run_options
@options.output_file("--save-failures", help="Save the failing errors, one a row, as .npy.")
@click.option("--replay", metavar="FILE", help="Decode these errors instead of random ones.")
@options.decoder()
@options.as_json
def simulate(
    code: "Code", checks: str, replay: str | None, plot: str | None, as_json: bool, **given: Any
) -> int:
    """Error rates per block, with intervals.

    \b
    Example:
      layercover simulate b1 --cover b1.json --p 0.05,0.06 --shots 20000 --plot b1.png
    """
    from .. import decoders
    from ..codes.storage import load_array

    setup: dict[str, Any] = {name: options.cover_from(given[name]) for name in ("cover", "cover_z")}
    setup |= {"noise": _noise(given["noise"], checks), "settings": options.settings_from(given)}
    if replay is not None:
        if given["results"] or given["save_failures"] or given["scheduler"]:
            raise click.UsageError("--replay does not go with --results, --save-failures or --scheduler")
        points = [decoders.replay(code, errors=load_array(replay), p=given["p"], **setup)]
    else:
        run = _run(given) | {"save_failures": given["save_failures"]}
        with status() as show:
            points = decoders.simulate(
                code, progress=lambda point: show(point_progress(point, run["shots"])), **setup, **run
            )
    return _report(points, decoders.plot_rates, plot, as_json)


@click.command()
@options.code
@click.option(
    "--cover", metavar="FILE", multiple=True, help="Repeat it for each cover. Without it, one is searched."
)
@_run_options
@options.decoder(several=True)
@options.as_json
def compare(
    code: "Code", checks: str, cover: tuple[str, ...], plot: str | None, as_json: bool, **given: Any
) -> int:
    """Several covers and decoders on the same shots: error rate against p and against latency.

    Repeat --cover, --schedule, --order, --rule, --arithmetic or --retries, and every combination runs.

    \b
    Example:
      layercover compare b1 --cover b1.json --schedule layered --schedule flooded --p 0.06 --plot both.png
    """
    from .. import decoders, layering

    noise, points = _noise(given["noise"], checks), list["Point"]()
    side = "z" if noise == "x" else "x"
    covers = {path: layering.certify(code, layering.load_cover(path), checks=side) for path in cover}
    contenders, run = _contenders(covers, given), _run(given)
    with status() as show:
        for name, layers, settings in contenders:
            try:
                found = decoders.simulate(
                    code,
                    layers,
                    noise=noise,
                    settings=settings,
                    progress=lambda point: show(point_progress(point, run["shots"])),
                    **run,
                )
            except KeyboardInterrupt:
                if not points:
                    raise
                points[-1] = replace(points[-1], interrupted=True)
            else:
                points += [replace(point, label=name + point.label) for point in found]
            if points[-1].interrupted:
                break
    return _report(points, decoders.plot_comparison, plot, as_json)


def _contenders(
    covers: dict[str, "Cover"], given: dict[str, Any]
) -> list[tuple[str, "Cover | None", "Settings"]]:
    """Each distinct decoder, with a prefix for its label. Flooding has neither an order nor a cover."""
    found: list[tuple[str, Cover | None, Settings]] = []
    for values in itertools.product(*(given[kind] or [None] for kind in _KINDS)):
        choice = dict(zip(_KINDS, values, strict=True))
        settings = options.settings_from(
            given | choice | ({"order": None} if choice["schedule"] == "flooded" else {})
        )
        if settings.schedule == "layered" and covers:
            found += [(f"{path} " * (len(covers) > 1), cover, settings) for path, cover in covers.items()]
        else:
            found.append(("", None, settings))
    return list(dict.fromkeys(found))


def _report(points: list["Point"], draw: Callable[..., Any], plot: str | None, as_json: bool) -> int:
    from ..codes.files import write_file
    from ..layering.exports.picture import encoded

    say_json([point_facts(point) for point in points]) if as_json else say_points(points)
    if plot is not None and any(point.shots for point in points):
        write_file(plot, encoded(draw(points), Path(plot)))
        note(f"wrote {plot}")
    if points[-1].interrupted:
        note("interrupted; these are the counts so far")
    return INTERRUPTED if points[-1].interrupted else 0
