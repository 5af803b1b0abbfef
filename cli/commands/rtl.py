"""The command `layercover rtl`, which generates a decoder in Verilog."""

from __future__ import annotations

import click

from ... import codes, decoders, layering
from .. import decoder_options, options
from ..command import Command
from ..describe import origin_facts, say_origin
from ..inputs import SyndromeFile, syndrome_options
from ..noise_options import PriorOptions, circuit_noise, prior_options
from ..output import Facts, say, say_json, status


@click.command(cls=Command)
@options.code_or_memory
@options.cover
@prior_options
@circuit_noise
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder. The design goes to its rtl/.")
@click.option("--name", default="layercover_decoder", show_default=True, help="Of the top module.")
@click.option("--cost", is_flag=True, help="Run yosys, and report LUTs, flip-flops and block RAMs.")
@click.option("--shots", type=options.Count(), default=32, show_default=True, help="The testbench's vectors.")
@syndrome_options("Its syndromes. Default: sampled.")
@decoder_options.for_hardware
@options.as_json
def rtl(
    code: codes.Code,
    checks: codes.Side,
    cover: layering.Cover | None,
    rates: PriorOptions,
    noise: codes.CircuitNoise | None,
    output: str,
    name: str,
    cost: bool,
    shots: int,
    syndromes: SyndromeFile,
    settings: decoders.Settings,
    as_json: bool,
) -> None:
    """Generate a hardware decoder in Verilog.

    It is fixed-point min-sum, and comes with a self-checking testbench. decode and simulate give its very
    answers with the options that are printed. With --window, it takes a memory's rounds as they come.

    \b
    Example:
      layercover rtl b1 --cover b1.json --p 0.04 -o b1-decoder --cost
      layercover rtl c.stim --model basis --window 4 --commit 2 --retries 10 -o stream
      layercover rtl bb72 --noise uniform --p 0.001 --rounds 6 --model basis -o memory
    """
    if cost:
        decoders.yosys_command()  # a missing tool should not show only after the work
    code = layering.for_cover(code, cover)
    given = syndromes.opened(code, checks)
    hardware = decoders.generate_rtl(
        code,
        cover,
        output,
        error_rate=rates.of(code),
        checks=checks,
        name=name,
        settings=settings,
        shots=shots,
        syndromes=None if given is None else given.read().syndromes,
    )
    if not as_json:
        say_origin(code)
        _say_design(hardware, output)
    area = None
    if cost:
        with status() as show:
            show("running yosys")
            area = decoders.synthesise(hardware)
    if as_json:
        say_json(_facts(hardware, area) | origin_facts(code))
    elif area:
        say(
            f"{area.luts:,} LUTs, {area.flip_flops:,} flip-flops, {area.block_rams:,} block RAMs, "
            f"{area.dsps:,} DSP slices and {hardware.cycles_per_step} cycle a step, by {area.tool}."
        )


def _say_design(hardware: decoders.Hardware, folder: str) -> None:
    say(
        f"{hardware.name}: {hardware.units} check units, one cycle a layer step, at most "
        f"{hardware.most_cycles:,} a {'shot' if hardware.round_detectors is None else 'window'}."
    )
    say(
        f"The wiring has {hardware.wires:,} wires from bits to ports, where the plain one has "
        f"{hardware.plain_wires:,}."
    )
    say(f"For its exact model, give decode or simulate: {' '.join(hardware.decode_options)}")
    say(f"wrote {len(hardware.files)} files in {folder}; {hardware.name}.md there says how to run them")


def _facts(hardware: decoders.Hardware, area: decoders.Area | None) -> Facts:
    facts: Facts = {
        "name": hardware.name,
        "decode_options": hardware.decode_options,
        "units": hardware.units,
        "wires": hardware.wires,
        "plain_wires": hardware.plain_wires,
        "cycles_per_step": hardware.cycles_per_step,
        "most_cycles": hardware.most_cycles,
        "files": hardware.files,
    }
    if hardware.round_detectors is not None:
        facts["round_detectors"] = hardware.round_detectors.tolist()
    if area:
        facts |= {
            "luts": area.luts,
            "flip_flops": area.flip_flops,
            "block_rams": area.block_rams,
            "dsps": area.dsps,
            "latches": area.latches,
            "cells": area.cells,
            "yosys": area.tool,
        }
    return facts
