"""Golden vectors: what the fixed-point decoder does at each step, for a hardware testbench."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...codes import BinaryRows, binary_rows, fingerprint
from ...layering import identifier, index_width, memory_file
from ...support import MAX_ROM_WORDS, InputError, Numbers, PathLike, Reals, check_limit, write_files
from ..decoder import Decoder
from ..engines.factory import blueprint_of
from ..kernel import bitslices, sampling
from ..planning.plan import make_plan
from ..random_streams import RandomStream

FORMAT, VERSION = "layercover.golden", 1


def _as_in_hardware(decoder: Decoder) -> Decoder:
    """The decoder of one block, and on a stabiliser code without the ties that nobody asked for."""
    request = replace(
        decoder.plan.request, needs_block="golden vectors are for one block; leave the window out"
    )
    if not decoder.plan.problem.is_tied_unasked:
        return decoder
    settings = replace(request.settings, sequence=decoder.settings.sequence)
    return Decoder.of(make_plan(replace(request, model="full", cover=decoder.cover, settings=settings)))


def sample_syndromes(decoder: Decoder, shots: int, rates: Reals | None = None) -> BinaryRows:
    """The syndromes of random errors at these rates, by default the decoder's priors."""
    # Only a decoder with a blueprint has a rate for each bit, and a use for these syndromes.
    blueprint_of(_as_in_hardware(decoder).engine)
    limits = sampling.thresholds(decoder.error_rates if rates is None else rates)
    seed = RandomStream.SHOTS.of(decoder.settings.seed)
    errors = sampling.independent(limits, seed, range(-(-shots // 64)))
    return bitslices.unpack(bitslices.parities(decoder.matrix, errors), shots)


def export_golden_vectors(decoder: Decoder, syndromes: ArrayLike, path: PathLike) -> list[Path]:
    """Record every step of the fixed-point decoder, for a hardware testbench.

    Args:
        decoder: Layered, in fixed point, and without retries. On a stabiliser code, the vectors are those of
            its `model="full"`, since hardware has no tie rows.
        syndromes: 0s and 1s of shape (shots, checks).
        path: The JSON file. The same numbers go beside it as $readmemh files.

    Returns:
        The files written.

    Raises:
        InputError: The decoder is of another kind, there is no syndrome, or the record would be too
            large.
    """
    decoder = _as_in_hardware(decoder)
    settings, cover, blueprint, path = (
        decoder.settings,
        decoder.cover,
        blueprint_of(decoder.engine),
        Path(path),
    )
    if cover is None or settings.arithmetic != "fixed" or settings.retries:
        raise InputError("golden vectors need the layered schedule, fixed-point arithmetic and no retries")
    if settings.pipeline:
        raise InputError(
            "a pipeline's posteriors are wider than golden vectors say; use the testbench of `rtl`"
        )
    bits = decoder.matrix.shape[1]
    rows, attempt = decoder.own_checks(binary_rows(syndromes, *decoder.syndrome_widths)), blueprint.attempt(0)
    if not len(rows):
        raise InputError("golden vectors need at least one syndrome")
    result = decoder.decode_batch(rows)
    check_limit(int(result.steps.sum()) * bits, MAX_ROM_WORDS, "posteriors (steps × bits)")
    traces = [
        blueprint.trace(bitslices.pack(row[None]), steps)
        for row, steps in zip(rows, result.steps.tolist(), strict=True)
    ]
    order = attempt.order[: max(1, result.steps.max())]
    factors = np.zeros((len(order), cover.width), np.int64)
    for step, layer in enumerate(order.tolist()):
        factors[step, : cover.sizes[layer]] = blueprint.factors_at(attempt, step, cover.layers[layer])
    document = {
        "format": FORMAT,
        "version": VERSION,
        "fingerprint": fingerprint(decoder.matrix),
        "settings": settings.record(),
        "layers": cover.layers,
        "priors": attempt.priors.tolist(),
        "order": order.tolist(),
        "factors": factors.tolist(),
        "shots": [
            {
                "syndrome": row.tolist(),
                "converged": bool(converged),
                "correction": correction.tolist(),
                "posteriors": trace.tolist(),
            }
            for row, converged, correction, trace in zip(
                rows, result.converged, result.corrections, traces, strict=True
            )
        ],
    }
    memories: dict[str, tuple[Numbers, int]] = {
        "priors": (attempt.priors[None], settings.posterior_bits),
        "syndromes": (rows, 1),
        "order": (order[:, None], index_width(cover.k)),
        "factors": (factors, 7),
        "steps": (result.steps[:, None], 32),
        "posteriors": (np.vstack(traces), settings.posterior_bits),
    }
    files = {f"{identifier(path)}_{name}.hex": memory_file(*memory) for name, memory in memories.items()}
    return write_files(path.parent, {path.name: json.dumps(document) + "\n", **files})
