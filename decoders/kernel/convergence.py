"""Which lanes' hard decisions still miss their syndrome?"""

import numpy as np

from ...support import Words, inline
from .layout import UNROLLED, Attempt, State, Tanner

GROUP = 16
"""This many bits are skipped at once when none of them flipped."""

_CHECKS_BETWEEN_LOOKS = 32
"""Rereading stops once every lane fails. Asking that after each check would cost more than it saves."""


@inline
def failing_lanes(
    tanner: Tanner, attempt: Attempt, state: State, flipped: Words, active: np.uint64
) -> np.uint64:
    """The active lanes with an unsatisfied check. Rereading the matrix wins only if it is done seldom."""
    if tanner.weight == UNROLLED and attempt.iteration <= 8 * attempt.test_every:
        return _by_rereading(tanner, state, active)
    return _by_following_flips(tanner, state, flipped, active)


@inline
def _by_rereading(tanner: Tanner, state: State, active: np.uint64) -> np.uint64:
    failing = ~active
    for first in range(0, tanner.tested_checks, _CHECKS_BETWEEN_LOOKS):
        for check in range(first, min(first + _CHECKS_BETWEEN_LOOKS, tanner.tested_checks)):
            parity = state.syndrome[check]
            for port in range(UNROLLED):
                parity ^= state.decisions[tanner.row_bits[UNROLLED * check + port]]
            failing |= parity
        if not ~failing:
            break
    return failing & active


@inline
def _by_following_flips(tanner: Tanner, state: State, flipped: Words, active: np.uint64) -> np.uint64:
    flips = np.uint64(0)
    for group in range(0, len(state.decisions), GROUP):
        changed = np.uint64(0)
        for offset in range(GROUP):
            changed |= state.decisions[group + offset] ^ state.tested[group + offset]
        if changed & active:
            for offset in range(GROUP):
                flipped[flips] = bit = np.uint64(group + offset)
                flips += np.uint64((state.decisions[bit] ^ state.tested[bit]) & active != 0)
    for bit in flipped[:flips]:
        lanes, state.tested[bit] = state.decisions[bit] ^ state.tested[bit], state.decisions[bit]
        for edge in range(tanner.column_starts[bit], tanner.column_starts[bit + np.uint64(1)]):
            state.unsatisfied[tanner.column_checks[edge]] ^= lanes
    failing = np.uint64(0)
    for check in range(tanner.tested_checks):
        failing |= state.unsatisfied[check]
    return failing & active
