"""Priors, syndromes and windows, as commands take them."""

from __future__ import annotations

from dataclasses import dataclass

import click

from .. import codes, decoders, layering, support
from . import options
from .output import note


@dataclass(frozen=True)
class Priors:
    """The options --p and --priors."""

    p: float | None
    priors: str | None

    def of(self, code: codes.Code) -> float | support.Numbers | None:
        """The error rates for a decoder of this code."""
        if self.p is not None and self.priors is not None:
            raise click.UsageError("give --p or --priors, not both")
        if self.p is not None and isinstance(code, codes.ErrorModel):
            note("warning: p is not used: an error model has its own priors")
            return None
        return self.p if self.priors is None else codes.load_array(self.priors).ravel()


prior_options = options.together(
    click.option("--p", type=float, help="The error rate of every bit. A circuit has its own."),
    click.option("--priors", metavar="FILE", help="One error rate for each bit, as .npy or text."),
    options.gathered("rates", Priors),
)


def window_of(code: codes.Code, cover: layering.Cover | None, settings: decoders.Settings) -> codes.Code:
    """The circuit's middle window if the settings have one, in the cover's model; or else the code."""
    if settings.window is None:
        return code
    return codes.load_window(
        layering.for_cover(code, cover),
        settings.window,
        settings.commit,
        past=settings.past,
        round_size=settings.round_size,
    )


@dataclass(frozen=True)
class SyndromeFile:
    """The option --syndromes, and those that say how its file is laid out."""

    syndromes: str | None
    in_format: codes.ShotFormat | None
    observables_appended: bool | None

    def opened(self, code: codes.Code, checks: codes.Side) -> codes.ShotFile | None:
        """The shots, if a file was given."""
        if self.syndromes is None:
            return None
        # Only a circuit's shots are likely to have observables that nobody mentioned.
        expected = self.observables_appended or isinstance(code, codes.ErrorModel)
        observables = code.observables(checks).shape[0] if expected else 0
        if self.observables_appended and not observables:
            raise support.InputError(f"{code.name} has no observable that could be appended")
        widths = decoders.syndrome_widths(code, checks)
        return codes.ShotFile(self.syndromes, widths, observables, self.observables_appended, self.in_format)


def syndrome_options(help: str, required: bool = False) -> options.Decorator:
    """The command gets these as `syndromes`, a `SyndromeFile`."""
    return options.together(
        click.option("--syndromes", metavar="FILE", required=required, help=help),
        click.option(
            "--in-format",
            type=click.Choice(codes.SHOT_FORMATS),
            help="The stim format of the syndromes. Default: by extension.",
        ),
        click.option(
            "--observables-appended/--no-observables-appended",
            default=None,
            help="Whether each shot ends with its true observables. A file that seems to is refused unasked.",
        ),
        options.gathered("syndromes", SyndromeFile),
    )
