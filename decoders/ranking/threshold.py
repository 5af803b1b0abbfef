"""The threshold of a family of codes: the p at which their curves cross.

Near it, the log-odds of failing are taken to be one parabola in x = ln(p / threshold) · size^exponent,
whatever the size. Small codes depart from that, which the interval allows for in two ways: it grows with the
misfit, and it also holds the interval that is found without the smallest code.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from ...support import InputError, Reals
from .standing import Ranking

_NORMAL_95 = 1.96
_USUAL_EXPONENT, _EXPONENTS = 2 / 3, (0.05, 3.0)
"""A surface code's, and the range that the fit may take."""


@dataclass(frozen=True)
class Threshold:
    """A fitted threshold.

    Attributes:
        p: Where the curves cross.
        interval: Its 95% interval.
        points: Those that the fit rests on.
        misfit: χ² for each degree of freedom. Far above 1, the sizes or the range of p are ill chosen.
    """

    p: float
    interval: tuple[float, float]
    points: int
    misfit: float


def fit_threshold(ranking: Ranking) -> Threshold:
    """Fit the crossing of the codes' rates a shot. Their sizes are their distance bounds, or else √n.

    Args:
        ranking: Of two or more codes of one family, at several p on both sides of the crossing.

    Returns:
        The threshold with its interval.

    Raises:
        InputError: There are too few sizes or points, or the curves do not cross within the range of p.
    """
    distances = [standing.distance_at_most or 0 for standing in ranking.codes]
    by_distance = all(distances) and len(set(distances)) == len(distances)
    table = np.array(
        [
            (measured.p, distance if by_distance else np.sqrt(standing.n), *measured.per_shot)
            for standing, distance in zip(ranking.codes, distances, strict=True)
            for measured in standing.measurements
            if measured.p and standing.n and measured.per_shot.low > 0 and measured.per_shot.high < 1
        ]
    ).reshape(-1, 5)
    ps, sizes = table[:, :2].T
    found = _fitted(table)
    if not ps.min() <= found.p <= ps.max():
        raise InputError(
            f"the curves do not cross between p = {ps.min():g} and {ps.max():g}; widen the range"
        )
    try:
        larger = _fitted(table[sizes > sizes.min()])
    except InputError:
        return found
    ends = (*found.interval, *larger.interval)
    return Threshold(found.p, (min(ends), max(ends)), found.points, found.misfit)


def _fitted(table: Reals) -> Threshold:
    """From rows of p, the size, the rate and the ends of its interval."""
    from scipy.optimize import OptimizeWarning, curve_fit
    from scipy.special import logit

    ps, sizes = table[:, :2].T
    degree = 2 if len(set(ps)) > 3 else 1
    if len(set(sizes)) < 2 or len(set(ps)) < 2 or len(table) < degree + 3:
        raise InputError("a threshold needs codes of two or more sizes, each with failures at two or more p")
    odds, low, high = logit(table[:, 2:].T)
    deviations, relative_sizes = (high - low) / (2 * _NORMAL_95), sizes / sizes.mean()

    def scaling(_: object, log_threshold: float, exponent: float, *coefficients: float) -> Reals:
        return np.polyval(coefficients, (np.log(ps) - log_threshold) * relative_sizes**exponent)

    middle = float(np.log(ps).mean())
    start = [middle, _USUAL_EXPONENT, *np.polyfit(np.log(ps) - middle, odds, degree)]
    bounds = np.array([(-np.inf, 0), _EXPONENTS, *[(-np.inf, np.inf)] * (degree + 1)]).T
    try:
        with warnings.catch_warnings(action="error", category=OptimizeWarning):
            best, covariance = curve_fit(
                scaling, None, odds, start, deviations, absolute_sigma=True, bounds=bounds
            )
    except (RuntimeError, OptimizeWarning):
        raise InputError("the curves show no crossing that a threshold can be fitted to") from None
    misfit = float((((odds - scaling(None, *best)) / deviations) ** 2).sum()) / max(1, len(odds) - len(best))
    margin = _NORMAL_95 * np.sqrt(covariance[0, 0] * max(1, misfit))
    least, most = np.exp(np.minimum(0, best[0] + np.array([-margin, margin]))).tolist()
    return Threshold(float(np.exp(best[0])), (least, most), len(odds), misfit)
