"""The command `layercover decode`, which decodes a file of syndromes."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

import click

from ... import codes, decoders, layering, support
from .. import decoder_options, options
from ..decoding import Tally, batch_decoder, batches_of
from ..hints import SplitHint
from ..inputs import Priors, SyndromeFile, prior_options, syndrome_options
from ..output import INTERRUPTED, note, say, say_json

_LISTED_ROWS = 10


@dataclass(frozen=True)
class _Outputs:
    output: str | None
    predictions: str | None
    out_format: codes.ShotFormat | None


@click.command()
@options.code
@options.cover
@prior_options
@syndrome_options("One row a shot: .npy, text, or any of stim's formats.", required=True)
@options.output_file(help="The corrections, one row a shot: .npy, .txt, .csv, or any of stim's formats.")
@options.output_file("--predictions", help="The observables that they flip, likewise.")
@click.option(
    "--out-format",
    type=click.Choice(codes.SHOT_FORMATS),
    help="The stim format of both. Default: by extension.",
)
@options.gathered("outputs", _Outputs)
@options.workers
@decoder_options.every
@options.as_json
def decode(
    code: codes.Code,
    checks: codes.Side,
    cover: layering.Cover | None,
    rates: Priors,
    syndromes: SyndromeFile,
    outputs: _Outputs,
    workers: int | None,
    settings: decoders.Settings,
    as_json: bool,
) -> int:
    """Decode syndromes from a file.

    \b
    Example:
      layercover decode b1 --cover b1.json --p 0.04 --syndromes s.npy -o e.npy
      layercover decode c.stim --model split --syndromes s.b8 --predictions o.01
      layercover decode c.stim --model split --window 6 --syndromes both.b8 --observables-appended
    """
    paths = [path for path in (outputs.output, outputs.predictions) if path is not None]
    if not paths and not syndromes.observables_appended:
        raise click.UsageError("give -o FILE for the corrections, --predictions FILE, or both")
    if len(set(paths)) < len(paths):
        raise click.UsageError("-o and --predictions name the same file")
    codes.require_matrix(code, "a decoder")
    if outputs.output is not None or rates.priors is not None:
        code = codes.in_full_length(code)  # both number the bits of the whole circuit
    hint, code = SplitHint(code, cover), layering.for_cover(code, cover)
    shots = syndromes.opened(code, checks)
    assert shots is not None, "--syndromes is required"
    for path in paths:
        codes.check_array_name(path, outputs.out_format, shots.count)
    predicting = outputs.predictions is not None or bool(syndromes.observables_appended)
    observables = code.observables(checks).shape[0] if predicting else 0
    if predicting and not observables:
        raise support.InputError(f"{code.name} has no observable, so there is nothing to predict")
    decoder = batch_decoder(
        code, cover, rates.of(code), checks, settings, outputs.output is not None, predicting
    )
    hint()
    threads = support.worker_count(workers, decoders.working_bytes(code))
    batches = batches_of(shots, max(64, min(decoder.batch_size, -(-shots.count // threads))))
    with codes.RowSpool(code.bits) as corrections, codes.RowSpool(observables) as predictions:
        tally = Tally(corrections, predictions)
        with support.ThreadPool(threads) as pool, contextlib.suppress(KeyboardInterrupt):
            for decoded in pool.in_order(decoder.decode, batches):
                tally.add(decoded)
        decoder.abandon()
        interrupted = tally.shots < shots.count
        files = _save(tally, outputs, interrupted)
    if interrupted:
        where = f"in {', '.join(files)}" if files else "counted"
        note(f"interrupted; the first {tally.shots} of {shots.count} shots are {where}")
    _report(tally, bool(syndromes.observables_appended), files, as_json)
    return INTERRUPTED if interrupted else 0


def _save(tally: Tally, outputs: _Outputs, interrupted: bool) -> list[str]:
    """A part of the shots never takes the name that was meant for all."""
    files = []
    for path, rows, letter in (
        (outputs.output, tally.corrections, "M"),
        (outputs.predictions, tally.predictions, "L"),
    ):
        if path is not None:
            files.append(f"{path}.partial.npy" if interrupted else path)
            rows.save(tally.shots, files[-1], None if interrupted else outputs.out_format, letter)
    return files


def _report(tally: Tally, has_truth: bool, files: list[str], as_json: bool) -> None:
    shots, stuck, mean = tally.shots, tally.not_converged, tally.steps / max(tally.shots, 1)
    if as_json:
        counts = {"shots": shots, "converged": shots - len(stuck), "not_converged": len(stuck)}
        counts |= {"mistakes": tally.mistakes} if has_truth else {}
        return say_json({**counts, "not_converged_rows": stuck, "mean_steps": mean, "files": files})
    listed = ", ".join(map(str, stuck[:_LISTED_ROWS])) + ", ..." * (len(stuck) > _LISTED_ROWS)
    say(
        f"{shots} shots, {len(stuck)} not converged{f' (rows {listed})' if stuck else ''}, {mean:.1f} "
        "layer steps on average"
    )
    if has_truth:
        say(f"{tally.mistakes} mistakes: shots whose predicted observables differ from the appended ones")
    if files:
        say(f"wrote {', '.join(files)}")
