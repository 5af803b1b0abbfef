"""Which shots get further attempts under synthesis, and what becomes of a shot that did not converge.

A shot that converges promptly keeps its first answer. Any other is tried until enough attempts agree with the
synthesis of them all: a few if it is easy, and more if it is hard. What a shot gets depends on it alone.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ....codes import Matrix
from ....support import Indices, Reals, Words
from ...kernel import bitslices, sampling
from ...kernel.synthesis.merging import synthesise
from ...settings import USUAL_REPEAT, Settings
from ..outcome import Outcome
from ..protocol import Attempter
from .finishing import Finisher
from .rivals import KnownRivals
from .view import MISSING, View, rows_of, sparse_rows

_CLOSE_GAP, _MORE_IF_HARD = 8.0, 3
"""With a rival within this weight, or after a first attempt that failed, so many times as many must agree. On
such shots, a few attempts often agree on an answer that is not the lightest."""

_GROWTH = 1.5
"""A shot that stays in doubt has at least this many times its attempts so far, when it is next looked at."""

_TRIAL_SHOTS = 256
"""Drawn from the priors, to learn how long first attempts take."""

_POSTERIORS_AT_ONCE = 2**25


@dataclass(frozen=True, eq=False)
class _Answers:
    """Attempts at a batch, each with its shot."""

    bits: Matrix
    """Over the view's `columns`."""
    shots: Indices


class Refiner:
    """Synthesis or a finish or both, as the settings say. `answers` is the number that must agree."""

    def __init__(self, view: View, settings: Settings, answers: int) -> None:
        self._view, self._answers, self._most = view, answers, 1 + int(settings.retries)
        self.synthesises, self._finishes = settings.combine == "synthesis", settings.finish == "osd"
        self._repeated = (USUAL_REPEAT if settings.repeat is None else settings.repeat) / 100
        self._required = Finisher(view.matrix, view.required)
        self._prompt_steps = 0

    def calibrate(self, engine: Attempter, faults: Matrix) -> None:
        """Learn within what steps a shot is prompt. `faults` has a column for each of the view's rates."""
        if self.synthesises and self._repeated < 1:
            errors = sampling.independent(sampling.thresholds(self._view.rates), 0, range(_TRIAL_SHOTS // 64))
            steps = engine.attempts(
                bitslices.parities(faults, errors), np.zeros(_TRIAL_SHOTS, int), None, False
            ).steps
            self._prompt_steps = (
                int(np.quantile(steps, 1 - self._repeated, method="lower")) if self._repeated else 2**62
            )

    def finish(self, engine: Attempter, outcome: Outcome, syndromes: Words, rates: Reals | None) -> Outcome:
        """Complete, in place, the first attempts of the shots that no retry has solved."""
        outcome.finished = np.zeros(len(outcome.steps), bool)
        for shots in self._in_slices(np.flatnonzero(~outcome.converged)):
            theirs, own = bitslices.take(syndromes, shots), _of(rates, shots)
            first = engine.attempts(theirs, np.zeros(len(shots), int), own, False)
            met = self._required.finish(first.corrections, theirs, first.posteriors, self._view.weights(own))
            bitslices.copy(first.corrections, np.flatnonzero(met), outcome.corrections, shots[met])
            outcome.converged[shots] = outcome.finished[shots] = met
        outcome.sign_posteriors()
        return outcome

    def synthesised(
        self, engine: Attempter, syndromes: Words, shots: int, posteriors: bool, rates: Reals | None
    ) -> Outcome:
        """Decode a batch. Its posteriors are those of the first attempts."""
        outcome = engine.attempts(syndromes, np.zeros(shots, int), rates, posteriors)
        first_steps, by_passing = outcome.steps.copy(), outcome.converged.copy()
        outcome.side_by_side_steps, failed_at_first = first_steps.copy(), ~by_passing
        outcome.gaps = gaps = self._known.gaps(outcome.corrections, shots, rates)
        is_close = (gaps < _CLOSE_GAP) & (first_steps > 0) & (self._repeated > 0)
        doubtful = np.flatnonzero(~by_passing | (first_steps > self._prompt_steps) | is_close)
        theirs = bitslices.take(syndromes, doubtful)
        answers = _Answers(self._as_answers(outcome.of(doubtful), theirs, _of(rates, doubtful)), doubtful)
        tried = np.ones(shots, np.int64)
        wanted = np.full(len(doubtful), min(self._answers, self._most))
        while len(doubtful):
            counts = wanted - tried[doubtful]
            owners = np.repeat(doubtful, counts)
            numbers = np.arange(len(owners)) - np.repeat(np.cumsum(counts) - wanted, counts)
            blocks = [answers.bits]
            for part in self._in_slices(np.arange(len(owners))):
                theirs, own = bitslices.take(syndromes, owners[part]), _of(rates, owners[part])
                retries = engine.attempts(theirs, numbers[part], own, False)
                np.add.at(outcome.steps, owners[part], retries.steps)
                np.maximum.at(
                    outcome.side_by_side_steps, owners[part], first_steps[owners[part]] + retries.steps
                )
                is_met = ~bitslices.any_set(self._required.missed(retries.corrections, theirs), len(part))
                by_passing[owners[part[is_met]]] = True
                blocks.append(self._as_answers(retries, theirs, own))
            tried[doubtful] = wanted
            answers = _sorted(sparse.vstack(blocks, format="csr"), np.append(answers.shots, owners))
            support = self._judge(answers, doubtful, outcome, rates)
            is_hard = failed_at_first[doubtful] | (gaps[doubtful] < _CLOSE_GAP)
            lacking = self._answers * np.where(is_hard, _MORE_IF_HARD, 1) - support
            goes_on = (lacking > 0) & (wanted < self._most)
            wanted = np.minimum(
                self._most, np.maximum(wanted + lacking, np.ceil(_GROWTH * wanted).astype(int))
            )[goes_on]
            doubtful, kept = doubtful[goes_on], np.isin(answers.shots, doubtful[goes_on])
            answers = _Answers(answers.bits[kept], answers.shots[kept])
        outcome.finished = outcome.converged & ~by_passing if self._finishes else None
        if not posteriors:
            outcome.posteriors = outcome.posteriors[:0]
        outcome.sign_posteriors()
        return outcome

    def _as_answers(self, attempts: Outcome, syndromes: Words, rates: Reals | None) -> Matrix:
        """Each attempt, completed if that is wanted, with the checks that it then misses."""
        corrections, stuck = attempts.corrections, np.flatnonzero(~attempts.converged)
        if self._finishes and len(stuck):
            own, theirs = bitslices.take(corrections, stuck), bitslices.take(syndromes, stuck)
            for finisher in self._finishers:
                finisher.finish(
                    own, theirs, attempts.posteriors[stuck], self._view.weights(_of(rates, stuck))
                )
            bitslices.copy(own, np.arange(len(stuck)), corrections, stuck)
        missed = bitslices.parities(self._view.matrix, corrections) ^ syndromes
        return sparse_rows(np.hstack([corrections, missed]), len(attempts.steps))

    def _judge(self, answers: _Answers, shots: Indices, outcome: Outcome, rates: Reals | None) -> Indices:
        """Put these shots' syntheses into the outcome. Returns how many attempts agree with each."""
        view, count, own = self._view, len(shots), _of(rates, shots)
        starts = np.searchsorted(answers.shots, np.append(shots, len(outcome.steps)))
        found = synthesise(
            view.columns, view.matrix.shape[0], *view.exact_priors(own), rows_of(answers.bits), starts
        )
        corrections, missed = map(np.ascontiguousarray, np.hsplit(found.bits, [view.matrix.shape[1]]))
        converged = ~bitslices.any_set(missed[:, view.required], count)
        seen = np.where(found.gaps < MISSING / 2, np.maximum(0, found.gaps), np.inf)
        gaps = np.where(converged, np.minimum(seen, self._known.gaps(corrections, count, own)), 0)
        assert outcome.gaps is not None, "synthesis gives gaps"
        bitslices.copy(corrections, np.arange(count), outcome.corrections, shots)
        outcome.converged[shots], outcome.gaps[shots] = converged, gaps
        return found.support * converged

    @cached_property
    def _finishers(self) -> list[Finisher]:
        """The other basis is completed too, since the exact weight counts its parts."""
        view = self._view
        if view.tied is None or view.tied.observed.all():
            return [self._required]
        is_tested = np.arange(len(view.required)) < len(view.required) - view.tied.margin_checks
        return [self._required, Finisher(view.matrix, ~view.tied.observed & is_tested)]

    @cached_property
    def _known(self) -> KnownRivals:
        return KnownRivals(self._view)

    def _in_slices(self, items: Indices) -> list[Indices]:
        size = max(64, _POSTERIORS_AT_ONCE // self._view.matrix.shape[1])
        return [items[start : start + size] for start in range(0, len(items), size)]


def _of(rates: Reals | None, shots: Indices) -> Reals | None:
    return None if rates is None else rates[shots]


def _sorted(bits: Matrix, shots: Indices) -> _Answers:
    order = np.argsort(shots, kind="stable")
    return _Answers(bits[order], shots[order])
