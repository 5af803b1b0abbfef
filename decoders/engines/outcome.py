"""The outcome of a batch: an engine's corrections, with their convergence and steps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...support import Indices, Numbers, Words
from ..kernel import bitslices


@dataclass(eq=False)
class Outcome:
    """The answers to a batch. `posteriors` has no rows unless they were asked for."""

    corrections: Words
    steps: NDArray[np.int64]
    converged: NDArray[np.bool_]
    posteriors: Numbers
    side_by_side_steps: NDArray[np.int64]
    """The steps if all retries ran at once. Without retries this is `steps` itself."""

    def replace(self, shots: Indices, other: "Outcome", theirs: Indices) -> None:
        """Take these shots' answers, though not their steps, from the shots `theirs` of another outcome."""
        bitslices.copy(other.corrections, theirs, self.corrections, shots)
        self.converged[shots] = other.converged[theirs]
        if len(self.posteriors) and len(other.posteriors):
            self.posteriors[shots] = other.posteriors[theirs]
