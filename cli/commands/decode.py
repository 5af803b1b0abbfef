"""`layercover decode`."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import NamedTuple

import click

from ... import codes, decoders, layering, support
from .. import decoder_options, options
from ..hints import SplitHint
from ..inputs import Priors, SyndromeFile, prior_options, syndrome_options
from ..output import INTERRUPTED, note, say, say_json

_LISTED_ROWS = 10


@dataclass(frozen=True)
class _Outputs:
    output: str | None
    predictions: str | None
    out_format: codes.ShotFormat | None


class _Decoded(NamedTuple):
    """Corrections and predictions that were not asked for have no columns."""

    corrections: codes.BinaryRows
    predictions: codes.BinaryRows
    converged: support.Flags
    steps: support.Indices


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
      layercover decode c.stim --model split --syndromes both.b8 --observables-appended
    """
    paths = [path for path in (outputs.output, outputs.predictions) if path is not None]
    if not paths and not syndromes.observables_appended:
        raise click.UsageError("give -o FILE for the corrections, --predictions FILE, or both")
    if len(set(paths)) < len(paths):
        raise click.UsageError("-o and --predictions name the same file")
    codes.require_matrix(code, "a decoder")
    hint, code = SplitHint(code, cover), layering.for_cover(code, cover)
    shots = syndromes.read(code, checks)
    assert shots is not None, "--syndromes is required"
    rows, truth = shots
    for path in paths:
        codes.check_array_name(path, outputs.out_format, len(rows))
    if outputs.predictions is not None and not code.observables(checks).shape[0]:
        raise support.InputError(f"{code.name} has no observable, so there is nothing to predict")
    decoder = decoders.Decoder(code, cover, rates.of(code), checks=checks, settings=settings)
    hint()
    threads = support.worker_count(workers, decoders.working_bytes(code))
    predicting = outputs.predictions is not None or truth.shape[1] > 0
    decoded = _until_interrupted(decoder, rows, outputs.output is not None, predicting, threads)
    interrupted = len(decoded.steps) < len(rows)
    files = _save(decoded, outputs, interrupted)
    if interrupted:
        where = f"in {', '.join(files)}" if files else "counted"
        note(f"interrupted; the first {len(decoded.steps)} of {len(rows)} shots are {where}")
    _report(decoded, truth[: len(decoded.steps)], files, as_json)
    return INTERRUPTED if interrupted else 0


def _until_interrupted(
    decoder: decoders.Decoder, rows: codes.BinaryRows, correcting: bool, predicting: bool, threads: int
) -> _Decoded:
    """All rows, or after Ctrl-C the first ones that were done."""
    import numpy as np

    def decode_part(part: codes.BinaryRows) -> _Decoded:
        batch = decoder.decode_batch(part)
        nothing = np.empty((len(part), 0), np.uint8)
        predictions = decoder.predict(batch.corrections) if predicting else nothing
        return _Decoded(
            batch.corrections if correcting else nothing, predictions, batch.converged, batch.steps
        )

    size = max(64, min(decoder.batch_size, -(-len(rows) // threads)))
    batches = (rows[start : start + size] for start in range(0, len(rows), size))
    parts = [decode_part(rows[:0])]
    with support.ThreadPool(threads) as pool, contextlib.suppress(KeyboardInterrupt):
        for part in pool.in_order(decode_part, batches):
            parts.append(part)
    return _Decoded(*map(np.concatenate, zip(*parts, strict=True)))


def _save(decoded: _Decoded, outputs: _Outputs, interrupted: bool) -> list[str]:
    """A part of the shots never takes the name that was meant for all."""
    files = []
    for path, rows, letter in (
        (outputs.output, decoded.corrections, "M"),
        (outputs.predictions, decoded.predictions, "L"),
    ):
        if path is not None:
            files.append(f"{path}.partial.npy" if interrupted else path)
            codes.save_array(rows, files[-1], None if interrupted else outputs.out_format, letter)
    return files


def _report(decoded: _Decoded, truth: codes.BinaryRows, files: list[str], as_json: bool) -> None:
    shots, stuck = len(decoded.steps), (~decoded.converged).nonzero()[0].tolist()
    mean = float(decoded.steps.sum() / max(shots, 1))
    mistakes = int((decoded.predictions != truth).any(axis=1).sum()) if truth.shape[1] else None
    if as_json:
        counts = {"shots": shots, "converged": shots - len(stuck), "not_converged": len(stuck)}
        counts |= {} if mistakes is None else {"mistakes": mistakes}
        return say_json({**counts, "not_converged_rows": stuck, "mean_steps": mean, "files": files})
    listed = ", ".join(map(str, stuck[:_LISTED_ROWS])) + ", ..." * (len(stuck) > _LISTED_ROWS)
    say(
        f"{shots} shots, {len(stuck)} not converged{f' (rows {listed})' if stuck else ''}, {mean:.1f} "
        "layer steps on average"
    )
    if mistakes is not None:
        say(f"{mistakes} mistakes: shots whose predicted observables differ from the appended ones")
    if files:
        say(f"wrote {', '.join(files)}")
