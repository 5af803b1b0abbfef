"""Priors and syndromes, as commands take them."""

from __future__ import annotations

from typing import Any

import click

from .. import codes, support
from . import options
from .output import note

prior_options = options.together(
    click.option("--p", type=float, help="The error rate of every bit. A circuit has its own."),
    click.option("--priors", metavar="FILE", help="One error rate for each bit, as .npy or text."),
)


def error_rates(code: codes.Code, p: float | None, priors: str | None) -> Any:

    if p is not None and priors is not None:
        raise click.UsageError("give --p or --priors, not both")
    if p is not None and code.kind == "error model":
        note("warning: p is not used: an error model has its own priors")
        return None
    return p if priors is None else codes.load_array(priors).ravel()


def read_syndromes(path: str, checks: int) -> codes.BinaryRows:
    """One row a shot. A lone syndrome may also be saved flat or as a column."""

    array = codes.load_array(path)
    with support.located(path):
        return codes.binary_rows(
            array.reshape(1, -1) if array.shape in ((checks,), (checks, 1)) else array, checks
        )
