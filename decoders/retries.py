"""Further attempts at the shots that did not converge, with fresh orders and a random memory.

Every retry starts from the first attempt's posteriors, not from the retry before it, so hardware may run them
side by side and get the same answers.
"""

import numpy as np

from ..support import Words
from .engine import Engine, Outcome
from .kernel import bitslices
from .kernel.layout import KEEP_ALL, KEEP_NONE, KEEP_UNCONVERGED

ANSWERS = 3
"""Retries stop once this many have converged. The first is often heavier than the error, and wrong."""


def decode_with_retries(
    engine: Engine, syndromes: Words, shots: int, retries: int, posteriors: bool
) -> Outcome:
    """The first attempt at every shot, and then up to `retries` more at those that need them."""
    keep = KEEP_ALL if posteriors else KEEP_NONE
    outcome = engine.run(
        engine.attempt(0), syndromes, shots, keep or (KEEP_UNCONVERGED if retries else KEEP_NONE)
    )
    if not retries or outcome.converged.all():
        return outcome
    pending = np.flatnonzero(~outcome.converged)
    earlier, first_steps = outcome.posteriors[pending], outcome.steps.copy()
    longest_retry, answers = np.zeros(shots, np.int64), np.zeros(shots, np.int64)
    lightest = np.full(shots, np.iinfo(np.int64).max)
    for number in range(1, retries + 1):
        retry = engine.run(
            engine.attempt(number), bitslices.take(syndromes, pending), len(pending), keep, earlier
        )
        outcome.steps[pending] += retry.steps
        longest_retry[pending] = np.maximum(longest_retry[pending], retry.steps)
        weights = bitslices.weights(retry.corrections, engine.arithmetic.costs)[: len(pending)]
        better = np.flatnonzero(retry.converged & (weights < lightest[pending]))
        outcome.replace(pending[better], retry, better)
        lightest[pending[better]] = weights[better]
        answers[pending] += retry.converged
        unfinished = answers[pending] < ANSWERS
        pending, earlier = pending[unfinished], earlier[unfinished]
        if not pending.size:
            break
    outcome.side_by_side_steps = first_steps + longest_retry
    return outcome
