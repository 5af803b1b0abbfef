"""`layercover compare`."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import Any

import click

from ... import codes, decoders, layering
from .. import options
from ..describe import point_progress
from ..output import status
from ..runs import noise_kind, report, run_limits, run_options

_KINDS = ("schedule", "order", "rule", "arithmetic", "retries")


@click.command()
@options.code
@click.option(
    "--cover", metavar="FILE", multiple=True, help="Repeat it for each cover. Without it, one is searched."
)
@run_options
@options.decoder(several=True)
@options.as_json
def compare(
    code: codes.Code, checks: str, cover: tuple[str, ...], plot: str | None, as_json: bool, **given: Any
) -> int:
    """Several covers and decoders on the same shots: error rate against p and against latency.

    Repeat --cover, --schedule, --order, --rule, --arithmetic or --retries, and every combination runs.

    \b
    Example:
      layercover compare b1 --cover b1.json --schedule layered --schedule flooded --p 0.06 --plot both.png
    """

    noise, points = noise_kind(given["noise"], checks), list[decoders.Point]()
    side = "z" if noise == "x" else "x"
    covers = {path: layering.certify(code, layering.load_cover(path), checks=side) for path in cover}
    contenders, run = _contenders(covers, given), run_limits(given)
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
    return report(points, decoders.plot_comparison, plot, as_json)


def _contenders(
    covers: dict[str, layering.Cover], given: dict[str, Any]
) -> list[tuple[str, layering.Cover | None, decoders.Settings]]:
    """Each distinct decoder, with a prefix for its label. Flooding has neither an order nor a cover."""
    found: list[tuple[str, layering.Cover | None, decoders.Settings]] = []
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
