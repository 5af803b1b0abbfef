"""The decoder as users call it: syndromes in, corrections out."""

import copy
import warnings
from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes import (
    BinaryRows,
    Code,
    CodeLike,
    ErrorModel,
    PartModel,
    Side,
    Timeline,
    binary_array,
    binary_rows,
    is_shortened,
    load,
    numeric_array,
    probabilities,
    require_matrix,
    tie_layers,
)
from ..layering import Cover, default_cover, for_cover, stamped
from ..support import InputError, InputWarning, Numbers, Reals, Words
from .chosen import warn_if_chosen_otherwise
from .engines.choosing import engine_maker
from .engines.outcome import Outcome
from .engines.protocol import Engine
from .engines.schedules import Schedule
from .kernel import bitslices
from .rehearsals import compile_ahead
from .settings import PAPER, Settings, require_settings
from .streaming.engine import WindowEngine
from .streaming.windows import Windows

_Columns = TypeVar("_Columns", BinaryRows, Words)


_BATCH_BYTES = 2**26
"""About what a batch of shots, its waiting vectors and its answers take."""


@dataclass(frozen=True, eq=False)
class Decoding:
    """The answer to one syndrome.

    Attributes:
        correction: uint8 of shape (bits,).
        converged: Whether the correction gives the syndrome. On the split model that is asked only of the
            detectors of the observed bases, `code.observed`: the other basis is evidence, and its parts of
            the correction may miss its detectors.
        steps: The layer steps taken, over all attempts.
        posteriors: Log-likelihood ratios of shape (bits,): float32, or whole numbers in fixed point. They are
            the priors if no step was taken, and all 0 with a sliding window.
    """

    correction: NDArray[np.uint8]
    converged: bool
    steps: int
    posteriors: Numbers


@dataclass(frozen=True, eq=False)
class BatchDecoding:
    """The answers to many syndromes.

    Attributes:
        corrections: uint8 of shape (shots, bits).
        converged: Of shape (shots,): whether each correction gives its syndrome. On the split model that is
            asked only of the detectors of the observed bases, `code.observed`.
        steps: Of shape (shots,): the layer steps, with the retries one after another.
        side_by_side_steps: Likewise, with all retries at once.
    """

    corrections: NDArray[np.uint8]
    converged: NDArray[np.bool_]
    steps: NDArray[np.int64]
    side_by_side_steps: NDArray[np.int64]


class Decoder:
    """Syndrome decoding by message passing. It keeps no state between calls, and threads may share it.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: The layers. Without it, a layered decoder searches for some, always with the same result.
        error_rate: One prior for all bits, or an array of shape (bits,). An error model brings its own; to
            replace them, give one for each mechanism of the full model.
        checks: "x" for H_X, or "z" for H_Z.
        settings: How to decode. With a window, the cover may also be one of the circuit's middle window.

    Raises:
        InvalidCoverError: The cover is not valid for the matrix.
        InputError: The code is only a conflict graph, or the error rate is missing or outside 0..1.

    >>> Decoder("rep5", error_rate=0.1).decode([0, 1, 1, 0]).correction.tolist()
    [0, 0, 1, 0, 0]
    """

    def __init__(
        self,
        code: CodeLike,
        cover: Cover | None = None,
        error_rate: ArrayLike | None = None,
        *,
        checks: Side = "x",
        settings: Settings = PAPER,
    ) -> None:
        require_settings(settings)
        code = for_cover(load(code), cover)
        require_matrix(code, "a decoder")
        self.code, self.checks, self.matrix = code, checks, code.matrix(checks)
        settings = settings.for_model(code.matrix_model)
        self.syndrome_widths = syndrome_widths(code, checks)
        self.error_rates = decoder_rates(code, error_rate)
        compile_ahead(code, cover, settings)
        self.cover: Cover | None
        self.engine: Engine
        if settings.window is None:
            self._use_one_block(cover, settings)
        else:
            self._use_windows(cover, settings)
        self.batch_size = self.engine.batch_size

    def _use_one_block(self, cover: Cover | None, settings: Settings) -> None:
        code, checks = self.code, self.checks
        make_engine = engine_maker(code, checks, settings)
        cover = None if cover is None else stamped(code, cover, checks)
        self.cover = cover or default_cover(code, checks=checks) if settings.schedule == "layered" else None
        saved = self.cover.record.sequence if self.cover and settings.sequence is None else None
        self.settings = settings = replace(settings, sequence=saved.seed) if saved else settings
        if saved:
            warn_if_chosen_otherwise(saved, settings)
        schedule = Schedule(self.matrix.shape[0], self.cover, settings)
        self.engine = make_engine(self.error_rates, schedule, settings)
        if saved and settings.order == "random":
            self.engine = self.engine.with_sequence(saved.seed, saved.order)
        if code.caveat:
            warnings.warn(code.caveat, InputWarning, stacklevel=3)

    def _use_windows(self, cover: Cover | None, settings: Settings) -> None:
        timeline = Timeline(self.code, self.error_rates, settings.round_size)
        windows = Windows(timeline, cover, settings, self.error_rates)
        self.engine, self.cover, self.settings = WindowEngine(windows), windows.cover, windows.settings

    @property
    def budget(self) -> int:
        """The layer steps that the first attempt may take."""
        return self.engine.budget

    def decode(self, syndrome: ArrayLike) -> Decoding:
        """Decode one syndrome.

        Args:
            syndrome: 0s and 1s of shape (checks,).

        Returns:
            The correction, with its posteriors.

        Raises:
            InputError: The shape is wrong, or an entry is not binary.
        """
        row = numeric_array(syndrome)
        if row.shape not in [(width,) for width in self.syndrome_widths]:
            raise InputError(
                f"for this matrix a syndrome's shape must be {self.syndrome_widths[:1]}, not {row.shape}"
            )
        outcome = self.decode_words(bitslices.pack(binary_array(row[None])), 1, posteriors=True)
        correction = outcome.corrections[0].astype(np.uint8)
        return Decoding(correction, bool(outcome.converged[0]), int(outcome.steps[0]), outcome.posteriors[0])

    def decode_batch(self, syndromes: ArrayLike) -> BatchDecoding:
        """Decode many syndromes, far quicker a shot. Each row's answer is what `decode` gives for it.

        Args:
            syndromes: 0s and 1s of shape (shots, checks). On the `basis` model, they may also be all of the
                circuit's detectors.

        Returns:
            One row or entry a shot.

        Raises:
            InputError: The shape is wrong, or an entry is not binary.
        """
        rows = binary_rows(syndromes, *self.syndrome_widths)
        shots = len(rows)
        corrections = np.empty((shots, self.matrix.shape[1]), np.uint8)
        result = BatchDecoding(
            corrections, np.empty(shots, bool), np.empty(shots, np.int64), np.empty(shots, np.int64)
        )
        for start in range(0, shots, self.batch_size):
            part = slice(start, start + self.batch_size)
            outcome = self.decode_words(bitslices.pack(rows[part]), len(rows[part]))
            bitslices.unpack_into(outcome.corrections, corrections[part])
            result.converged[part], result.steps[part] = outcome.converged, outcome.steps
            result.side_by_side_steps[part] = outcome.side_by_side_steps
        return result

    def decode_words(self, syndromes: Words, shots: int, posteriors: bool = False) -> Outcome:
        """Decode so many `shots` of bit-sliced `syndromes` for the simulator, with `posteriors` if asked."""
        return self.engine.decode(self.own_checks(syndromes), shots, posteriors)

    def with_sequence(self, sequence: int) -> Self:
        """The same decoder, drawing its orders, factors and memories from the seed `sequence`."""
        other = copy.copy(self)
        other.settings = replace(self.settings, sequence=sequence)
        other.engine = self.engine.with_sequence(sequence)
        return other

    def own_checks(self, syndromes: _Columns) -> _Columns:
        """This model's columns of `syndromes`, which may have one for each detector of the circuit."""
        if isinstance(self.code, PartModel) and syndromes.shape[1] > self.matrix.shape[0]:
            return np.take(syndromes, self.code.detectors, axis=1)
        return syndromes

    def first_order(self) -> tuple[int, ...]:
        """The layer of each step of the first attempt, without the split model's tie layers."""
        return tuple(self.engine.first_order().tolist())

    def predict(self, corrections: ArrayLike) -> BinaryRows:
        """The observables that corrections flip: for a CSS code, its logical operators.

        Args:
            corrections: 0s and 1s of shape (shots, bits), as `decode_batch` gives them.

        Returns:
            uint8 of shape (shots, observables).

        Raises:
            InputError: The shape is wrong.
        """
        rows = binary_rows(corrections, self.code.bits)
        return bitslices.unpack(
            bitslices.parities(self.code.observables(self.checks), bitslices.pack(rows)), len(rows)
        )


def syndrome_widths(code: Code, checks: Side) -> tuple[int, ...]:
    """The lengths that a syndrome may have. The `basis` model also takes all of the circuit's detectors."""
    if is_shortened(code):
        return Timeline.of(code).widths
    whole_circuit = (code.source.hx.shape[0],) if isinstance(code, PartModel) else ()
    return (*whole_circuit, code.matrix(checks).shape[0])


def working_bytes(code: Code) -> int:
    """About the memory of one decoding thread, which has a vector for each one and two for each bit."""
    return _BATCH_BYTES + 64 * (code.hx.nnz + 2 * code.bits)


def decoder_rates(code: Code, given: ArrayLike | None) -> Reals:
    """One for each bit; but on the split model, one for each mechanism of the full one."""
    if given is None and not isinstance(code, ErrorModel):
        raise InputError("an error rate is needed: only a circuit or an error model has its own")
    rates = getattr(code.source, "priors", 0) if given is None else given
    of_parts = given is not None and np.size(given) == code.bits and not tie_layers(code.matrix_model)
    return (
        probabilities(rates, code.bits)
        if of_parts
        else code.decoder_rates(probabilities(rates, code.source.bits))
    )
