"""`layercover export`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ... import codes, decoders, layering
from .. import options
from ..inputs import error_rates, prior_options, read_syndromes
from ..output import say, say_json

_PRINTABLE = ("text", "latex", "csv", "json", "c")


@click.command()
@click.argument("path", metavar="COVER")
@click.option("--code", metavar="CODE", required=True, help="The code that the cover is for.")
@options.code_options
@click.option(
    "--format",
    type=click.Choice([*_PRINTABLE, "alist", "verilog", "picture", "golden"]),
    help="Default: by the extension of -o, or text.",
)
@options.output_file(
    help=f"Without it, {', '.join(_PRINTABLE)} are printed. Some formats add files beside it."
)
@prior_options
@click.option(
    "--syndromes", metavar="FILE", help="Golden vectors: the syndromes. Default: sampled at the priors."
)
@click.option(
    "--shots",
    type=click.IntRange(1, 10**4),
    default=4,
    show_default=True,
    help="Golden vectors: how many to sample.",
)
@click.option("--order", type=options.ORDERS, help="Golden vectors: the order of layers. Default: random.")
@click.option("--iterations", type=int, help="Golden vectors: the budget. Default: 64.")
@options.number_format
@options.as_json
def export(
    path: str,
    code: codes.Code,
    checks: str,
    format: str | None,
    output: str | None,
    as_json: bool,
    **golden: Any,
) -> None:
    """Write a cover for people or for hardware.

    \b
    Example:
      layercover export b1.json --code b1 --format latex
      layercover export b1.json --code b1 --format verilog -o rom.v
      layercover export b1.json --code b1 --format golden --p 0.04 -o golden.json
    """

    cover = layering.load_cover(path)
    if output is None:
        if (format or "text") not in _PRINTABLE:
            raise click.UsageError(f"--format {format} writes files, so it needs -o FILE")
        [text] = layering.render(code, cover, Path("cover"), format or "text", checks).values()
        return say_json({"text": text}) if as_json else click.echo(text, nl=False)
    if format == "golden":
        files = _golden(code, cover, checks, output, **golden)
    else:
        files = layering.export(code, cover, output, format=format, checks=checks)
    say_json({"files": files}) if as_json else say(f"wrote {', '.join(map(str, files))}")


def _golden(
    code: codes.Code,
    cover: layering.Cover,
    checks: str,
    output: str,
    p: float | None,
    priors: str | None,
    syndromes: str | None,
    shots: int,
    **choices: Any,
) -> list[Path]:

    settings = options.settings_from({**choices, "arithmetic": "fixed"})
    decoder = decoders.Decoder(code, cover, error_rates(code, p, priors), checks=checks, settings=settings)
    rows = (
        decoders.sample_syndromes(decoder, shots)
        if syndromes is None
        else read_syndromes(syndromes, decoder.matrix.shape[0])
    )
    return decoders.export_golden_vectors(decoder, rows, output)
