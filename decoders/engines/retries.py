"""The policy for retries, which every engine follows.

A shot whose first attempt does not settle it is tried again, with fresh orders and a random memory, until
enough attempts have converged or the retries run out. Each attempt that converges gives an *answer*, and the
lightest answer is taken. No retry depends on another, so they may run in any order, or side by side in
hardware: the answers that count are always those of the lowest-numbered attempts.
"""

from dataclasses import dataclass

import numpy as np

from ...support import Indices
from ..kernel import bitslices
from ..kernel.answers import NO_ATTEMPT, Answers
from ..options.settings import Settings
from .outcome import Outcome
from .schedules import Schedule

WEIGHED_AT_ONCE = 64
"""The bits whose priors hardware adds up in one cycle."""
_CYCLES_A_RETRY = 2
"""One starts it, and one ends it."""

_PIPELINE_STALL = 2
"""The cycles after each act of the memory, in which a pipeline moves the posteriors and fetches them anew."""


@dataclass(frozen=True)
class Retries:
    """At most `count` retries, until `answers` attempts have converged. The budgets are in layer steps."""

    count: int
    answers: int
    first_budget: int
    retry_budget: int
    memory_period: int
    """The steps after which a retry's memory acts in a cycle of its own, or 0 if it needs none."""
    weighing_cycles: int
    """Those that hardware takes to add up an answer's weight."""
    stall: int = 0
    """The further cycles after each act of the memory, the one that starts a retry among them."""
    step_limit: int | None = None
    """Of all attempts together. It is at least the first one's budget."""

    @property
    def most_cycles(self) -> int:
        """The most that hardware takes for a shot's steps and retries."""
        steps, count = self.count * self.retry_budget, self.count
        answers = min(count, self.answers)
        if self.step_limit is not None and self.first_budget + steps > self.step_limit:
            steps = self.step_limit - self.first_budget
            count = min(count, steps // self.retry_budget + answers + 1)
        memories = min(count * int(self._memory_cycles(self.retry_budget)), int(self._memory_cycles(steps)))
        retries = count * (_CYCLES_A_RETRY + self.stall) + memories + answers * (self.weighing_cycles + 1)
        return self.first_budget + steps + retries

    @property
    def most_started(self) -> int:
        """The most retries that can begin within the step limit."""
        if self.step_limit is None:
            return self.count
        return min(self.count, self.answers + self.step_limit // self.retry_budget)

    def blank(self, shots: int, bits: int, dtype: type[np.number], *, posteriors: bool) -> Answers:
        """Room for the answers to so many shots, with `posteriors` of this type if they are wanted."""
        slots = min(self.answers, 1 + self.count)
        return Answers(
            wanted=np.full(shots, slots),
            attempts=np.full((slots, shots), NO_ATTEMPT),
            steps=np.zeros((slots, shots), np.int64),
            weights=np.zeros((slots, shots), np.int64),
            corrections=np.zeros((slots, -(-shots // 64), bits), np.uint64),
            posteriors=np.zeros((slots, shots if posteriors else 0, bits), dtype),
        )

    def outcome(self, answers: Answers) -> Outcome:
        """The lightest answer to each shot, the earliest among equals, and the steps that they all took."""
        slots = np.arange(len(answers.attempts))[:, None]
        counted = (answers.attempts != NO_ATTEMPT) & (slots < answers.wanted)
        if self.step_limit is not None:
            counted &= self._steps_up_to(answers) <= self.step_limit
        found, of_retry = counted.sum(axis=0), counted & (answers.attempts > 0)
        last_attempt = np.where(found == answers.wanted, (answers.attempts * counted).max(axis=0), self.count)
        first_answered = counted & (answers.attempts == 0)
        first = np.where(
            first_answered.any(axis=0), (answers.steps * first_answered).sum(axis=0), self.first_budget
        )
        answered, retry_steps = of_retry.sum(axis=0), answers.steps * of_retry
        # An attempt that gave no answer took its whole budget, or all that the step limit left it.
        in_vain, cut_short = (last_attempt - answered) * self.retry_budget, np.zeros(len(found), bool)
        if self.step_limit is not None:
            left = self.step_limit - first - retry_steps.sum(axis=0)
            in_vain, cut_short = np.minimum(in_vain, left), in_vain > left
        failed, of_the_cut = np.divmod(in_vain, self.retry_budget)
        longest = np.maximum(np.minimum(in_vain, self.retry_budget), retry_steps.max(axis=0))
        outcome = Outcome(
            corrections=answers.corrections[0],
            steps=first + in_vain + retry_steps.sum(axis=0),
            converged=found > 0,
            posteriors=answers.posteriors[0],
            side_by_side_steps=first + longest,
            cut_short=None if self.step_limit is None else cut_short,
        )
        outcome.retry_cycles = (
            (_CYCLES_A_RETRY + self.stall) * (answered + failed + cut_short)
            + failed * self._memory_cycles(self.retry_budget)
            + self._memory_cycles(of_the_cut)
            + self._memory_cycles(retry_steps).sum(axis=0)
            + answered * (self.weighing_cycles + 1)
        )
        if len(slots) > 1:
            best = np.lexsort((answers.attempts, answers.weights, ~counted), axis=0)[0]
            for slot in np.unique(best[best > 0]).tolist():
                shots = np.flatnonzero(best == slot)
                bitslices.copy(answers.corrections[slot], shots, outcome.corrections, shots)
                if len(outcome.posteriors):
                    outcome.posteriors[shots] = answers.posteriors[slot, shots]
        return outcome

    def _steps_up_to(self, answers: Answers) -> Indices:
        """A shot's steps when each of its answers came, had its attempts run in turn."""
        in_turn = np.argsort(answers.attempts, axis=0)
        attempts, steps = (np.take_along_axis(own, in_turn, 0) for own in (answers.attempts, answers.steps))
        first_failed = attempts[0] > 0
        failed_retries = attempts - np.arange(len(attempts))[:, None] - first_failed
        totals = first_failed * self.first_budget + failed_retries * self.retry_budget + steps.cumsum(axis=0)
        return np.take_along_axis(totals, np.argsort(in_turn, axis=0), 0)

    def _memory_cycles(self, steps: Indices | int) -> Indices:
        """The memory acts between two iterations, and so not at the step that ends the attempt."""
        between = np.maximum(steps - 1, 0)
        return between // self.memory_period * (1 + self.stall) if self.memory_period else 0 * between


def plain_retries(schedule: Schedule, settings: Settings, answers: int, bits: int) -> Retries:
    """Those of the plain engine. A step limit within the first budget leaves no room for any."""
    first_budget = min(schedule.budget, settings.step_limit or schedule.budget)
    return Retries(
        count=settings.retries if first_budget == schedule.budget else 0,
        answers=answers,
        first_budget=first_budget,
        retry_budget=schedule.budget,
        memory_period=0 if settings.area == "small" else schedule.iteration,
        weighing_cycles=weighing_cycles(bits),
        stall=_PIPELINE_STALL if settings.pipeline else 0,
        step_limit=settings.step_limit,
    )


def weighing_cycles(bits: int) -> int:
    """The clock cycles in which hardware adds up the priors of so many bits."""
    return -(-bits // WEIGHED_AT_ONCE)
