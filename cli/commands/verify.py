"""`layercover verify`."""

from __future__ import annotations

from dataclasses import asdict, replace

import click

from ... import codes, layering, support
from .. import options
from ..describe import cover_facts, say_tie_layers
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
    # What the file says of itself is shown only as far as it was rechecked.
    model = layering.for_cover(code, cover).model or "full"
    checked = replace(cover.record, lower_bound=verdict.lower_bound, optimal=verdict.optimal, model=model)
    cover = layering.Cover(cover.layers, cover.t, checked)
    if as_json:
        constraints = asdict(verdict.constraints) if verdict.constraints else None
        outcome = {"valid": verdict.valid, "status": verdict.status, "undecided": verdict.undecided}
        say_json(
            {
                **outcome,
                **cover_facts(cover),
                "constraints": constraints,
                "explanation": verdict.explanation,
                "problems": verdict.problems,
            }
        )
    else:
        _say_verdict(verdict, cover)
    return 0 if verdict else FAILED


def _say_verdict(verdict: layering.Verification, cover: layering.Cover) -> None:
    what = f"a {cover} cover, k/t = {ratio(cover.fractional_layers)}"
    if verdict:
        say(f"Valid: {what}.")
        say_tie_layers(cover)
    elif verdict.undecided:
        say(f"The layers are {what}.")
    if verdict.explanation:
        say(f"Rechecked. {verdict.explanation}")
    for problem in verdict.problems:
        say(f"{problem[0].upper()}{problem[1:]}." if verdict.undecided else f"Invalid: {problem}.")
