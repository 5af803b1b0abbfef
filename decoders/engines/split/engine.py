"""The engine for the split model. Its kernel runs all attempts at a batch in one call."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from ....codes import (
    STRONG_TIES,
    TIE_LAYERS,
    Matrix,
    PartModel,
    column_weights,
)
from ....support import MAX_STEPS, Indices, Numbers, Reals, Words, check_limit, subseed
from ...kernel import bitslices, sampling
from ...kernel.answers import NO_ATTEMPT
from ...kernel.layout import vector_width
from ...kernel.shuffles import memory_strengths
from ...kernel.split.cycles import Course, run_cycles
from ...kernel.split.rows import MEMORY_CLASSES, MinSum, SplitRows
from ...options.defaults import usual_answers
from ...options.settings import Settings
from ..arithmetic import Arithmetic
from ..outcome import Outcome
from ..protocol import SECONDS_AN_EDGE_BYTE, Engine, batch_of
from ..refining.refiner import Refiner
from ..refining.weighing import WeightedMatrix
from ..retries import Retries, weighing_cycles
from ..schedules import Schedule
from .blueprint import STRENGTHS, SplitBlueprint
from .rows import pure_priors, split_rows

CYCLE_ITERATIONS = 4
"""The order repeats after so many iterations. A shorter cycle fails more often; a longer one idles more."""

_FIRST_ITERATIONS, _RETRY_ITERATIONS = 60, 100

_STRICT_RETRIES = 20
"""Under strong ties, or with a prior above ½, min-sum passes through many states that give the observed
detectors and are wrong. The first attempt and so many retries are then tested strictly. On a long circuit the
other basis seldom converges, so the later retries settle for the lenient test."""

_TRIAL_SHOTS, _PROMPT_SHARE = 256, 0.9
"""Most wrong answers come from the slowest shots. So where several answers are wanted, a first attempt stands
alone only if it is as quick as this share of so many trial shots."""

_WILD_STRENGTHS, _WILD_FROM = (-32, 60), 3
"""The range of every second retry's memory, in 64ths, where synthesis wants so many answers. Such retries are
slow, but find more rivals."""

_MEMORY_CAP = 1.25
"""A remembered posterior is limited to this multiple of the median prior."""

_BATCH_EDGES, _LEAST_BLOCKS = 2**23, 4
"""Edges times blocks of 64 shots in a batch. It ends with few lanes in use, so it is long."""

_SECONDS_A_LANE = 5e-8
"""The nominal cost of keeping track of a shot for one step, which on a small circuit is most of the work."""

_ANSWERS_A_BATCH = 4
"""With more answers than this to each shot, batches shrink to keep their memory and their time."""


class _Job(NamedTuple):
    """What one call of the kernel does with its shots."""

    rows: SplitRows
    course: Course
    retries: Retries
    numbers: Indices
    """Of the attempt that each shot begins with."""


class SplitEngine(Engine):
    """The engine for the split model. Its budgets count steps, those of the tie layers among them."""

    prefers_long_batches = True
    revision = 1

    def __init__(self, model: PartModel, error_rates: Reals, schedule: Schedule, settings: Settings) -> None:
        """`error_rates` are those of the full model's mechanisms."""
        chances = model.split.twins.chances(error_rates)
        self._mechanisms = mechanisms = model.source_matrix()[:, model.split.twins.first]
        arithmetic = Arithmetic(mechanisms, chances, settings, wide=True)
        self.budget, self.retry_budget = (
            _budget(schedule, settings, usual) for usual in (_FIRST_ITERATIONS, _RETRY_ITERATIONS)
        )
        check_limit(self.budget + settings.retries * self.retry_budget, MAX_STEPS, "layer steps a shot")
        self._model = model
        self._rows, self._places = split_rows(model, schedule, arithmetic)
        self._observed_rows = model.hx[self._rows.observed_checks]
        self._rule = MinSum(
            arithmetic.shares(settings.factors),
            arithmetic.message_cap,
            arithmetic.posterior_cap,
            _saturates(model, arithmetic, arithmetic.priors),
            _memory_caps(np.array([arithmetic.typical]))[0],
        )
        self._schedule, self._settings, self._arithmetic = schedule, settings, arithmetic
        answers = settings.answers or usual_answers(model.model)
        self._seeks_rivals = settings.combine == "synthesis" and answers >= _WILD_FROM
        first_budget = min(self.budget, settings.step_limit or self.budget)
        self._retries = Retries(
            count=settings.retries if first_budget == self.budget else 0,
            answers=answers,
            first_budget=first_budget,
            retry_budget=self.retry_budget,
            memory_period=0,
            weighing_cycles=weighing_cycles(model.n),
            step_limit=settings.step_limit,
        )
        self.most_cycles = self._retries.most_cycles
        self._part_priors = arithmetic.priors_of(model.split.part_chances(error_rates))
        # With no mechanism likelier than not, the likeliest cause of no detection event is no error.
        self._skips_clean = bool((chances <= 0.5).all())
        strongly_tied = model.split.tie_strength(error_rates) > STRONG_TIES
        self._strict_steps = self._strict_share() if strongly_tied or not self._skips_clean else 0
        self.prompt_steps = self.budget
        """A first attempt that converges within so many steps needs no further answers."""
        edges = model.hx.nnz + len(self._rows.tie_mechanisms)
        self.iteration = schedule.iteration + TIE_LAYERS
        updating = SECONDS_AN_EDGE_BYTE * arithmetic.priors.itemsize * edges / self.iteration
        self.seconds_a_step = _SECONDS_A_LANE + updating
        self._width = vector_width(edges)
        blocks = 1 << (_BATCH_EDGES // edges // -(-answers // _ANSWERS_A_BATCH)).bit_length()
        self.batch_size = batch_of(max(_LEAST_BLOCKS, blocks))
        if answers > 1 and settings.retries and settings.combine != "synthesis":
            self.prompt_steps = self._usual_steps(mechanisms, chances)
        self._refiner = None
        if settings.is_refined:
            required = np.isin(np.arange(model.hx.shape[0]), self._rows.observed_checks)
            self._refiner = Refiner(
                WeightedMatrix(model.hx, model.observables(), required, error_rates, model), settings, answers
            )
            self._refiner.calibrate(self.with_sequence(0), model.source_matrix())
            self.revision = max(self.revision, self._refiner.revision)
        self.choose_sequence(settings.sequence_seed)

    def _strict_share(self) -> int:
        """The steps for which a shot is tested strictly. At least half of its budget is left to end in."""
        in_all = self.budget + self._retries.count * self.retry_budget
        in_all = min(in_all, self._retries.step_limit or in_all)
        return min(in_all // 2, self.budget + _STRICT_RETRIES * self.retry_budget)

    def _usual_steps(self, mechanisms: Matrix, chances: Reals) -> int:
        """The steps within which most first attempts converge, on errors drawn from the priors."""
        errors = sampling.independent(sampling.thresholds(chances), 0, range(_TRIAL_SHOTS // 64))
        syndromes = bitslices.parities(mechanisms, errors)
        once = replace(self._retries, count=0)
        answers = once.blank(_TRIAL_SHOTS, len(self._part_priors), self._arithmetic.dtype, posteriors=False)
        # One sequence serves for all, so that `with_sequence` gives the engine that its seed would.
        course = self._course_for(0, retries=0)
        run_cycles(
            self._rows, self._rule, course, syndromes, np.zeros(_TRIAL_SHOTS, int), answers, self._width
        )
        return int(np.quantile(once.outcome(answers).steps, _PROMPT_SHARE, method="lower"))

    def with_sequence(self, seed: int, first_layers: Sequence[int] = ()) -> Self:
        """A copy that draws from this seed. Its order is a short cycle, which the seed alone decides."""
        other = copy.copy(self)
        other.choose_sequence(seed)
        return other

    def choose_sequence(self, seed: int) -> None:
        """Do what `with_sequence` does, in place."""
        self._seed, self._course = seed, self._course_for(seed, self._retries.most_started)

    def blueprint(self) -> SplitBlueprint:
        """The constants and draws of this engine, which must have neither synthesis nor a finish."""
        assert self._refiner is None, "generated decoders refuse those beforehand"
        return SplitBlueprint(
            self._model,
            self._schedule,
            self._arithmetic,
            self._rule,
            self._course,
            self._retries,
            self.budget,
            self._seed,
            self._strict_share(),
        )

    def _course_for(self, seed: int, retries: int) -> Course:
        cycle = _cycle(self._schedule, seed)
        tested = cycle >= TIE_LAYERS if self._settings.test_every == "layer" else np.roll(cycle == 0, -1)
        strengths = np.zeros((1 + retries, MEMORY_CLASSES))
        for attempt in range(1, len(strengths)):
            is_wild = self._seeks_rivals and attempt % 2 == 0
            span, own = _WILD_STRENGTHS if is_wild else STRENGTHS, subseed(seed, 3 * attempt + 2)
            strengths[attempt] = memory_strengths(own, np.arange(MEMORY_CLASSES), *span) / 64
        return Course(
            cycle,
            tested,
            self._retries.first_budget,
            self.retry_budget,
            subseed(seed, 1),
            self._arithmetic.shares(strengths),
            least_steps=int(np.flatnonzero(cycle == 0)[1]) + TIE_LAYERS + 1,
            strict_steps=self._strict_steps,
            prompt_steps=self.prompt_steps,
            skips_clean=self._skips_clean,
            retries=int(retries),
        )

    def first_order(self) -> Indices:
        """The cover's layers, in the order in which the first attempt takes them."""
        steps = np.resize(self._course.cycle, self.budget)
        return steps[steps >= TIE_LAYERS] - TIE_LAYERS

    def decode(
        self, syndromes: Words, shots: int, *, posteriors: bool = False, rates: Reals | None = None
    ) -> Outcome:
        """Decode so many bit-sliced shots, with retries. `rates` are those of each shot's mechanisms."""
        if self._refiner and self._refiner.synthesises:
            return self._refiner.synthesised(self, syndromes, shots, rates, posteriors=posteriors)
        outcome = self._decode(
            _Job(self._rows, self._course, self._retries, np.zeros(shots, int)),
            syndromes,
            rates,
            posteriors=posteriors,
        )
        return self._refiner.finish(self, outcome, syndromes, rates) if self._refiner else outcome

    def attempts(
        self, syndromes: Words, numbers: Indices, rates: Reals | None, *, every_posterior: bool = False
    ) -> Outcome:
        """First attempts, or else retries. Those go on until both bases converge, as exact weights need."""
        rows, budget = self._rows, self.retry_budget if numbers.any() else self.budget
        if numbers.any():
            rows = rows._replace(
                observed_checks=np.arange(rows.tested_checks, dtype=np.uint32), observed_parts=self._model.n
            )
        course = self._course._replace(first_budget=budget, retries=0, keeps_solved=every_posterior)
        return self._decode(
            _Job(rows, course, replace(self._retries, count=0, first_budget=budget), numbers),
            syndromes,
            rates,
            posteriors=True,
        )

    def _decode(self, job: _Job, syndromes: Words, rates: Reals | None, *, posteriors: bool) -> Outcome:
        if rates is not None:
            return self._decode_under(job, rates, syndromes, posteriors=posteriors)
        outcome = self._run(job, self._rule, syndromes, None, posteriors=posteriors)
        if posteriors and job.course.keeps_solved:
            outcome.posteriors[outcome.steps == 0] = self._part_priors
        return outcome

    def _decode_under(self, job: _Job, rates: Reals, syndromes: Words, *, posteriors: bool) -> Outcome:
        """A shot's rates also decide how it is tested, so shots that are tested alike are run together."""
        split, arithmetic, shots = self._model.split, self._arithmetic, len(rates)
        chances = split.twins.chances(rates)
        own = arithmetic.of_shots(chances, with_typical=bool(self._retries.count))
        priors = np.column_stack(
            [
                np.take(own.priors, self._places.mixed, axis=1),
                pure_priors(own.priors, self._places.pure, arithmetic),
                _memory_caps(own.typical),
            ]
        )
        rule = self._rule._replace(saturates=_saturates(self._model, arithmetic, own.priors))
        has_likely = chances.max(axis=1) > 0.5
        strictly = has_likely | (split.tie_strengths(chances) > STRONG_TIES)
        outcome = job.retries.outcome(
            job.retries.blank(shots, self._model.n, arithmetic.dtype, posteriors=posteriors)
        )
        for likely, strict in ((False, False), (False, True), (True, True)):
            if (alike := np.flatnonzero((has_likely == likely) & (strictly == strict))).size:
                course = job.course._replace(
                    strict_steps=self._strict_share() if strict else 0, skips_clean=not likely
                )
                theirs = bitslices.take(syndromes, alike)
                own_job = job._replace(course=course, numbers=job.numbers[alike])
                outcome.take_everything(
                    alike, self._run(own_job, rule, theirs, priors[alike], posteriors=posteriors)
                )
        for shot in np.flatnonzero(outcome.steps == 0) if posteriors and job.course.keeps_solved else ():
            exact = Arithmetic(self._mechanisms, chances[shot], self._settings, wide=True)
            outcome.posteriors[shot] = exact.priors_of(split.part_chances(rates[shot]))
        return outcome

    def _run(
        self, job: _Job, rule: MinSum, syndromes: Words, priors: Numbers | None, *, posteriors: bool
    ) -> Outcome:
        shots = len(job.numbers)
        answers = job.retries.blank(
            shots, len(self._rows.tie_parts), self._arithmetic.dtype, posteriors=posteriors
        )
        run_cycles(job.rows, rule, job.course, syndromes, job.numbers, answers, self._width, priors)
        outcome = job.retries.outcome(answers)
        if self._retries.first_budget < self.budget:
            outcome.cut_short = ~outcome.converged
        # An answer that came after the step limit has taken the place of the first attempt's correction.
        if (late := np.flatnonzero(~outcome.converged & (answers.attempts[0] != NO_ATTEMPT))).size:
            once = _Job(
                job.rows, job.course._replace(retries=0), replace(job.retries, count=0), job.numbers[late]
            )
            theirs, own = bitslices.take(syndromes, late), None if priors is None else priors[late]
            first = self._run(once, rule, theirs, own, posteriors=posteriors)
            outcome.take_corrections(late, first, np.arange(len(late)))
        # A first attempt that missed the strict test may still stand, and still give the observed syndrome.
        if job.course.strict_steps and not outcome.converged.all():
            missed = (
                bitslices.parities(self._observed_rows, outcome.corrections)
                ^ syndromes[:, self._rows.observed_checks]
            )
            outcome.converged = ~bitslices.any_set(missed, shots)
        return outcome


def _saturates(model: PartModel, arithmetic: Arithmetic, priors: Numbers) -> bool:
    """Whether a part's rows and memory, or a mechanism's prior and tie, can add up beyond the cap."""
    if not arithmetic.fixed:
        return False
    cap = int(arithmetic.message_cap)
    of_a_part = (int(column_weights(model.hx).max()) + 1) * cap + int(arithmetic.typical)
    return max(of_a_part, int(np.abs(priors).max()) + cap) > arithmetic.posterior_cap


def _memory_caps(typical: Numbers) -> Numbers:
    return (_MEMORY_CAP * typical.astype(float)).astype(typical.dtype)


def _budget(schedule: Schedule, settings: Settings, usual: int) -> int:
    iterations = settings.iterations or usual
    steps = iterations * schedule.k // schedule.t + iterations * TIE_LAYERS
    return min(steps, settings.max_steps or steps)


def _cycle(schedule: Schedule, seed: int) -> Indices:
    """Whole passes of the cover's layers, with the tie layers before each k/t of them."""
    passes = -(-CYCLE_ITERATIONS // schedule.t)
    layers = schedule.order(subseed(seed, 0), passes * schedule.k).astype(np.int64) + TIE_LAYERS
    iteration_starts = np.arange(passes * schedule.t) * schedule.k // schedule.t
    return np.insert(
        layers, iteration_starts.repeat(TIE_LAYERS), np.tile(np.arange(TIE_LAYERS), len(iteration_starts))
    )
