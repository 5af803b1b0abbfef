"""The min-sum factor of each check at each step. It is the same for all shots, so a batch draws it once."""

from typing import NamedTuple

import numpy as np

from ...support import Indices, Numbers, below, inline, jit, subseed
from .layout import Attempt
from .shift_register import choice

_MOST_KEPT = 2**18
"""Factors, in the table. Later steps draw theirs for each vector again, and few vectors get that far."""


class Factors(NamedTuple):
    """The `choices`, and a `table` of those drawn: a row for each step, with one spare for the later ones."""

    choices: Numbers
    table: Numbers
    steps_drawn: Indices
    """Its one entry is the number of rows that are filled."""


def blank_factors(choices: Numbers, budget: int, width: int) -> Factors:
    """An empty table for an attempt of so many steps, whose layers have at most `width` checks."""
    rows = min(budget, _MOST_KEPT // width) + 1
    return Factors(choices, np.empty((rows, width), choices.dtype), np.zeros(1, np.int64))


@inline
def draw_factors(factors: Factors, attempt: Attempt, step: int, checks: Indices) -> int:
    """The row of the table that has the factors of these checks, which are the step's layer."""
    spare = len(factors.table) - 1
    drawn, count = factors.table[min(step, spare)], len(factors.choices)
    if step >= factors.steps_drawn[0]:
        factors.steps_drawn[0] = min(step + 1, spare)
        seed = subseed(attempt.factor_seed, step)
        for place in range(len(checks)):
            if len(attempt.factor_words):
                number = choice(attempt.factor_words[step], checks[place], count, attempt.choice_bits)
            else:
                number = below(seed, checks[place], count)
            drawn[place] = factors.choices[number]
    return min(step, spare)


@jit
def factors_at(choices: Numbers, attempt: Attempt, step: int, checks: Indices) -> Numbers:
    """The factors that `draw_factors` gives these checks, for use outside the kernel."""
    spare_row = np.empty((1, len(checks)), choices.dtype)
    draw_factors(Factors(choices, spare_row, np.zeros(1, np.int64)), attempt, step, checks)
    return spare_row[0]
