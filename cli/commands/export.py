"""The command `layercover export`, which writes a cover in another format."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import click

from ... import codes, decoders, layering, support
from .. import decoder_options, options
from ..command import Command
from ..inputs import SyndromeFile, syndrome_options, window_of
from ..noise_options import PriorOptions, prior_options
from ..output import say, say_json

_PRINTABLE = ("text", "latex", "csv", "json", "c")


@click.command(cls=Command)
@click.argument("path", metavar="COVER")
@click.option("--code", metavar="CODE", required=True, help="The code that the cover is for.")
@options.code_options
@click.option(
    "--format",
    type=click.Choice([*layering.EXPORT_FORMATS, "golden"]),
    help="Default: by the extension of -o, or text.",
)
@options.output_file(
    help=f"Without it, {', '.join(_PRINTABLE)} are printed. Some formats add files beside it."
)
@prior_options
@syndrome_options("The syndromes. Default: sampled at the priors.")
@click.option(
    "--shots",
    type=options.Count(),
    default=4,
    show_default=True,
    help="How many syndromes to sample.",
)
@decoder_options.only(
    "order",
    "iterations",
    "factors",
    "message_bits",
    "posterior_bits",
    "seed",
    "sequence",
    "randomness",
    "window",
    "commit",
    "past",
    "round_size",
    arithmetic="fixed",
)
@options.as_json
def export(
    path: str,
    code: codes.Code,
    checks: codes.Side,
    format: layering.ExportFormat | Literal["golden"] | None,
    output: str | None,
    rates: PriorOptions,
    syndromes: SyndromeFile,
    shots: int,
    settings: decoders.Settings,
    as_json: bool,
) -> None:
    """Write a cover for people or for hardware.

    The options from --p on are for golden vectors, which record the fixed-point decoder. But with --window,
    the cover is one of a circuit's middle window.

    \b
    Example:
      layercover export b1.json --code b1 --format latex
      layercover export b1.json --code b1 --format verilog -o rom.v
      layercover export b1.json --code b1 --format golden --p 0.04 -o golden.json
    """
    cover = layering.load_cover(path)
    if format != "golden":
        code = window_of(code, cover, settings)
    if output is None:
        if format == "golden" or (format or "text") not in _PRINTABLE:
            raise click.UsageError(f"--format {format} writes files, so it needs -o FILE")
        [text] = layering.render(code, cover, Path("cover"), format or "text", checks).values()
        return say_json({"text": text}) if as_json else click.echo(text, nl=False)
    if format == "golden":
        decoder = decoders.Decoder(code, cover, rates.of(code), checks=checks, settings=settings)
        given, count = syndromes.opened(decoder.code, checks), support.whole(shots, "--shots", 1, 10**4)
        rows = decoders.sample_syndromes(decoder, count) if given is None else given.read().syndromes
        files = decoders.export_golden_vectors(decoder, rows, output)
    else:
        files = layering.export(code, cover, output, format=format, checks=checks)
    say_json({"files": files}) if as_json else say(f"wrote {', '.join(map(str, files))}")
