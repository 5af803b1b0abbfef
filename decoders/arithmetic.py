"""Priors, factors and limits in the kernel's number format."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..support import Numbers
from .settings import Settings

CERTAIN = 2.0**20
"""The log-likelihood ratio of a prior of 0 or 1."""

_FLOAT_CAP = 2.0**12
"""Min-sum messages grow without bound. Capped here, float32 posteriors still resolve the priors."""


class Arithmetic:
    """float32, or int8 scaled to the width of the messages."""

    def __init__(self, error_rates: NDArray[np.float64], settings: Settings) -> None:
        self.fixed = settings.arithmetic == "fixed"
        with np.errstate(divide="ignore"):
            ratios = np.clip(np.log1p(-error_rates) - np.log(error_rates), -CERTAIN, CERTAIN)
        sizes = np.abs(ratios)
        informative = sizes[(sizes > 1e-9) & (sizes < CERTAIN)]
        median = float(np.median(informative)) if informative.size else 1.0
        self.typical: np.number = np.float32(median)
        """The median size of a prior."""
        self.priors: Numbers = ratios.astype(np.float32)
        self.message_cap: np.number = np.float32(_FLOAT_CAP)
        self.posterior_cap = 2 ** (settings.posterior_bits - 1) - 1
        if self.fixed:
            self.message_cap = np.int8(2 ** (settings.message_bits - 1) - 1)
            # Min-sum is blind to the scale of the priors, so they are scaled to suit the messages.
            self.typical = np.int8(2 ** (settings.message_bits - 3))
            scaled = np.rint(ratios / median * self.typical)
            self.priors = np.clip(scaled, -self.posterior_cap, self.posterior_cap).astype(np.int8)
        self.costs = np.rint(self.priors.astype(float) * 2.0**16).astype(np.int64)
        """What each flipped bit counts against a correction. Whole numbers keep ties exact."""
        self.factors = self.shares(settings.factors) if settings.rule == "min-sum" else None

    def saturates(self, column_weight: int) -> bool:
        """Whether a prior, at most doubled by a retry's memory, and so many messages can pass the cap."""
        prior = max(int(np.abs(self.priors).max()), int(self.typical))
        return self.fixed and 2 * prior + column_weight * int(self.message_cap) > self.posterior_cap

    def shares(self, values: ArrayLike) -> Numbers:
        """Multipliers in −1..1: floats, or the nearest number of 64ths."""
        return (
            np.rint(np.multiply(values, 64)).astype(np.int8) if self.fixed else np.array(values, np.float32)
        )
