"""The record of the attempts that converged, which the policy for retries then chooses from."""

from typing import NamedTuple

from ...support import Indices, Numbers, Words, inline

NO_ATTEMPT = 2**31 - 1
"""Marks an empty slot. It is above every attempt's number."""


WEIGHT_UNITS = 2.0**16
"""An answer's weight is a whole number, so many to a log-likelihood ratio of 1, which keeps ties exact."""


class Answers(NamedTuple):
    """The answers of each shot's lowest-numbered attempts that converged.

    All fields but `wanted` are indexed by slot first.

    While a shot has no answer, its first slot holds the correction and posteriors of its first attempt.
    """

    wanted: Indices
    """How many answers each shot needs. Its further slots do not count."""
    attempts: Indices
    steps: Indices
    weights: Indices
    corrections: Words
    posteriors: Numbers
    """Slots × shots × bits, or without shots if they are not kept."""


@inline
def latest_slot(answers: Answers, shot: int) -> int:
    """The slot that the shot's next answer would take: its first empty one, or that of its latest attempt."""
    latest = 0
    for slot in range(1, answers.wanted[shot]):
        if answers.attempts[slot, shot] > answers.attempts[latest, shot]:
            latest = slot
    return latest


@inline
def matters(answers: Answers, shot: int, attempt: int) -> bool:
    """Whether this attempt would be among the shot's answers, were it to converge."""
    return attempt < answers.attempts[latest_slot(answers, shot), shot]
