"""What generated C can be, and the settings under which the software is its exact model."""

from dataclasses import replace

from ...codes import Code, tie_layers
from ...support import InputError, option
from ..options.settings import Settings

WIDEST_MESSAGES = 15
"""In bits. A lane has 16, and a message is doubled before it is multiplied by its factor."""


def exact_settings(code: Code, settings: Settings) -> Settings:
    """Those under which the software does just what the C does.

    A plain decoder draws as the Verilog does, so that the two give the same answers.
    """
    retries = f"{option('retries')} and {option('answers')}"
    for refused, what, instead in (
        (settings.preset or settings.is_refined, "preset, synthesis or OSD", retries),
        (settings.rule != "min-sum", "sum-product rule", option("rule", "min-sum")),
        (
            settings.arithmetic != "fixed",
            "float arithmetic",
            f"{option('arithmetic', 'fixed')}, with more {option('message_bits')} if need be",
        ),
        (
            settings.schedule != "layered",
            f"{settings.schedule} schedule, since the checks of a layer fill its vectors",
            option("schedule", "layered"),
        ),
        (settings.area == "small", "shared memory cells, which only save area", option("area", "plain")),
        (
            settings.message_bits > WIDEST_MESSAGES,
            f"messages of {settings.message_bits} bits",
            f"{option('message_bits', WIDEST_MESSAGES)} or less",
        ),
    ):
        if refused:
            raise InputError(f"generated C has no {what}; use {instead}")
    if tie_layers(code.model) and not code.has_noise:
        raise InputError(
            "generated C has the split model only for a circuit or an error model; for a code, use "
            f"{option('model', 'full')}"
        )
    return replace(settings, randomness="software" if tie_layers(code.model) else "hardware")
