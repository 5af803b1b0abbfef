"""From a cover to a whole decoder in Verilog, with its testbench and its page."""

from dataclasses import dataclass, replace
from pathlib import Path

from numpy.typing import ArrayLike

from ...codes import (
    Code,
    CodeLike,
    Model,
    Side,
)
from ...layering import Cover, Duration, nanoseconds
from ...support import Indices, PathLike, comment_text, whole
from ..decoder import Decoder
from ..engines.factory import blueprint_of
from ..engines.protocol import Engine
from ..floors.quick_check import warn_of_a_floor
from ..options.choices import Interface
from ..options.settings import Settings, SettingsLike, as_settings
from ..planning.plan import Plan, make_plan
from ..planning.repeating import decode_options
from ..planning.request import Request
from ..problems.stating import StatedPriors
from ..stream import Stream
from .design import Design
from .exact import check_design_size, check_priors, exact_settings
from .files import Files
from .loading import Structure
from .ports import Connection, Ports
from .stream import StreamDesign
from .vectors import answered, sampled
from .verilog import module_name, ranges
from .wiring import plain_wiring

DEFAULT_NAME = "layercover_decoder"


@dataclass(frozen=True, eq=False)
class Hardware:
    """A decoder that `generate_rtl` has written, with its files and its exact software model.

    Attributes:
        name: The top module.
        files: All that was written. `sources` are the synthesisable ones.
        model: The software decoder that gives the same answers, bit for bit; with a window, a `Stream`.
        decode_options: The arguments that make `layercover decode` and `simulate` that decoder.
        units: The check units.
        wires: The distinct wires from a bit to a unit's port.
        plain_wires: Those that it would have without the search for its wiring.
        cycles_per_step: Clock cycles for one layer step.
        most_cycles: The most cycles from a syndrome to its answer, or from a window's last round to its
            commit.
        round_detectors: With a window, of shape (rounds, wires): the circuit's detector that each wire of
            the port `detectors` carries in each round, or −1 where it gets a 0.
        rotates: Whether the posteriors move past the check units, on a cover that is one orbit.
        memory_cells: Those that give the retries their memory: one for each bit, unless they are shared.
    """

    name: str
    files: tuple[Path, ...]
    model: Decoder | Stream
    decode_options: tuple[str, ...]
    units: int
    wires: int
    plain_wires: int
    cycles_per_step: int
    most_cycles: int
    round_detectors: Indices | None = None
    rotates: bool = False
    memory_cells: int = 0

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
    model: Model | None = None,
    settings: SettingsLike = None,
    shots: int = 32,
    syndromes: ArrayLike | None = None,
    loadable_priors: bool = False,
    interface: Interface = "native",
    fifo_depth: int | None = None,
    clock: Duration | None = None,
) -> Hardware:
    """Write a layered min-sum decoder in Verilog-2005, with a self-checking testbench and a page on its use.

    With `settings.window` it is a streaming decoder of a memory circuit, for any number of rounds. Otherwise
    it decodes one block. For a block, and for a window with a fixed order of layers, the smallest errors are
    tried and a warning says if one fails; unless the cover has a sequence from `choose_sequence`.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: The layers. With None, those that `Decoder` would find.
        folder: It is made if need be. The design goes to its `rtl/`, and other people's files are left alone.
        error_rate: One prior for all bits, or an array of shape (bits,). An error model brings its own.
        checks: "x" for H_X, or "z" for H_Z.
        name: The name of the top module, and the start of every other module's and file's.
        model: For a circuit, "full" or "basis". Default: the cover's, or "full".
        settings: Layered min-sum, with `arithmetic="fixed"`. Default: the paper's, in fixed point.
        shots: The testbench's vectors, if they are sampled.
        syndromes: Its vectors instead, of shape (shots, checks).
        loadable_priors: Give it a write port for new priors, which `prior_words` prepares, and a C header.
        interface: "axi-stream" puts it on AXI4-Stream behind a FIFO, with its registers on AXI4-Lite.
        fifo_depth: The depth of that FIFO, in rounds or syndromes. Default: 64.
        clock: Also write constraints for this period, in nanoseconds or as text with a unit, and a script
            for the open flow.

    Returns:
        The files, and the software decoder that is their exact model.

    Raises:
        InputError: Hardware cannot have these settings, the design is too large, or a file is in the way.

    Examples:
        >>> hardware = generate_rtl("rep5", None, "decoder", error_rate=0.1)
        >>> hardware.units, hardware.model.decode([0, 1, 1, 0]).correction.tolist()
        (2, [0, 0, 1, 0, 0])
    """
    settings = Settings(arithmetic="fixed") if settings is None else as_settings(settings)
    is_stream = settings.window is not None
    clock_ns = None if clock is None else float(nanoseconds(clock, "the clock period"))
    asked = Connection(bool(loadable_priors), interface, fifo_depth, clock_ns)
    name = module_name(name, is_stream, asked.port_names(settings))
    request = Request(code, StatedPriors(error_rate, checks), settings, cover, model=model)
    code = request.loaded()
    settings, files = exact_settings(code, settings), Files(Path(folder), name, settings, asked)
    files.check()
    shots = whole(shots, "the number of shots", 1, 10**6) if syndromes is None else 0
    request = replace(request, code=code, model=None, settings=settings)
    if is_stream:
        return _stream(code, make_plan(request).with_its_sequence_named(), files, shots, syndromes)
    problem = request.resolved()
    check_design_size(code.matrix(checks), 1)  # before any search for a cover
    plan = make_plan(request, problem).with_its_sequence_named()
    return _block(Decoder.of(plan), files, shots, syndromes)


def _block(model: Decoder, files: Files, shots: int, syndromes: ArrayLike | None) -> Hardware:
    design = _design(model.engine, model.cover, model.settings, files.asked)
    structure = Structure.of(files.name, model.plan, model.checks)
    ports = Ports(files.asked, model.settings, design.bits, structure.signature)
    words, steps = answered(
        model, sampled(model, shots) if syndromes is None else syndromes, ports.is_limited
    )
    options = decode_options(model.settings, model.code, model.checks)
    written = files.write(
        design,
        structure,
        ports,
        {"vectors": words},
        **_wording(model.code, options),
        s=None,
        inputs=design.checks,
        outputs=design.bits,
        detectors="" if model.code.kept_detectors is None else ranges(model.code.kept_detectors),
        shots=len(steps),
        longest_shot=int(steps.argmax()),
    )
    warn_of_a_floor(model.plan)
    return _hardware(files.name, written, model, options, design, design.most_cycles)


def _stream(code: Code, plan: Plan, files: Files, shots: int, syndromes: ArrayLike | None) -> Hardware:
    windows, [core] = plan.windows, plan.cores
    stream = StreamDesign(windows)
    design = _design(core.engine, core.cover, windows.settings, files.asked)
    structure, detectors = Structure.of(files.name, plan, "x"), stream.round_detectors()
    ports = Ports(files.asked, windows.settings, design.bits, structure.signature)
    rounds, commits = stream.vectors(
        stream.sampled(shots) if syndromes is None else stream.by_round(syndromes), ports.is_limited
    )
    options = decode_options(windows.settings, code, "x")
    written = files.write(
        design,
        structure,
        ports,
        {"vectors": rounds, "commits": commits},
        **_wording(code, options),
        s=stream,
        inputs=stream.wires,
        outputs=len(stream.observables),
        rounds=len(rounds),
        windows=len(commits),
        interrupted_round=min(stream.window + stream.commit, len(detectors) - 1),
    )
    warn_of_a_floor(plan)
    hardware = _hardware(
        files.name, written, Stream.over(windows), options, design, stream.most_cycles(design)
    )
    return replace(hardware, round_detectors=detectors)


def _wording(code: Code, options: tuple[str, ...]) -> dict[str, str]:
    return {"label": comment_text(code.name or "a matrix"), "options": " ".join(options)}


def _design(engine: Engine, cover: Cover | None, settings: Settings, asked: Connection) -> Design:
    blueprint = blueprint_of(engine)
    assert cover is not None, "a layered decoder has a cover"
    check_priors(blueprint, settings)
    check_design_size(blueprint.matrix, cover.t)
    return Design(blueprint, cover, settings, asked.loadable_priors)


def _hardware(
    name: str,
    written: tuple[Path, ...],
    model: Decoder | Stream,
    options: tuple[str, ...],
    design: Design,
    most_cycles: int,
) -> Hardware:
    return Hardware(
        name,
        written,
        model,
        options,
        units=len(design.units),
        wires=design.wires,
        plain_wires=plain_wiring(design.matrix, design.cover).wires,
        cycles_per_step=1,
        most_cycles=most_cycles,
        rotates=design.rotates,
        memory_cells=design.memory_cells,
    )
