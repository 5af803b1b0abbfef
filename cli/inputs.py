"""Priors and syndromes, as commands take them."""

from __future__ import annotations

from dataclasses import dataclass

import click

from .. import codes, decoders, support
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


def read_syndromes(
    path: str, code: codes.Code, checks: codes.Side, form: codes.ShotFormat | None = None
) -> codes.BinaryRows:
    """One row a shot. A lone syndrome may also be saved flat or as a column."""
    widths = decoders.syndrome_widths(code, checks)
    array = codes.load_array(path, widths[0], form)
    lone = array.size in widths and array.shape in ((array.size,), (array.size, 1))
    with support.located(path):
        return codes.binary_rows(array.reshape(1, -1) if lone else array, *widths)
