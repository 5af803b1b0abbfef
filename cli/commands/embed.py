"""The command `layercover embed`, which generates a decoder in C."""

from __future__ import annotations

import shlex

import click

from ... import codes, decoders, layering
from .. import decoder_options, options
from ..command import Command
from ..describe import origin_facts, say_origin
from ..hints import SplitHint
from ..noise_options import PriorOptions, circuit_noise, prior_options
from ..output import Facts, say, say_json


@click.command(cls=Command)
@options.code_or_memory
@options.cover_file(
    "--cover", "Without it, one is found that keeps a symmetry of the matrix, which is fastest."
)
@prior_options
@circuit_noise
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder.")
@click.option("--name", default="layercover_decoder", show_default=True, help="Of its files and functions.")
@click.option("--shots", type=options.Count(), default=32, show_default=True, help="Of the test program.")
@decoder_options.for_c
@options.as_json
def embed(
    code: codes.Code,
    checks: codes.Side,
    cover: layering.Cover | None,
    rates: PriorOptions,
    noise: codes.CircuitNoise | None,
    output: str,
    name: str,
    shots: int,
    settings: decoders.Settings,
    as_json: bool,
) -> None:
    """Generate a decoder in C, for one shot at a time.

    It is fixed-point min-sum in C11, and comes with a test program, an example and a CMake file. decode and
    simulate give its very answers with the options that are printed. With --window, it also takes a circuit's
    rounds as they come.

    \b
    Example:
      layercover embed b1 --p 0.04 --retries 10 -o b1-decoder --name b1
      layercover embed c.stim --model split --retries 200 --step-limit 2000 -o decoder
      layercover embed c.stim --model basis --window 5 --retries 10 -o stream
    """
    hint, code = SplitHint(code, cover), layering.for_cover(code, cover)
    written = decoders.generate_c(
        code,
        cover,
        output,
        error_rate=rates.of(code),
        checks=checks,
        name=name,
        settings=settings,
        shots=shots,
    )
    hint()
    if as_json:
        say_json(_facts(written) | origin_facts(code))
    else:
        say_origin(code)
        _say_decoder(written, "observables" if code.has_noise else "bits of a correction")
        say(f"wrote {len(written.files)} files in {output}; {name}.md there says how to build them")


def _say_decoder(written: decoders.Embedded, answer: str) -> None:
    takes, gives = written.syndrome_bits, written.answer_bits
    say(f"{written.name}_decode takes {takes:,} bits, and gives {gives:,} {answer}.")
    if written.least_rounds is not None:
        length = f"{written.least_rounds:,} rounds{' or more' if written.is_endless else ''}"
        say(f"{written.name}_push takes one round at a time, of shots that have {length}.")
    if written.orbit is None:
        say("Its layers keep no symmetry that helps, so it gathers the bits of each vector one by one.")
    else:
        say(f"A symmetry lets it read {written.orbit} bits in one piece.")
    if written.better_orbit is not None:
        say(f"Without --cover it would find faster layers, which allow {written.better_orbit}.")
    say(f"For its exact model, give decode or simulate: {shlex.join(written.decode_options)}")


def _facts(written: decoders.Embedded) -> Facts:
    return {name: value for name, value in vars(written).items() if name != "model"}
