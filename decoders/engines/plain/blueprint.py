"""A *blueprint*: the constants and the random draws of a decoder, for Verilog and C to copy step by step."""

from collections.abc import Sequence

import numpy as np

from ....support import Indices, Numbers, Words
from ...kernel import loop
from ...kernel.factors import factors_at
from ...kernel.layout import KEEP_NONE, Attempt
from ...kernel.shift_register import attempt_word
from ..retries import Retries
from .attempts import Attempts
from .draws import order_table


class Blueprint:
    """Everything about a plain engine that the Verilog, the C and the golden vectors need."""

    def __init__(self, attempts: Attempts, retries: Retries) -> None:
        self._attempts, self.retries = attempts, retries
        self.matrix, self.schedule, self.arithmetic = attempts.matrix, attempts.schedule, attempts.arithmetic
        self.budget, self.saturates = attempts.schedule.budget, attempts.saturates
        self.tested_checks = attempts.tanner.tested_checks
        """The syndrome test asks for so many checks, from the first on."""
        self.numbering, self.frames = attempts.numbering, attempts.frames
        self.memory_checks = attempts.memory_checks
        self.first_word = attempt_word(attempts.seed, 0)
        """The word that the first attempt's shift register starts from."""

    def attempt(self, number: int) -> Attempt:
        """The order, factors and memory of the first attempt (0) or of a retry."""
        return self._attempts[number]

    def order_table(self) -> Indices:
        """The passes of layers that hardware stores."""
        return order_table(self.schedule, self._attempts.seed)

    def factors_at(self, attempt: Attempt, step: int, checks: Sequence[int]) -> Numbers:
        """The factor that the kernel draws for each of these checks at this step."""
        factors = self.arithmetic.factors
        assert factors is not None, "sum-product has no factors"
        return factors_at(factors, attempt, step, np.array(checks, np.int64))

    def trace(self, syndrome: Words, steps: int) -> Numbers:
        """The posteriors after each step of a first attempt that takes so many, of shape (steps, bits)."""
        trace = np.empty((steps, self.matrix.shape[1]), self.arithmetic.dtype)
        loop.run(*self._attempts.prepared(0, syndrome, 1, KEEP_NONE, trace=trace)[1])
        return trace
