"""Priors, factors and limits in the kernel's number format."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .settings import Settings

CERTAIN = 2.0**20
"""The log-likelihood ratio of a prior of 0 or 1."""

_FLOAT_CAP = 2.0**12
"""Min-sum messages grow without bound. Capped here, float32 posteriors still resolve the priors."""


class Arithmetic:
    def __init__(self, error_rates: NDArray[np.float64], settings: Settings) -> None:
        self.fixed = settings.arithmetic == "fixed"
        with np.errstate(divide="ignore"):
            self.ratios = np.clip(np.log1p(-error_rates) - np.log(error_rates), -CERTAIN, CERTAIN)
        self.priors: NDArray[Any] = self.ratios.astype(np.float32)
        self.message_cap: Any = np.float32(_FLOAT_CAP)
        self.posterior_cap: Any = np.float32(np.inf)
        if self.fixed:
            self.message_cap = np.int8(2 ** (settings.message_bits - 1) - 1)
            self.posterior_cap = np.int8(2 ** (settings.posterior_bits - 1) - 1)
            self.priors = _quantised(self.ratios, 2 ** (settings.message_bits - 3), self.posterior_cap)
        self.factors = self.shares(settings.factors) if settings.rule == "min-sum" else None

    def shares(self, values: ArrayLike) -> NDArray[Any]:
        """Multipliers in −1..1: floats, or the nearest number of 64ths."""
        return np.rint(np.multiply(values, 64)).astype(np.int8) if self.fixed else np.array(values, np.float32)


def _quantised(ratios: NDArray[np.float64], typical: int, cap: int) -> NDArray[np.int8]:
    """Min-sum is blind to the scale of the priors, so the median one becomes `typical`."""
    sizes = np.abs(ratios)
    informative = sizes[(sizes > 1e-9) & (sizes < CERTAIN)]
    unit = np.median(informative) / typical if informative.size else 1.0
    return np.clip(np.rint(ratios / unit), -cap, cap).astype(np.int8)
