"""`layercover decode`."""

import contextlib
from typing import TYPE_CHECKING, Any

import click

from . import options
from .output import INTERRUPTED, note, say, say_json

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..codes import Code
    from ..decoders import Decoder

prior_options = options.together(
    click.option("--p", type=float, help="The error rate of every bit. A circuit has its own."),
    click.option("--priors", metavar="FILE", help="One error rate for each bit, as .npy or text."),
)


def error_rates(code: "Code", p: float | None, priors: str | None) -> Any:
    from ..codes.storage import load_array

    if p is not None and priors is not None:
        raise click.UsageError("give --p or --priors, not both")
    if p is not None and code.kind == "error model":
        note("warning: p is not used: an error model has its own priors")
        return None
    return p if priors is None else load_array(priors).ravel()


def read_syndromes(path: str, checks: int) -> "NDArray[Any]":
    """One row a shot. A lone syndrome may also be saved flat or as a column."""
    from ..codes.errors import located
    from ..codes.matrix import binary_rows
    from ..codes.storage import load_array

    array = load_array(path)
    with located(path):
        return binary_rows(array.reshape(1, -1) if array.shape in ((checks,), (checks, 1)) else array, checks)


@click.command()
@options.code
@click.option("--cover", metavar="FILE", help="Without it, a layered run searches for one.")
@prior_options
@click.option("--syndromes", metavar="FILE", required=True, help="One row a shot, as .npy or text.")
@options.output_file(help="The corrections, one row a shot: .npy, .txt or .csv.", required=True)
@options.decoder()
@options.as_json
def decode(
    code: "Code",
    checks: str,
    cover: str | None,
    p: float | None,
    priors: str | None,
    syndromes: str,
    output: str,
    as_json: bool,
    **settings: Any,
) -> int:
    """Decode syndromes from a file.

    \b
    Example:
      layercover decode b1 --cover b1.json --p 0.04 --syndromes s.npy -o e.npy
    """
    import numpy as np

    from ..codes.storage import save_array
    from ..decoders import Decoder

    rows, rates = read_syndromes(syndromes, code.matrix(checks).shape[0]), error_rates(code, p, priors)
    decoder = Decoder(
        code, options.cover_from(cover), rates, checks=checks, settings=options.settings_from(settings)
    )
    corrections, converged, steps = _until_interrupted(decoder, rows)
    shots, stuck, interrupted = len(steps), np.flatnonzero(~converged).tolist(), len(steps) < len(rows)
    if interrupted:
        output = f"{output}.partial.npy"
        note(f"interrupted; {output} holds the first {shots} of {len(rows)} corrections")
    save_array(corrections, output)
    mean = float(steps.sum() / max(shots, 1))
    if as_json:
        counts = {"shots": shots, "converged": shots - len(stuck), "not_converged": len(stuck)}
        say_json({**counts, "not_converged_rows": stuck, "mean_steps": mean, "files": [output]})
    else:
        which = f" (rows {', '.join(map(str, stuck[:10]))}{', ...' * (len(stuck) > 10)})" if stuck else ""
        say(f"{shots} shots, {len(stuck)} not converged{which}, {mean:.1f} layer steps on average")
        say(f"wrote {output}")
    return INTERRUPTED if interrupted else 0


def _until_interrupted(decoder: "Decoder", rows: "NDArray[Any]") -> "list[NDArray[Any]]":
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
