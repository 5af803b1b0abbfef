"""From the samples of each stratum to a rate, and to an interval that allows for what was not seen.

A stratum is either known exactly, or sampled: `plain` times as it is, and `cored` times around a core. A
failure that holds m cores then stands for 1 / (plain + cored·m / mass) of its stratum, whichever way it was
drawn. The rate is a weighted sum of counts, for which Fay and Feuer's gamma interval holds its level even
when the counts are few. Its upper end adds one more failure, of the greatest weight that any could have had.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from ...support import Reals

_TAIL = 0.025


@dataclass(eq=False)
class StratumTally:
    """The counts and samples of one stratum."""

    mass: float
    """As `Cores.mass` gives it."""
    proven: float = 0.0
    """The share of the stratum that was enumerated and failed."""
    exact: bool = False
    """Whether that is all that fails."""
    plain: int = 0
    cored: int = 0
    failures: Counter[int] = field(default_factory=Counter)
    """By the number of cores that they hold."""
    decoded: int = 0
    steps: int = 0

    def shares(self) -> tuple[float, float, float]:
        """The estimated shares that fail without a core and with one, and the variance of their sum."""
        without, with_core, variance = 0.0, 0.0, 0.0
        for held, count in self.failures.items():
            each = 1 / (self.plain + (self.cored * held / self.mass if held else 0))
            without, with_core = without + count * each * (held == 0), with_core + count * each * (held > 0)
            variance += count * each**2
        return without, with_core, variance


class Estimate(NamedTuple):
    """A rate and its 95% interval; the part of it that holds a core; and what the upper end adds unseen."""

    rate: float
    low: float
    high: float
    from_cores: float
    unseen: float


def estimate(tallies: list[StratumTally], chances: Reals, heavier: float) -> Estimate:
    """The rate and its interval, for strata with these `chances`. All heavier errors have `heavier`."""
    exact, proven, plain = np.array([(tally.exact, tally.proven, tally.plain) for tally in tallies], float).T
    without, with_core, variances = np.array([tally.shares() for tally in tallies]).T
    certain, mean = float(chances @ (proven * exact)), float(chances @ (without + with_core))
    variance = float(chances**2 @ variances)
    sampled = plain > 0
    greatest = float((chances[sampled] / plain[sampled]).max(initial=0))
    untouched = heavier + float(chances[~sampled & (exact == 0)].sum())
    least = float(chances @ proven)
    low = max(least, certain + _quantile(mean, variance, _TAIL))
    high = certain + _quantile(mean + greatest, variance + greatest**2, 1 - _TAIL) + untouched
    unseen = high - certain - _quantile(mean, variance, 1 - _TAIL)
    rate = min(1, max(least, certain + mean))
    return Estimate(
        rate, min(low, rate), min(1, max(high, rate)), certain + float(chances @ with_core), unseen
    )


def _quantile(mean: float, variance: float, level: float) -> float:
    """Of the gamma distribution with this mean and variance."""
    if not mean or not variance:
        return mean
    return float(gammaincinv(mean / variance * mean, level)) * variance / mean
