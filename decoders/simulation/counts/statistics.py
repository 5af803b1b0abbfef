"""Intervals and tests for counts whose shots may share sequences of layers.

Shots that share a sequence fail alike, so n of them tell less than n independent ones. The *design effect* is
how much less: the variance of the rate, over the binomial one. Exact binomial methods are then applied to the
counts divided by it, as Korn and Graubard do for clustered surveys.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_TAIL = 0.025

_GROUPS_A_DEGREE = 3
"""Groups for each degree of freedom. A few bad sequences carry most of the spread, so it is known less well
than that of normal data. With one, intervals at a tight budget hold the mean 94 times in 100."""


class Counts(NamedTuple):
    """Counts, which need not be whole."""

    failures: float
    shots: float


def effective(total: Counts, groups: Sequence[Counts]) -> Counts:
    """The independent counts that tell as much as `total`, given its parts from independent sequences."""
    from scipy.special import ndtri, stdtrit

    if len(groups) < 2 or total.failures in (0, total.shots):
        return total
    rate = total.failures / total.shots
    failures, shots = np.array(groups, float).T
    shares = shots / total.shots
    # A group's residual is shrunk by its own part in the rate, which the division undoes.
    variance = float(((failures - rate * shots) ** 2 / (1 - shares)).sum())
    excess = max(0, variance / (total.shots * rate * (1 - rate)) - 1)
    # The binomial part is known. The excess is only estimated from the groups, and so takes Student's t.
    freedom = max(1, (1 / float((shares**2).sum()) - 1) / _GROUPS_A_DEGREE)
    effect = 1 + excess * float(stdtrit(freedom, _TAIL) / ndtri(_TAIL)) ** 2
    # No dependence can make a group tell less than one shot.
    effect = min(effect, total.shots / len(groups))
    return Counts(total.failures / effect, total.shots / effect)


def clopper_pearson(counts: Counts) -> tuple[float, float]:
    """The exact 95% interval of a rate."""
    from scipy.special import betaincinv

    bad, good = counts.failures, counts.shots - counts.failures
    low = betaincinv(bad, good + 1, _TAIL) if bad else 0
    high = betaincinv(bad + 1, good, 1 - _TAIL) if good else 1
    return float(low), float(high)


def p_value(first: Counts, second: Counts) -> float:
    """Fisher's exact test. It ignores that both met the same shots, which errs towards "not significant"."""
    from scipy.stats import fisher_exact

    table = [[round(counts.failures), round(counts.shots - counts.failures)] for counts in (first, second)]
    return float(fisher_exact(table).pvalue)
