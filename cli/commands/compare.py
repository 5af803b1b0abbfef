"""The command `layercover compare`, which runs several covers and decoders on the same shots."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import click

from ... import codes, decoders, layering
from .. import decoder_options, options
from ..hints import SplitHint
from ..runs import Run, run_options


@click.command()
@options.code
@click.option(
    "--cover", metavar="FILE", multiple=True, help="Repeat it for each cover. Without it, one is searched."
)
@run_options
@decoder_options.several
@options.as_json
def compare(
    code: codes.Code,
    checks: codes.Side,
    cover: tuple[str, ...],
    run: Run,
    variants: list[decoders.Settings],
    as_json: bool,
) -> int:
    """Several covers and decoders on the same shots.

    Repeat --cover, --schedule, --order, --rule, --arithmetic, --retries, --answers, --window or --commit, and
    every combination runs. A window as long as the circuit decodes it as one block. The plot shows the error
    rate against p and against latency.

    \b
    Example:
      layercover compare b1 --cover b1.json --schedule layered --schedule flooded --p 0.06 --plot both.png
    """
    side: codes.Side = "z" if run.noise_for(checks) == "x" and isinstance(code, codes.CssCode) else "x"
    covers = {path: layering.load_cover(path) for path in cover}
    hint = SplitHint(code, *covers.values())
    for _, layers, settings in _contenders(covers, variants):
        _check_fit(code, layers, side, settings)
    points: list[decoders.Point] = []
    for name, contender, settings in _contenders(covers, variants):
        try:
            found = run.simulate(code, checks, contender, settings, hint)
        except KeyboardInterrupt:
            if not points:
                raise
            points[-1] = replace(points[-1], interrupted=True)
        else:
            points += [replace(point, label=name + point.label) for point in found]
        if points[-1].interrupted:
            break
    return run.report(points, decoders.plot_comparison, as_json)


def _check_fit(
    code: codes.Code, cover: layering.Cover | None, side: codes.Side, settings: decoders.Settings
) -> None:
    """A cover or a window that cannot be used should not show only after the others have run."""
    if settings.window is not None:
        decoders.check_windows(code, cover, settings)
    elif cover is not None:
        layering.stamped(code, cover, side)


def _contenders(
    covers: dict[str, layering.Cover], variants: list[decoders.Settings]
) -> Iterator[tuple[str, layering.Cover | None, decoders.Settings]]:
    """Each decoder, with a prefix for its label. Only the layered schedule has a cover."""
    for settings in variants:
        if settings.schedule == "layered" and covers:
            for path, cover in covers.items():
                yield f"{path} " * (len(covers) > 1), cover, settings
        else:
            yield "", None, settings
