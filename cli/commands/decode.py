"""`layercover decode`."""

from __future__ import annotations

import contextlib

import click

from ... import codes, decoders, layering
from .. import decoder_options, options
from ..inputs import Priors, prior_options, read_syndromes
from ..output import INTERRUPTED, note, say, say_json


@click.command()
@options.code
@options.cover
@prior_options
@click.option("--syndromes", metavar="FILE", required=True, help="One row a shot, as .npy or text.")
@options.output_file(help="The corrections, one row a shot: .npy, .txt or .csv.", required=True)
@decoder_options.every
@options.as_json
def decode(
    code: codes.Code,
    checks: codes.Side,
    cover: layering.Cover | None,
    rates: Priors,
    syndromes: str,
    output: str,
    as_json: bool,
    settings: decoders.Settings,
) -> int:
    """Decode syndromes from a file.

    \b
    Example:
      layercover decode b1 --cover b1.json --p 0.04 --syndromes s.npy -o e.npy
    """
    import numpy as np

    codes.require_matrix(code, "a decoder")
    rows = read_syndromes(syndromes, code.matrix(checks).shape[0])
    decoder = decoders.Decoder(code, cover, rates.of(code), checks=checks, settings=settings)
    corrections, converged, steps = _until_interrupted(decoder, rows)
    shots, stuck, interrupted = len(steps), np.flatnonzero(~converged).tolist(), len(steps) < len(rows)
    if interrupted:
        output = f"{output}.partial.npy"
        note(f"interrupted; {output} holds the first {shots} of {len(rows)} corrections")
    codes.save_array(corrections, output)
    mean = float(steps.sum() / max(shots, 1))
    if as_json:
        counts = {"shots": shots, "converged": shots - len(stuck), "not_converged": len(stuck)}
        say_json({**counts, "not_converged_rows": stuck, "mean_steps": mean, "files": [output]})
    else:
        which = f" (rows {', '.join(map(str, stuck[:10]))}{', ...' * (len(stuck) > 10)})" if stuck else ""
        say(f"{shots} shots, {len(stuck)} not converged{which}, {mean:.1f} layer steps on average")
        say(f"wrote {output}")
    return INTERRUPTED if interrupted else 0


def _until_interrupted(decoder: decoders.Decoder, rows: codes.BinaryRows) -> list[codes.BinaryRows]:
    """The corrections, convergence and steps of all rows, or after Ctrl-C of those that were done."""
    import numpy as np

    parts = [decoder.decode_batch(rows[:0])]
    with contextlib.suppress(KeyboardInterrupt):
        for start in range(0, len(rows), decoder.batch_size):
            parts.append(decoder.decode_batch(rows[start : start + decoder.batch_size]))
    return [
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("corrections", "converged", "steps")
    ]
