"""Priors, factors and limits in the kernel's number format."""

import numpy as np
from numpy.typing import ArrayLike

from ...support import Numbers, Reals
from ..settings import Settings

CERTAIN = 2.0**20
"""The log-likelihood ratio of a prior of 0 or 1."""

_FLOAT_CAP = 2.0**12
"""Min-sum messages grow without bound. Capped here, float32 posteriors still resolve the priors."""


class Arithmetic:
    """float32, or whole numbers scaled to the width of the messages: int8 if they fit, and else int16."""

    def __init__(self, error_rates: Reals, settings: Settings, *, wide: bool = False) -> None:
        self.fixed = settings.arithmetic == "fixed"
        self.dtype: type[np.number] = (
            np.float32 if not self.fixed else np.int16 if wide or settings.posterior_bits > 8 else np.int8
        )
        with np.errstate(divide="ignore"):
            ratios = np.clip(np.log1p(-error_rates) - np.log(error_rates), -CERTAIN, CERTAIN)
        sizes = np.abs(ratios)
        informative = sizes[(sizes > 1e-9) & (sizes < CERTAIN)]
        median = float(np.median(informative)) if informative.size else 1.0
        self.posterior_cap = 2 ** (settings.posterior_bits - 1) - 1
        self.message_cap = self.dtype(2 ** (settings.message_bits - 1) - 1 if self.fixed else _FLOAT_CAP)
        # Min-sum is blind to the scale of the priors, so in fixed point they are scaled to suit the messages.
        self.typical = self.dtype(2 ** (settings.message_bits - 3) if self.fixed else median)
        """The median size of a prior."""
        self.largest_prior = float(informative.max(initial=0) / median * float(self.typical))
        """Before saturation, and apart from those of certain bits."""
        if self.fixed:
            ratios = np.clip(np.rint(ratios / median * self.typical), -self.posterior_cap, self.posterior_cap)
        self.priors: Numbers = ratios.astype(self.dtype)
        self.costs = np.rint(self.priors.astype(float) * 2.0**16).astype(np.int64)
        """What each flipped bit counts against a correction. Whole numbers keep ties exact."""
        self.factors = self.shares(settings.factors) if settings.rule == "min-sum" else None

    def saturates(self, column_weight: int) -> bool:
        """Whether a prior, at most doubled by a retry's memory, and so many messages can pass the cap."""
        prior = max(int(np.abs(self.priors).max()), int(self.typical))
        return self.fixed and 2 * prior + column_weight * int(self.message_cap) > self.posterior_cap

    def shares(self, values: ArrayLike) -> Numbers:
        """Multipliers in −1..1: floats, or the nearest number of 64ths."""
        return np.asarray(np.rint(np.multiply(values, 64)) if self.fixed else values).astype(self.dtype)
