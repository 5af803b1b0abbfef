"""The decoder as users call it: syndromes in, corrections out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes import ErrorModel, binary_array, binary_rows, load, numeric_array, probabilities
from ..layering import Cover, certify, default_cover
from ..support import InputError
from .arithmetic import Arithmetic
from .engine import Engine, Outcome
from .kernel import bitslices
from .retries import decode_with_retries
from .schedules import Schedule
from .settings import PAPER, Settings


@dataclass(frozen=True, eq=False)
class Decoding:
    """`correction` is uint8 of shape (bits,). `posteriors` are log-likelihood ratios, float32 or int8."""

    correction: NDArray[np.uint8]
    converged: bool
    steps: int
    posteriors: NDArray[Any]


@dataclass(frozen=True, eq=False)
class BatchDecoding:
    """One row or entry a shot. `steps` adds up the retries; `side_by_side_steps` runs them all at once."""

    corrections: NDArray[np.uint8]
    converged: NDArray[np.bool_]
    steps: NDArray[np.int64]
    side_by_side_steps: NDArray[np.int64]


class Decoder:
    """Syndrome decoding by message passing. It keeps no state between calls, and threads may share it.

    `code` is a matrix or anything that `codes.load` takes. `error_rate` is one prior or one for each bit; an
    error model brings its own. Without a `cover`, a layered decoder searches for one.

    >>> Decoder("rep5", error_rate=0.1).decode([0, 1, 1, 0]).correction.tolist()
    [0, 0, 1, 0, 0]
    """

    def __init__(
        self,
        code: Any,
        cover: Cover | None = None,
        error_rate: ArrayLike | None = None,
        *,
        checks: str = "x",
        settings: Settings = PAPER,
    ) -> None:
        if not isinstance(settings, Settings):
            raise InputError(f"expected a decoders.Settings, not {type(settings).__name__}")
        code = load(code)
        if error_rate is None and not isinstance(code, ErrorModel):
            raise InputError("an error rate is needed: only a circuit or an error model has its own")
        self.matrix, self.settings = code.matrix(checks), settings
        self.error_rates = probabilities(
            getattr(code, "priors", 0) if error_rate is None else error_rate, code.n
        )
        cover = None if cover is None else certify(code, cover, checks=checks)
        self.cover = cover or default_cover(code, checks=checks) if settings.schedule == "layered" else None
        schedule = Schedule(self.matrix.shape[0], self.cover, settings)
        self._engine = Engine(self.matrix, schedule, Arithmetic(self.error_rates, settings), settings.seed)
        # Enough shots to keep the vectors of the slow ones full, and few enough to take well under a second.
        self.batch_size = 64 * int(np.clip(2**21 // max(self.matrix.nnz, code.n), 1, 128))

    @property
    def budget(self) -> int:
        """The layer steps that one attempt may take."""
        return self._engine.schedule.budget

    def decode(self, syndrome: ArrayLike) -> Decoding:
        """Decode one syndrome of shape (checks,)."""
        row, shape = numeric_array(syndrome), self.matrix.shape[:1]
        if row.shape != shape:
            raise InputError(f"for this matrix a syndrome's shape must be {shape}, not {row.shape}")
        outcome = self._decode_words(bitslices.pack(binary_array(row[None])), 1, posteriors=True)
        correction = outcome.corrections[0].astype(np.uint8)
        return Decoding(correction, bool(outcome.converged[0]), int(outcome.steps[0]), outcome.posteriors[0])

    def decode_batch(self, syndromes: ArrayLike) -> BatchDecoding:
        """Decode syndromes of shape (shots, checks). Each row's answer is what `decode` gives for it."""
        rows = binary_rows(syndromes, self.matrix.shape[0])
        shots = len(rows)
        corrections = np.empty((shots, self.matrix.shape[1]), np.uint8)
        result = BatchDecoding(
            corrections, np.empty(shots, bool), np.empty(shots, np.int64), np.empty(shots, np.int64)
        )
        for start in range(0, shots, self.batch_size):
            part = slice(start, start + self.batch_size)
            outcome = self._decode_words(bitslices.pack(rows[part]), len(rows[part]))
            bitslices.unpack_into(outcome.corrections, corrections[part])
            result.converged[part], result.steps[part] = outcome.converged, outcome.steps
            result.side_by_side_steps[part] = outcome.side_by_side_steps
        return result

    def _decode_words(self, syndromes: bitslices.Words, shots: int, posteriors: bool = False) -> Outcome:
        return decode_with_retries(self._engine, syndromes, shots, self.settings.retries, posteriors)
