"""The observables of whole recorded shots, by windows. A shot may be far too long to write out as bytes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codes import BinaryRows, Code, Timeline
from ...layering import Cover
from ...support import Flags, Indices, Reals
from ..kernel import bitslices
from ..settings import Settings
from .run import Run
from .windows import Windows


class Predictions(NamedTuple):
    """One row or entry a shot."""

    flips: BinaryRows
    converged: Flags
    steps: Indices


class WindowPredictor:
    """Predicts the observables of whole shots by windows.

    It keeps no state between calls, and threads may share it. `rates` are as for `Timeline`.
    """

    def __init__(self, code: Code, cover: Cover | None, rates: Reals | None, settings: Settings) -> None:
        self._windows = Windows(Timeline.of(code, rates, settings.round_size), cover, settings, rates)
        self.batch_size, self._abandoned = self._windows.batch_size, False

    def abandon(self) -> None:
        """Cut short the batches that are running, after Ctrl-C. Their predictions are then worthless."""
        self._abandoned = True

    def predict(self, packed: NDArray[np.uint8], width: int) -> Predictions:
        """Decode shots of `width` bits, packed eight to a byte with the lowest first."""
        run = Run(self._windows, len(packed))
        rounds = (
            bitslices.pack((packed[:, checks >> 3] >> (checks & 7) & 1).astype(np.uint8))
            for checks in self._windows.timeline.columns(width)
        )
        for _ in run.through(rounds):
            if self._abandoned:
                break
        return Predictions(bitslices.unpack(run.flips, len(packed)), run.converged, run.steps)
