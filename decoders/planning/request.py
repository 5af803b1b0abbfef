"""A *request*: everything that a user has said about what is to be decoded, and how."""

from dataclasses import KW_ONLY, dataclass, field, replace

from ...codes import (
    Code,
    CodeLike,
    FileFormat,
    Model,
    asked_in_model,
    load,
    load_shortened,
    require_circuit,
)
from ...layering import Cover, for_cover
from ...support import InputError, option
from ..options.choices import Peer
from ..options.refusals import no_hardware_for_ties
from ..options.settings import PAPER, Settings
from ..peers.decoder import check_peer, for_peer
from ..problems.memory_experiments import under_circuit_noise
from ..problems.problem import DecodingProblem
from ..problems.resolving import resolve
from ..problems.stating import StatedNoise, StatedPriors
from .presets import preferred_models


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of an entry point, unchanged. `make_plan` turns them into a plan."""

    code: CodeLike
    noise: StatedNoise | StatedPriors = field(default_factory=StatedPriors)
    settings: Settings = PAPER
    cover: Cover | None = None
    _: KW_ONLY
    cover_z: Cover | None = None
    """The cover of H_Z, where both matrices decode."""
    model: Model | None = None
    read_as: FileFormat | None = None
    peer: Peer | None = None
    numbers_bits: bool = False
    """Whether corrections or errors are listed bit by bit, so that a circuit's loops must be written out."""
    endless: bool = False
    """Whether shots may have more rounds than the circuit has."""
    needs_block: str | None = None
    """If set, a sliding window is refused with this reason."""
    needs_window: str | None = None
    """If set, a decoder of one block is refused with this reason."""

    def __post_init__(self) -> None:
        for given in (self.cover, self.cover_z):
            if given is not None and not isinstance(given, Cover):
                raise InputError(f"expected a layering.Cover, not {type(given).__name__}")
        if refusal := self.needs_window if self.settings.window is None else self.needs_block:
            raise InputError(refusal)
        if self.peer is not None:
            check_peer(self.peer, self.settings)
            if self.cover is not None or self.cover_z is not None:
                raise InputError("a peer has no layers, and takes no cover")

    @property
    def in_rounds(self) -> bool:
        """Whether a circuit's long loops can stay loops. They can for windows, on its own priors."""
        priors = self.noise.priors if isinstance(self.noise, StatedNoise) else self.noise.error_rate
        return self.settings.window is not None and priors is None and not self.numbers_bits

    def source(self) -> Code:
        """The code as it was given."""
        return (load_shortened if self.in_rounds else load)(self.code, read_as=self.read_as)

    def loaded(self) -> Code:
        """The code, or under a circuit noise its memory experiment, in the model asked for or the cover's."""
        code = self.source()
        if isinstance(self.noise, StatedNoise):
            code = under_circuit_noise(code, self.noise, in_rounds=self.in_rounds)
        code = for_cover(asked_in_model(code, self.model), self.cover)
        if self.settings.window is not None:
            require_circuit(code)
        return code if self.peer is None else for_peer(code, self.peer)

    def resolved(self) -> DecodingProblem:
        """The problem that the request poses, in a model that its settings can decode."""
        code = self.loaded()
        # A circuit's cover is for one model, but a code's cover serves them all.
        is_open = self.cover is None or not code.has_noise
        preferred = preferred_models(self.settings) if is_open else ()
        objection = _objection_to_ties(self.settings, code.model)
        return resolve(code, self.noise, preferred=preferred, objection_to_ties=objection)


def _objection_to_ties(settings: Settings, model: Model | None) -> str | None:
    if settings.rule != "min-sum" or settings.schedule == "flooded":
        return (
            "the split model is decoded by min-sum, layered or serial; for the others use "
            f"{option('model', 'basis')} or {option('model', 'full')}"
        )
    # Generated C has a step limit on the split model. Where that was not asked for, the limit is hardware's.
    options = replace(settings, step_limit=None) if model == "split" else settings
    return no_hardware_for_ties() if options.randomness == "hardware" or options.hardware_option else None
