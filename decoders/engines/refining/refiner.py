"""Which shots get further attempts under synthesis, and what becomes of a shot that did not converge.

A shot that converges promptly keeps its first answer. Any other is tried until enough attempts agree with the
synthesis of them all: a few if it is easy, and more if it is hard. What a shot gets depends on it alone.
"""

from functools import cached_property

import numpy as np

from ....codes import Matrix
from ....support import MAX_STEPS, Indices, Reals, Words
from ...kernel import bitslices, sampling
from ...options.settings import USUAL_REPEAT, Settings
from ..outcome import Outcome
from ..protocol import MENDED_REVISION, Attempter
from .ensemble import Ensemble, Tools, in_slices, rates_of
from .known_logicals import KnownLogicals
from .osd import Osd
from .unlikely import UnlikelyCorrections
from .weighing import WeightedMatrix

_CLOSE_GAP, _MORE_IF_HARD = 8.0, 3
"""With a rival within this weight, or after a first attempt that failed, so many times as many must agree. On
such shots, a few attempts often agree on an answer that is not the lightest."""

_GROWTH = 1.5
"""A shot that stays in doubt has at least this many times its attempts so far, when it is next looked at."""

_TRIAL_SHOTS = 256
"""Drawn from the priors, to learn how long first attempts take."""


class Refiner:
    """Synthesis or a finish or both, as the settings say. `answers` is the number that must agree."""

    def __init__(self, weighted: WeightedMatrix, settings: Settings, answers: int) -> None:
        self._weighted, self._answers, self._most = weighted, answers, 1 + int(settings.retries)
        self.synthesises, self._finishes = settings.combine == "synthesis", settings.finish == "osd"
        self._repeated = (USUAL_REPEAT if settings.repeat is None else settings.repeat) / 100
        self._required = Osd(weighted.matrix, weighted.required)
        self._unlikely = UnlikelyCorrections(weighted) if self._finishes else None
        self.revision = MENDED_REVISION if self._unlikely and self._unlikely.may_change else 0
        self._prompt_steps = 0 if self._repeated else MAX_STEPS
        self._trial: tuple[Attempter, Matrix] | None = None
        self._steps_at: dict[float, int] = {}

    def calibrate(self, engine: Attempter, faults: Matrix) -> None:
        """Learn within what steps a shot is prompt. `faults` has a column for each rate."""
        if self.synthesises and 0 < self._repeated < 1:
            self._trial = engine, faults
            self._prompt_steps = self._usual_steps(None)

    def _usual_steps(self, rate: float | None) -> int:
        """The steps that most first attempts keep within, under its own priors or one `rate` for all."""
        assert self._trial is not None, "it is calibrated"
        engine, faults = self._trial
        rates = self._weighted.rates if rate is None else np.full(len(self._weighted.rates), rate)
        errors = sampling.independent(sampling.thresholds(rates), 0, range(_TRIAL_SHOTS // 64))
        own = None if rate is None else np.tile(rates, (_TRIAL_SHOTS, 1))
        first = engine.attempts(bitslices.parities(faults, errors), np.zeros(_TRIAL_SHOTS, int), own)
        return int(np.quantile(first.steps, 1 - self._repeated, method="lower"))

    def _prompt_steps_of(self, rates: Reals | None) -> int | Indices:
        """A shot whose own priors are all equal is judged as a decoder built with those would judge it.

        A trial for every other row of priors would cost far more than decoding, so those go by the decoder's.
        """
        if rates is None or self._trial is None:
            return self._prompt_steps
        steps, is_uniform = np.full(len(rates), self._prompt_steps), (rates == rates[:, :1]).all(axis=1)
        for rate in np.unique(rates[is_uniform, 0]).tolist():
            if rate not in self._steps_at:
                self._steps_at[rate] = self._usual_steps(rate)
            steps[is_uniform & (rates[:, 0] == rate)] = self._steps_at[rate]
        return steps

    def finish(self, engine: Attempter, outcome: Outcome, syndromes: Words, rates: Reals | None) -> Outcome:
        """Complete, in place, the first attempts of the shots that no retry has solved."""
        outcome.finished = np.zeros(len(outcome.steps), bool)
        for shots in in_slices(np.flatnonzero(~outcome.converged), self._weighted):
            theirs, own = bitslices.take(syndromes, shots), rates_of(rates, shots)
            first = engine.attempts(theirs, np.zeros(len(shots), int), own)
            met = self._required.finish(
                first.corrections, theirs, first.posteriors, self._weighted.weights(own)
            )
            bitslices.copy(first.corrections, np.flatnonzero(met), outcome.corrections, shots[met])
            outcome.converged[shots] = outcome.finished[shots] = met
        self._mend_unlikely(outcome, syndromes, rates)
        return outcome

    def synthesised(
        self, engine: Attempter, syndromes: Words, shots: int, rates: Reals | None, *, posteriors: bool
    ) -> Outcome:
        """Decode an ensemble. Its posteriors are those of the first attempts."""
        outcome = engine.attempts(syndromes, np.zeros(shots, int), rates, every_posterior=posteriors)
        ensemble, failed_at_first = (
            Ensemble(self._tools, engine, syndromes, rates, outcome),
            ~outcome.converged,
        )
        is_close = (ensemble.gaps < _CLOSE_GAP) & (outcome.steps > 0) & (self._repeated > 0)
        ensemble.doubt(
            np.flatnonzero(failed_at_first | (outcome.steps > self._prompt_steps_of(rates)) | is_close)
        )
        wanted = np.full(len(ensemble.doubtful), min(self._answers, self._most))
        while len(ensemble.doubtful):
            ensemble.attempt_up_to(wanted)
            support = ensemble.synthesise()
            is_hard = (failed_at_first | (ensemble.gaps < _CLOSE_GAP))[ensemble.doubtful]
            lacking = self._answers * np.where(is_hard, _MORE_IF_HARD, 1) - support
            goes_on = (lacking > 0) & (wanted < self._most)
            grown = np.maximum(wanted + lacking, np.ceil(_GROWTH * wanted).astype(int))
            wanted = np.minimum(self._most, grown)[goes_on]
            ensemble.keep(goes_on)
        outcome.gaps = ensemble.gaps
        outcome.finished = outcome.converged & ~ensemble.has_converged if self._finishes else None
        if not posteriors:
            outcome.posteriors = outcome.posteriors[:0]
        self._mend_unlikely(outcome, syndromes, rates)
        return outcome

    def _mend_unlikely(self, outcome: Outcome, syndromes: Words, rates: Reals | None) -> None:
        if self._unlikely:
            self._unlikely.mend(outcome, syndromes, rates)
        outcome.sign_posteriors()

    @cached_property
    def _tools(self) -> Tools:
        weighted, completions = self._weighted, [self._required] if self._finishes else []
        # The other basis is completed too, since the exact weight counts its parts.
        if completions and weighted.tied is not None and not weighted.tied.observed.all():
            is_tested = (
                np.arange(len(weighted.required)) < len(weighted.required) - weighted.tied.margin_checks
            )
            completions.append(Osd(weighted.matrix, ~weighted.tied.observed & is_tested))
        return Tools(weighted, self._required, completions, KnownLogicals(weighted))
