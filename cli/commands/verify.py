"""`layercover verify`."""

from __future__ import annotations

import click

from ... import codes, layering, support
from .. import options
from ..describe import cover_facts
from ..output import FAILED, ratio, say, say_json


@click.command()
@options.code
@click.argument("path", metavar="COVER")
@click.option(
    "--time-limit",
    type=float,
    default=600,
    show_default=True,
    metavar="S",
    help="Seconds for rechecking the bound.",
)
@options.as_json
def verify(code: codes.Code, checks: codes.Side, path: str, time_limit: float, as_json: bool) -> int:
    """Check a cover, and recheck the proof of its lower bound.

    \b
    Example:
      layercover verify b1 b1.json
    """

    cover = layering.load_cover(path)
    with support.located(path):
        verdict = layering.verify(code, cover, checks=checks, time_limit=time_limit)
    record = cover.record
    if as_json:
        unproven = {} if verdict else {"lower_bound": None, "optimal": False}
        say_json({"valid": verdict.valid, **cover_facts(cover), **unproven, "problems": verdict.problems})
    elif verdict:
        say(f"Valid: a {cover} cover, k/t = {ratio(cover.fractional_layers)}.")
        if record.witness and record.lower_bound:
            say(f"Rechecked. {record.witness.verdict(cover.fractional_layers)}")
    else:
        for problem in verdict.problems:
            say(f"Invalid: {problem}.")
    return 0 if verdict else FAILED
