"""What hardware can be, and the settings under which the software is its exact model."""

from dataclasses import replace

from ...codes import Code, Matrix, tie_layers
from ...support import InputError, check_limit, option
from ..engines.plain.blueprint import Blueprint
from ..options.refusals import no_hardware_for_ties, software_only
from ..options.settings import Settings

MAX_CONNECTIONS = 200_000
"""The most t × ones. At that size the Verilog has half a million lines, and needs millions of LUTs."""


def exact_settings(code: Code, settings: Settings) -> Settings:
    """Those under which the software does just what the hardware does."""
    if settings.preset or settings.is_refined:
        raise InputError(software_only())
    for refused, what, instead in (
        (settings.rule != "min-sum", "sum-product", option("rule", "min-sum")),
        (
            settings.arithmetic != "fixed",
            "float arithmetic",
            f"{option('arithmetic', 'fixed')}, with more {option('message_bits')} if need be",
        ),
        (settings.schedule != "layered", f"the {settings.schedule} schedule", option("schedule", "layered")),
    ):
        if refused:
            raise InputError(f"there is no hardware for {what}; use {instead}")
    if tie_layers(code.model):
        raise InputError(no_hardware_for_ties())
    return replace(settings, randomness="hardware", ends="own" if settings.window is None else "middle")


def check_design_size(matrix: Matrix, t: int) -> None:
    """Refuse a matrix that is empty, or too large under a cover with this t."""
    if not matrix.nnz:
        raise InputError("the matrix has no ones, so there is nothing for hardware to decode")
    check_limit(max(t * matrix.nnz, *matrix.shape), MAX_CONNECTIONS, "connections (t × ones) of the design")


def holds_its_priors(blueprint: Blueprint) -> bool:
    """Whether none saturates, apart from those of certain bits."""
    return round(blueprint.arithmetic.largest_prior) <= blueprint.arithmetic.prior_cap


def check_priors(blueprint: Blueprint, settings: Settings) -> None:
    """Refuse posteriors that are too narrow for the priors."""
    if not holds_its_priors(blueprint):
        largest = round(blueprint.arithmetic.largest_prior)
        raise InputError(
            f"{settings.posterior_bits}-bit posteriors cannot hold the priors: beside "
            f"{settings.message_bits}-bit messages the largest is "
            f"{largest}, which needs {option('posterior_bits', largest.bit_length() + 1)}"
        )
