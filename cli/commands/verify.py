"""The command `layercover verify`, which checks a cover, a gate schedule or a distance record."""

from __future__ import annotations

from dataclasses import asdict, replace

import click

from ... import codes, decoders, layering, support
from .. import decoder_options, noise_options, options
from ..command import Command
from ..describe import cover_facts, distance_facts, say_tie_layers
from ..inputs import window_of
from ..output import FAILED, ratio, say, say_json, status


@click.command(cls=Command)
@options.code_or_memory
@click.argument("path", metavar="FILE")
@noise_options.circuit_noise
@click.option("--p", type=float, hidden=True)
@click.option(
    "--time-limit",
    type=float,
    default=600,
    show_default=True,
    metavar="S",
    help="Seconds for rechecking the bound.",
)
@click.option(
    "--independent", is_flag=True, help="Recheck the bound with solvers that the search did not use for it."
)
@click.option(
    "--export-proof",
    metavar="DIR",
    help="Write the bound's claims as LP and CNF files, for an outside solver.",
)
@decoder_options.for_a_cover
@options.as_json
def verify(
    code: codes.Code,
    checks: codes.Side,
    path: str,
    noise: str | None,
    p: float | None,
    time_limit: float,
    independent: bool,
    export_proof: str | None,
    settings: decoders.Settings,
    as_json: bool,
) -> int:
    """Check a cover, a gate schedule or a distance record, and recheck its lower bound.

    With --window, the cover is one of a circuit's middle window.

    \b
    Example:
      layercover verify b1 b1.json
      layercover verify bb72 gates.json
    """
    is_distance = codes.holds_distance(path)
    if is_distance or codes.holds_gates(path):
        if export_proof or settings.window or code.model or checks != "x":
            what = "distance record" if is_distance else "gate schedule"
            raise click.UsageError(
                f"--export-proof, --window, --model and --checks are for covers, and this is a {what}"
            )
        if is_distance:
            return _verify_distance(code, path, time_limit, independent, as_json)
        return _verify_gates(code, codes.load_gates(path), time_limit, independent, as_json)
    cover = layering.load_cover(path)
    code, about = _checked_against(code, cover, settings)
    with support.located(path):
        files = (
            [] if export_proof is None else layering.export_proof(code, cover, export_proof, checks=checks)
        )
        verdict = layering.verify(code, cover, checks=checks, time_limit=time_limit, independent=independent)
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
                "independent": independent,
                "window": settings.window,
                "files": files,
            }
        )
    else:
        _say_verdict(verdict, cover, independent)
        if about:
            say(about)
        if files:
            say(f"wrote {len(files)} files in {export_proof}; README.md there says what a solver must answer")
    return 0 if verdict else FAILED


def _verify_distance(code: codes.Code, path: str, time_limit: float, independent: bool, as_json: bool) -> int:
    record = codes.load_distance(path)
    with status() as show, support.located(path):
        verdict = codes.verify_distance(
            code, record, time_limit=time_limit, independent=independent, progress=show
        )
    if as_json:
        outcome = {"valid": bool(verdict), "undecided": verdict.status == "undecided"}
        say_json(
            {
                **outcome,
                **asdict(verdict),
                **(distance_facts(record) if verdict else {}),
                "independent": independent,
            }
        )
    elif verdict:
        what = "there is no distance" if record.lower_bound is None else f"the distance is {record}"
        how = " independently" if independent else ""
        say(f"Valid: {what}. Its witness and its lower bound were rechecked{how}.")
    else:
        say(f"{verdict.status.capitalize()}: {verdict.problems[0]}.")
    return 0 if verdict else FAILED


def _verify_gates(
    code: codes.Code, gates: codes.GateSchedule, time_limit: float, independent: bool, as_json: bool
) -> int:
    verdict = layering.verify_gates(code, gates, time_limit=time_limit, independent=independent)
    if as_json:
        outcome = {
            "valid": bool(verdict),
            "undecided": verdict.status == "undecided",
            "optimal": verdict.optimal,
        }
        say_json({**outcome, **asdict(verdict), "gates": gates.digest, "independent": independent})
    elif verdict:
        bound = "which is optimal" if verdict.optimal else f"and none can be under {verdict.lower_bound}"
        say(f"Valid: a gate schedule of period {verdict.period}, {bound}. {verdict.explanation}")
    else:
        say(f"{verdict.status.capitalize()}: {verdict.problems[0]}.")
    return 0 if verdict else FAILED


def _checked_against(
    code: codes.Code, cover: layering.Cover, settings: decoders.Settings
) -> tuple[codes.Code, str]:
    """What the cover is checked against, and with a window a sentence that says so."""
    if settings.window is None:
        return code, ""
    code = layering.for_cover(code, cover)
    window, checks = window_of(code, cover, settings), int(cover.entries()[1].max()) + 1
    is_of_window = window.hx.shape != code.hx.shape and cover.record.fingerprint == codes.fingerprint(
        window.hx
    )
    if checks == decoders.syndrome_widths(code, "x")[-1] and not is_of_window:
        return codes.in_full_length(code), "It covers the whole circuit, and so serves each of its windows."
    return window, f"It covers the middle window of {settings.window} rounds."


def _say_verdict(verdict: layering.Verification, cover: layering.Cover, independent: bool) -> None:
    what = f"a {cover} cover, k/t = {ratio(cover.fractional_layers)}"
    if verdict:
        say(f"Valid: {what}.")
        say_tie_layers(cover)
    elif verdict.undecided:
        say(f"The layers are {what}.")
    if verdict.model:
        say(f"This is about the circuit's {verdict.model} model. Its other models have other conflicts.")
    if verdict.explanation:
        say(f"Rechecked{' independently' if independent else ''}. {verdict.explanation}")
    for problem in verdict.problems:
        say(f"{problem[0].upper()}{problem[1:]}." if verdict.undecided else f"Invalid: {problem}.")
