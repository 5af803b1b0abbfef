"""The command `layercover compare`, which runs several covers and decoders on the same shots."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import replace

import click

from ... import codes, decoders, layering
from .. import decoder_options, options
from ..command import Command
from ..hints import SplitHint
from ..runs import RunOptions, run_options


@click.command(cls=Command)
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
    run: RunOptions,
    variants: list[decoders.Settings],
    as_json: bool,
) -> int:
    """Several covers and decoders on the same shots.

    Repeat --cover or any option of the decoder, such as --retries or --message-bits, and every combination
    runs. A window as long as the circuit decodes it as one block. The plot shows the error rate against p and
    against latency.

    \b
    Example:
      layercover compare b1 --cover b1.json --schedule layered --schedule flooded --p 0.06 --plot both.png
    """
    covers = {path: layering.load_cover(path) for path in cover}
    hint = SplitHint(code, *covers.values())
    for _, layers, settings in _contenders(covers, variants):
        _check_fit(code, layers, run.noise.stated(code, checks), settings)
    points: list[decoders.Point] = []
    for name, contender, settings in _contenders(covers, variants):
        try:
            with run.reporting_if_unsaved(points, as_json):
                found = run.simulate(code, checks, contender, settings, hint)
        except KeyboardInterrupt:
            if not points:
                raise
            points[-1] = replace(points[-1], interrupted=True)
        else:
            points += [
                replace(point, label=name + point.label + _differences(settings, variants)) for point in found
            ]
        if points[-1].interrupted:
            break
    return run.report(points, decoders.plot_comparison, as_json)


def _check_fit(
    code: codes.Code, cover: layering.Cover | None, noise: decoders.StatedNoise, settings: decoders.Settings
) -> None:
    """A cover or a window that cannot be used should not show only after the others have run."""
    with warnings.catch_warnings(action="ignore"):  # the run itself gives them
        problem = decoders.resolve(layering.for_cover(code, cover), noise)
        if settings.window is None and cover is not None:
            layering.stamped(problem.code, cover, problem.sides[0])
        elif settings.window is not None:
            windows = decoders.make_plan(problem, cover, settings).windows
            if windows is not None and cover is not None:
                windows.decoder(next(windows.spans()))


def _differences(settings: decoders.Settings, variants: list[decoders.Settings]) -> str:
    """The values that tell these settings from others that have the same label."""
    own, others = settings.record(), [other.record() for other in variants if str(other) == str(settings)]
    differing = [name for name in own if any(other.get(name) != own[name] for other in others)]
    return "".join(f", {name.replace('_', ' ')} {own[name]}" for name in differing)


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
