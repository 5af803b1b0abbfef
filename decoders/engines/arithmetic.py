"""Priors, factors and limits in the kernel's number format."""

import numpy as np
from numpy.typing import ArrayLike

from ...codes import Matrix
from ...support import Flags, Numbers, Reals
from ..kernel.answers import WEIGHT_UNITS
from ..settings import Settings

CERTAIN = 2.0**20
"""The log-likelihood ratio of a prior of 0 or 1."""

_FLOAT_CAP = 2.0**12
"""Min-sum messages grow without bound. Capped here, float32 posteriors still resolve the priors."""


_EVEN = 1e-9
"""A smaller log-likelihood ratio is that of a prior of ½, but for rounding."""


_LEAST_SHARE = 2.0**-10
"""In float, the share of the median prior that stands in for a prior of 0. It only breaks the deadlock."""


def _stopping_set(matrix: Matrix, unknown: Flags) -> Flags:
    """Of these bits without a prior, those that no message can ever reach.

    A check tells a bit something only if all its other bits have an opinion.
    """
    if not unknown.any():
        return unknown
    ones, left = matrix[:, unknown].astype(np.int64), np.ones(np.count_nonzero(unknown), bool)
    left &= ones.sum(axis=0) > 0
    while (reached := left & (ones.T @ (ones @ left == 1) > 0)).any():
        left &= ~reached
    stuck = unknown.copy()
    stuck[unknown] = left
    return stuck


def _ratios(error_rates: Reals) -> Reals:
    with np.errstate(divide="ignore"):
        return np.clip(np.log1p(-error_rates) - np.log(error_rates), -CERTAIN, CERTAIN)


class Arithmetic:
    """float32, or whole numbers scaled to the width of the messages: int8 if they fit, and else int16."""

    def __init__(self, matrix: Matrix, error_rates: Reals, settings: Settings, *, wide: bool = False) -> None:
        self.fixed = settings.arithmetic == "fixed"
        self.dtype: type[np.number] = (
            np.float32 if not self.fixed else np.int16 if wide or settings.posterior_bits > 8 else np.int8
        )
        ratios = _ratios(error_rates)
        sizes = np.abs(ratios)
        informative = sizes[(sizes > _EVEN) & (sizes < CERTAIN)]
        self._median = median = float(np.median(informative)) if informative.size else 1.0
        self.posterior_cap = 2 ** (settings.posterior_bits - 1) - 1
        self.message_cap = self.dtype(2 ** (settings.message_bits - 1) - 1 if self.fixed else _FLOAT_CAP)
        # Min-sum is blind to the scale of the priors, so in fixed point they are scaled to suit the messages.
        self.typical = self.dtype(2 ** (settings.message_bits - 3) if self.fixed else median)
        """The median size of a prior."""
        self.largest_prior = float(informative.max(initial=0) / median * float(self.typical))
        """Before saturation, and apart from those of certain bits."""
        self.priors = self.priors_of(error_rates)
        stuck = _stopping_set(matrix, sizes <= _EVEN)
        self.priors[stuck] = 1 if self.fixed else median * _LEAST_SHARE
        rounded_away = self.fixed and (np.rint(informative / median * self.typical) == 0).any()
        self.lifts_priors = bool(rounded_away or stuck.any())
        """Whether a prior that would be 0 has the least size instead."""
        self.costs = np.rint(self.priors.astype(float) * WEIGHT_UNITS).astype(np.int64)
        """What each flipped bit counts against a correction. Whole numbers keep ties exact."""
        self.factors = self.shares(settings.factors) if settings.rule == "min-sum" else None

    def priors_of(self, error_rates: Reals) -> Numbers:
        """The log-likelihood ratios of these error rates, on the scale of `priors`."""
        ratios = _ratios(error_rates)
        if self.fixed:
            # A row with two inputs of 0 sends nothing, so bits that only such rows could move stay at 0.
            least = np.abs(ratios) > _EVEN
            sizes = np.clip(np.rint(np.abs(ratios) / self._median * self.typical), least, self.posterior_cap)
            ratios = np.sign(ratios) * sizes
        return ratios.astype(self.dtype)

    def saturates(self, column_weight: int) -> bool:
        """Whether a prior, at most doubled by a retry's memory, and so many messages can pass the cap."""
        prior = max(int(np.abs(self.priors).max()), int(self.typical))
        return self.fixed and 2 * prior + column_weight * int(self.message_cap) > self.posterior_cap

    def shares(self, values: ArrayLike) -> Numbers:
        """Multipliers in −1..1: floats, or the nearest number of 64ths."""
        return np.asarray(np.rint(np.multiply(values, 64)) if self.fixed else values).astype(self.dtype)
