"""Errors by their weight: how likely each weight is, and how to draw an error of one.

The errors of one weight form a *stratum*. Multiplying the odds of every fault by one number changes how
likely each stratum is, but not the shares of the errors inside it. So one set of samples serves every p. The
logarithm of that number is called the *shift* here.
"""

import numpy as np
from scipy.special import expit, gammaln

from ...support import Indices, Reals, below, draw, jit, subseed

_MOST_ENTRIES = 3 * 10**7
"""Of the table that unequal priors need, which has a row for each weight. Heavier errors are not drawn."""

_DEVIATIONS, _MARGIN = 10, 25
"""The strata reach so many standard deviations, and so many faults, above the mean weight."""


def mean_weight(log_odds: Reals, shift: float) -> float:
    """The mean number of faults."""
    return float(expit(log_odds + shift).sum())


def highest_weight(log_odds: Reals, shift: float) -> int:
    """A weight above which errors are far too rare to matter."""
    mean = mean_weight(log_odds, shift)
    return int(mean + _DEVIATIONS * np.sqrt(mean)) + _MARGIN


class Strata:
    """The errors sorted by weight, from 0 up to `highest` or as far as there can be any."""

    def __init__(self, log_odds: Reals, highest: int) -> None:
        self._log_odds, faults = log_odds, len(log_odds)
        alike = np.ptp(log_odds) == 0
        self.highest = min(highest, self.most(log_odds))
        weights = np.arange(self.highest + 1)
        self._table = None if alike else _suffix_totals(log_odds, self.highest)
        choices = gammaln(faults + 1) - gammaln(weights + 1) - gammaln(faults - weights + 1)
        self.log_totals: Reals = choices + weights * log_odds[0] if self._table is None else self._table[:, 0]
        """For each stratum, the logarithm of its probability over that of no error."""

    @staticmethod
    def most(log_odds: Reals) -> int:
        """The highest weight that can be drawn."""
        faults = len(log_odds)
        return faults if np.ptp(log_odds) == 0 else min(faults, max(1, _MOST_ENTRIES // faults))

    def chances(self, shift: float) -> tuple[Reals, float]:
        """The probability of each stratum, and a bound on that of all heavier errors."""
        weights = np.arange(self.highest + 1)
        logs = self.log_totals + weights * shift - np.logaddexp(0, self._log_odds + shift).sum()
        chances = np.exp(logs)
        if self.highest == len(self._log_odds):
            return chances, 0.0
        # The chances are log-concave, so once they fall, they fall at least as fast as a geometric series.
        fall = np.exp(logs[-1] - logs[-2])
        return chances, float(chances[-1] * fall / (1 - fall) if fall < 0.5 else max(0, 1 - chances.sum()))

    def sample(self, weight: int, count: int, seed: int) -> Indices:
        """So many errors of this weight, each drawn as likely as it is."""
        rows = np.empty((count, weight), np.int32)
        if self._table is None:
            _sample_evenly(len(self._log_odds), seed, rows)
        else:
            _sample_by_table(self._table, seed, rows)
        return rows


def _suffix_totals(log_odds: Reals, highest: int) -> Reals:
    """Entry (w, j) is the log of the total odds of the errors of weight w among the faults from j on."""
    table = np.full((highest + 1, len(log_odds) + 1), -np.inf)
    table[0] = 0
    for weight in range(1, highest + 1):
        table[weight, :-1] = np.logaddexp.accumulate((log_odds + table[weight - 1, 1:])[::-1])[::-1]
    return table


@jit
def _sample_evenly(faults: int, seed: int, rows: Indices) -> None:
    """Floyd's method."""
    last_used, weight = np.full(faults, -1, np.int32), rows.shape[1]
    for row in range(len(rows)):
        for place in range(weight):
            top = faults - weight + place
            fault = below(seed, row * weight + place, top + 1)
            rows[row, place] = top if last_used[fault] == row else fault
            last_used[rows[row, place]] = row


@jit
def _sample_by_table(table: Reals, seed: int, rows: Indices) -> None:
    """The next fault is j or later with the chance by which the total falls from here to j."""
    weight = rows.shape[1]
    for row in range(len(rows)):
        start, stream = 0, subseed(seed, row)
        for place in range(weight):
            totals = table[weight - place]
            level = totals[start] + np.log((draw(stream, place) + 1.0) * 2.0**-64)
            low, high = start, len(totals) - 1
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if totals[middle] >= level else (low, middle)
            rows[row, place], start = low, low + 1
