"""Sliding windows the slow way: sets of detectors, one shot at a time, and min-sum in whole numbers."""

import math
from collections import defaultdict

import numpy as np


def mechanisms_of(model):
    checks, flipped = model.hx.toarray().T, model.observables().toarray().T
    return [
        (frozenset(np.flatnonzero(own).tolist()), tuple(flips.tolist()), prior)
        for own, flips, prior in zip(checks, flipped, model.priors, strict=True)
    ]


def window_bits(mechanisms, rounds, start, stop, committed_until):
    """Maps (checks, observables or None if it is not committed) to the probability."""
    bits = defaultdict(float)
    for checks, flips, prior in mechanisms:
        first = min(rounds[check] for check in checks)
        if start <= first < stop:
            key = (
                frozenset(c for c in checks if rounds[c] < stop),
                flips if first < committed_until else None,
            )
            bits[key] = bits[key] * (1 - prior) + prior * (1 - bits[key])
    return bits


def flooded_min_sum(bits, syndrome, tested, iterations):
    """With a factor of 1 and 12-bit messages, whose median prior is 512."""
    ratios = np.array([math.log((1 - prior) / prior) for prior in bits.values()])
    priors = np.rint(ratios / np.median(ratios) * 512).astype(int)
    rows = {check: [i for i, (own, _) in enumerate(bits) if check in own] for check in syndrome}
    messages, posteriors = {check: np.zeros(len(row), int) for check, row in rows.items()}, priors
    for step in range(iterations + 1):
        converged = all((posteriors[rows[check]] < 0).sum() % 2 == syndrome[check] for check in tested)
        if converged or step == iterations:
            return posteriors < 0, converged, step
        following = priors.copy()
        for check, row in rows.items():
            heard = posteriors[row] - messages[check]
            for place in range(len(row)):
                others = np.delete(heard, place)
                sign = (-1) ** (int(syndrome[check]) + int((others < 0).sum()))
                messages[check][place] = sign * np.abs(others).min(initial=2047)
            following[row] += messages[check]
        posteriors = following


def decode(mechanisms, rounds, events, window, commit, margin, iterations):
    """The observables, whether all windows converged, and the steps."""
    left, count = dict(enumerate(events.tolist())), max(rounds) + 1
    flips, converged, steps = np.zeros(len(mechanisms[0][1]), int), True, 0
    for start in range(0, count, commit):
        stop, is_last = start + window, start + window >= count
        bits = window_bits(mechanisms, rounds, start, stop, stop if is_last else start + commit)
        syndrome = {check: value for check, value in left.items() if start <= rounds[check] < stop}
        tested = [check for check in syndrome if is_last or rounds[check] < stop - margin]
        found, solved, taken = flooded_min_sum(bits, syndrome, tested, iterations)
        converged, steps = converged and solved, steps + taken
        for (checks, flipped), happened in zip(bits, found, strict=True):
            if happened and flipped is not None:
                flips ^= flipped
                for check in checks:
                    left[check] ^= 1
        if is_last:
            return flips.tolist(), converged, steps
