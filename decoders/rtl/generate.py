"""From a cover to a whole decoder in Verilog, with its testbench and its page."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...codes import BinaryRows, Code, CodeLike, Matrix, PartModel, Side, binary_rows, load, tie_layers
from ...layering import Cover, for_cover, index_width
from ...support import (
    Indices,
    InputError,
    InputWarning,
    PathLike,
    check_limit,
    check_marked,
    render_template,
    whole,
    write_marked_files,
)
from ..chosen import warn_if_chosen_otherwise
from ..decoder import Decoder
from ..engines.protocol import NO_HARDWARE, Blueprint
from ..floors.quick_check import needless_failure
from ..settings import Settings
from .design import MAX_CONNECTIONS, Design, extended
from .golden import sample_syndromes
from .verilog import comment_text, listed, loss_terms, module_name, signed_list
from .wiring import plain_wiring

DEFAULT_NAME = "layercover_decoder"

_MARK = "Written by layercover rtl. Generating the decoder again replaces this file."
_TEMPLATES = Path(__file__).with_name("templates")
_MODULES, _RETRY_MODULES = ("control", "order", "datapath", "unit", "bit"), ("scales",)

_MAX_VECTOR_BITS = 10**9

_HARDER = (1, 1, 1.5, 2.5)
"""Sampled vectors take these multiples of the error rates in turn, so that some run out their budget."""


@dataclass(frozen=True, eq=False)
class Hardware:
    """A generated decoder.

    Args:
        name: The top module.
        files: All that was written. `sources` are the synthesisable ones.
        model: The software decoder that gives the same answers, bit for bit.
        decode_options: The arguments that make `layercover decode` and `simulate` that decoder.
        units: The check units.
        wires: The distinct wires from a bit to a unit's port.
        plain_wires: Those that it would have without the search for its wiring.
        cycles_per_step: Clock cycles for one layer step.
        most_cycles: The most cycles from a syndrome to its answer.
    """

    name: str
    files: tuple[Path, ...]
    model: Decoder
    decode_options: tuple[str, ...]
    units: int
    wires: int
    plain_wires: int
    cycles_per_step: int
    most_cycles: int

    @property
    def sources(self) -> tuple[Path, ...]:
        """The synthesisable files."""
        return tuple(path for path in self.files if path.suffix == ".v" and path.stem != f"{self.name}_tb")


def generate_rtl(
    code: CodeLike,
    cover: Cover | None,
    folder: PathLike,
    *,
    error_rate: ArrayLike | None = None,
    checks: Side = "x",
    name: str = DEFAULT_NAME,
    settings: Settings | None = None,
    shots: int = 32,
    syndromes: ArrayLike | None = None,
) -> Hardware:
    """Write a layered min-sum decoder in Verilog-2005, with a self-checking testbench and a page on its use.

    Unless the cover has a sequence from `choose_sequence`, the smallest errors are tried, and a warning says
    if one fails.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: The layers. With None, those that `Decoder` would find.
        folder: It is made if need be. The design goes to its `rtl/`, and other people's files are left alone.
        error_rate: One prior for all bits, or an array of shape (bits,). An error model brings its own.
        checks: "x" for H_X, or "z" for H_Z.
        name: Of the top module, and the start of every other module's and file's.
        settings: Layered min-sum, with `arithmetic="fixed"`. Default: the paper's, in fixed point.
        shots: The testbench's vectors, if they are sampled.
        syndromes: Its vectors instead, of shape (shots, checks).

    Returns:
        The files, and the software decoder that is their exact model.

    Raises:
        InputError: Hardware cannot have these settings, the design is too large, or a file is in the way.
    """
    name, folder = module_name(name), Path(folder)
    model = _exact_model(
        load(code), cover, error_rate, checks, Settings(arithmetic="fixed") if settings is None else settings
    )
    engine = model.engine.blueprint()
    assert model.cover is not None, "a layered decoder has a cover"
    _check_priors(engine, model.settings)
    _check_size(engine.matrix, model.cover.t)
    templates = _templates(name, _MODULES + _RETRY_MODULES * bool(model.settings.retries))
    check_marked(folder, [*templates, f"{name}_vectors.hex"], _MARK)
    rows = _sampled(model, whole(shots, "the number of shots", 1, 10**6)) if syndromes is None else syndromes
    vectors, steps = _vectors(model, rows)
    design, options = Design(engine, model.cover, model.settings), _decode_options(model)
    values = {
        "d": design,
        "name": name,
        "mark": _MARK,
        "label": comment_text(model.code.name or "a matrix"),
        "options": " ".join(options),
        "detectors": _ranges(model.code.detectors) if isinstance(model.code, PartModel) else "",
        "shots": len(steps),
        "longest_shot": int(steps.argmax()),
        "width": index_width,
        **{helper.__name__: helper for helper in (extended, listed, signed_list, loss_terms)},
    }
    contents = {
        path: render_template(_TEMPLATES / template, **values) for path, template in templates.items()
    }
    contents[f"{name}_vectors.hex"] = vectors
    files = tuple(write_marked_files(folder, contents, _MARK, outdated=_templates(name, _RETRY_MODULES)))
    _warn_of_a_floor(model)
    plain = plain_wiring(engine.matrix, model.cover).wires
    return Hardware(
        name, files, model, options, len(design.units), design.wiring.wires, plain, 1, design.most_cycles
    )


def _exact_model(
    code: Code, cover: Cover | None, error_rate: ArrayLike | None, checks: Side, settings: Settings
) -> Decoder:
    if not isinstance(settings, Settings):
        raise InputError(f"expected a decoders.Settings, not {type(settings).__name__}")
    code = for_cover(code, cover)
    for refused, what, instead in (
        (settings.rule != "min-sum", "sum-product", "--rule min-sum"),
        (
            settings.arithmetic != "fixed",
            "float arithmetic",
            "--arithmetic fixed, with more --message-bits if need be",
        ),
        (settings.schedule != "layered", f"the {settings.schedule} schedule", "--schedule layered"),
    ):
        if refused:
            raise InputError(f"there is no hardware for {what}; use {instead}")
    if tie_layers(code.model):
        raise InputError(NO_HARDWARE)
    _check_size(code.matrix(checks), 1)  # before any search for a cover
    saved = cover.record.sequence if isinstance(cover, Cover) and settings.sequence is None else None
    settings = replace(
        settings, randomness="hardware", sequence=saved.seed if saved else settings.sequence_seed
    )
    return Decoder(code, cover, error_rate, checks=checks, settings=settings)


def _warn_of_a_floor(model: Decoder) -> None:
    """A sequence that was chosen for these very settings has been checked already."""
    saved = model.cover.record.sequence if model.cover else None
    if saved and saved.settings is not None and saved.seed == model.settings.sequence:
        warn_if_chosen_otherwise(saved, model.settings)
    elif error := needless_failure(model):
        warnings.warn(
            f"this decoder has an error floor: it fails on bits {', '.join(map(str, error))} (weight "
            f"{len(error)}); to look for a better sequence at no cost in hardware, add your options to "
            "`layercover floor --choose-sequence --arithmetic fixed --randomness hardware -o COVER`",
            InputWarning,
            stacklevel=3,
        )


def _check_size(matrix: Matrix, t: int) -> None:
    if not matrix.nnz:
        raise InputError("the matrix has no ones, so there is nothing for hardware to decode")
    check_limit(max(t * matrix.nnz, *matrix.shape), MAX_CONNECTIONS, "connections (t × ones) of the design")


def _check_priors(engine: Blueprint, settings: Settings) -> None:
    largest = round(engine.arithmetic.largest_prior)
    if largest > engine.arithmetic.posterior_cap:
        raise InputError(
            f"{settings.posterior_bits}-bit posteriors cannot hold the priors: beside "
            f"{settings.message_bits}-bit messages the largest is "
            f"{largest}, which needs --posterior-bits {largest.bit_length() + 1}"
        )


def _templates(name: str, modules: Iterable[str]) -> dict[str, str]:
    """The template of each file."""
    sources = {f"rtl/{name}_{module}.v": f"{module}.v.j2" for module in modules}
    return {
        f"rtl/{name}.v": "top.v.j2",
        **sources,
        f"{name}_tb.v": "testbench.v.j2",
        f"{name}.md": "page.md.j2",
    }


def _sampled(model: Decoder, shots: int) -> BinaryRows:
    """The last of several is the zero syndrome."""
    check_limit(shots * sum(model.matrix.shape), _MAX_VECTOR_BITS, "bits of test vectors")
    rows = np.empty((shots, model.matrix.shape[0]), np.uint8)
    for turn, multiple in enumerate(_HARDER):
        rates = np.maximum(model.error_rates, np.minimum(0.5, multiple * model.error_rates))
        rows[turn :: len(_HARDER)] = sample_syndromes(model, shots, rates)[turn :: len(_HARDER)]
    rows[-1] *= shots == 1
    return rows


def _vectors(model: Decoder, syndromes: ArrayLike) -> tuple[str, Indices]:
    """The file for $readmemh, and each shot's steps."""
    rows = model.own_checks(binary_rows(syndromes, *model.syndrome_widths))
    if not len(rows):
        raise InputError("the testbench needs at least one syndrome")
    batch = model.decode_batch(rows)
    steps = batch.steps[:, None] >> np.arange(32) & 1
    words = np.hstack([rows, batch.corrections, batch.converged[:, None], steps.astype(np.uint8)])
    digits = -(-words.shape[1] // 4)
    lines = (word[::-1].tobytes().hex()[-digits:] for word in np.packbits(words, axis=1, bitorder="little"))
    return "\n".join([f"// {_MARK}", *lines, ""]), batch.steps


def _decode_options(model: Decoder) -> tuple[str, ...]:
    """The seed is left out, so that it stays free to choose a simulation's shots."""
    given = {
        name: value for name, value in model.settings.record().items() if value is not None and name != "seed"
    }
    given["factors"] = ",".join(map(str, model.settings.factors))
    if model.code.source is not model.code:
        given["model"] = model.code.matrix_model
    if model.checks != "x":
        given["checks"] = model.checks
    return tuple(
        word for name, value in given.items() for word in (f"--{name.replace('_', '-')}", str(value))
    )


def _ranges(numbers: Indices) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return ", ".join(f"{run[0]}" + f"–{run[-1]}" * (len(run) > 1) for run in runs)
