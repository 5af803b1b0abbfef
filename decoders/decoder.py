"""The decoder as users call it: syndromes in, corrections out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes import (
    CodeLike,
    ErrorModel,
    Side,
    binary_array,
    binary_rows,
    load,
    numeric_array,
    probabilities,
    require_matrix,
)
from ..layering import Cover, certify, default_cover
from ..support import InputError, Numbers, Words
from .arithmetic import Arithmetic
from .engine import Engine, Outcome
from .kernel import bitslices
from .retries import decode_with_retries
from .schedules import Schedule
from .settings import PAPER, Settings


@dataclass(frozen=True, eq=False)
class Decoding:
    """The answer to one syndrome.

    Attributes:
        correction: uint8 of shape (bits,).
        converged: Whether the correction gives the syndrome.
        steps: The layer steps taken, over all attempts.
        posteriors: Log-likelihood ratios of shape (bits,): float32, or whole numbers in fixed point.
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
        converged: Of shape (shots,): whether each correction gives its syndrome.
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
        error_rate: One prior for all bits, or an array of shape (bits,). An error model brings its own.
        checks: "x" for H_X, or "z" for H_Z.
        settings: How to decode.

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
        if not isinstance(settings, Settings):
            raise InputError(f"expected a decoders.Settings, not {type(settings).__name__}")
        code = load(code)
        if error_rate is None and not isinstance(code, ErrorModel):
            raise InputError("an error rate is needed: only a circuit or an error model has its own")
        require_matrix(code, "a decoder")
        self.matrix, self.settings = code.matrix(checks), settings
        self.error_rates = probabilities(
            getattr(code, "priors", 0) if error_rate is None else error_rate, code.n
        )
        cover = None if cover is None else certify(code, cover, checks=checks)
        self.cover = cover or default_cover(code, checks=checks) if settings.schedule == "layered" else None
        schedule = Schedule(self.matrix.shape[0], self.cover, settings)
        self.engine = Engine(self.matrix, schedule, Arithmetic(self.error_rates, settings), settings.seed)
        # Enough shots to keep the vectors of the slow ones full, and few enough to take well under a second.
        self.batch_size = 64 * int(np.clip(2**21 // max(self.matrix.nnz, code.n), 1, 128))

    @property
    def budget(self) -> int:
        """The layer steps that one attempt may take."""
        return self.engine.schedule.budget

    def decode(self, syndrome: ArrayLike) -> Decoding:
        """Decode one syndrome.

        Args:
            syndrome: 0s and 1s of shape (checks,).

        Returns:
            The correction, with its posteriors.

        Raises:
            InputError: The shape is wrong, or an entry is not binary.
        """
        row, shape = numeric_array(syndrome), self.matrix.shape[:1]
        if row.shape != shape:
            raise InputError(f"for this matrix a syndrome's shape must be {shape}, not {row.shape}")
        outcome = self.decode_words(bitslices.pack(binary_array(row[None])), 1, posteriors=True)
        correction = outcome.corrections[0].astype(np.uint8)
        return Decoding(correction, bool(outcome.converged[0]), int(outcome.steps[0]), outcome.posteriors[0])

    def decode_batch(self, syndromes: ArrayLike) -> BatchDecoding:
        """Decode many syndromes, far quicker a shot. Each row's answer is what `decode` gives for it.

        Args:
            syndromes: 0s and 1s of shape (shots, checks).

        Returns:
            One row or entry a shot.

        Raises:
            InputError: The shape is wrong, or an entry is not binary.
        """
        rows = binary_rows(syndromes, self.matrix.shape[0])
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
        """For the simulator: `shots` bit-sliced `syndromes`, keeping their `posteriors` if asked."""
        return decode_with_retries(self.engine, syndromes, shots, self.settings.retries, posteriors)
