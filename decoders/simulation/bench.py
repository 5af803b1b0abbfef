"""A *bench*: the workers, the results file and the clock that some runs share. A run can be taken further."""

import contextlib
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ...codes import Code
from ...layering import Cover
from ...support import Clock, InputWarning, PathLike
from ..choices import Peer
from ..plan import Plan, make_plan
from ..problems.resolving import resolve
from ..problems.stating import StatedNoise
from ..settings import Settings
from .cluster import cluster
from .counts import results_file
from .counts.point import Point
from .counts.results_file import ResultsFile
from .counts.setup import RESULTS_VERSION, Setup, as_version_1, without
from .experiment import Experiment
from .peers.subject import for_peer
from .recorder import Recorder
from .workers import Workers, threads


@dataclass(frozen=True)
class Watchers:
    """Those who are told of the counts: after each chunk, and during a long one with how far it is."""

    progress: Callable[[Point], None] | None = None
    activity: Callable[[Point, str], None] | None = None


@dataclass(frozen=True, eq=False)
class Run:
    """One experiment, and its counts so far."""

    experiment: Experiment
    recorder: Recorder

    @property
    def total(self) -> Point:
        """The counts, with those that the results file held."""
        return self.recorder.total


def plans_of(
    code: Code,
    noises: Sequence[StatedNoise],
    cover: Cover | None,
    cover_z: Cover | None,
    settings: Settings,
    workers: int | None = None,
) -> Iterator[Plan]:
    """Checks the arguments and finds the covers at once, but makes each engine only when it is needed."""
    problems = [resolve(code, noise) for noise in noises]
    problems[0].check_observables()
    plan = make_plan(problems[0], cover, settings, cover_z=cover_z, workers=workers)
    return map(plan.under, problems)


@dataclass(frozen=True, eq=False)
class Bench:
    """`opened` makes one."""

    workers: Workers
    file: ResultsFile | None
    watchers: Watchers
    clock: Clock

    def run_of(self, plan: Plan, one_order: bool, save_failures: PathLike | None = None) -> Run:
        """The run of a plan's decoder, as far as the results file has it."""
        experiment = Experiment.of(plan)
        _choose_orders(experiment, one_order or save_failures is not None or plan.has_one_sequence, self.file)
        _warn_of_earlier_revision(experiment.blank, self.file)
        return Run(experiment, Recorder(experiment, self.file, save_failures))

    def run_of_peer(
        self, code: Code, noise: StatedNoise, peer: Peer, seed: int, save_failures: PathLike | None = None
    ) -> Run:
        """Likewise for another library's decoder."""
        experiment = Experiment.of_peer(resolve(for_peer(code, peer), noise), peer, seed)
        return Run(experiment, Recorder(experiment, self.file, save_failures))

    def advance(self, run: Run, shots: int, enough: float = math.inf) -> None:
        """Count until the run has so many shots or `enough` failures, or until Ctrl-C."""
        waiting, recorder = partial(self._tell_activity, run), run.recorder
        chunks = self.workers.results(
            run.experiment, run.total.shots, shots, recorder.keep, self.clock, waiting
        )
        try:
            while run.total.failures < enough and (chunk := next(chunks, None)):
                recorder.add(*chunk)
                if self.watchers.progress:
                    self.watchers.progress(run.total)
        finally:
            chunks.close()
            if run.total.failures >= enough or run.total.shots < shots:
                run.experiment.subject.abandon()
            recorder.save()

    def _tell_activity(self, run: Run) -> None:
        if self.watchers.activity and run.experiment.subject.activity:
            self.watchers.activity(run.total, run.experiment.subject.activity)


@contextlib.contextmanager
def opened(
    results: PathLike | None, workers: int | None, bytes_each: int, scheduler: str | None, watchers: Watchers
) -> Iterator[Bench]:
    """A bench of threads, or on the cluster of this `scheduler`."""
    with (
        contextlib.nullcontext() if results is None else results_file.opened(results) as file,
        threads(workers, bytes_each) if scheduler is None else cluster(scheduler) as pool,
    ):
        yield Bench(pool, file, watchers, Clock(math.inf))


def _choose_orders(experiment: Experiment, one_order: bool, file: ResultsFile | None) -> None:
    """A run that the first release began goes on as it was, in one order."""
    blank = experiment.blank
    as_released = replace(blank, setup=as_version_1(blank.setup))
    needs_version_2 = (
        blank.setup["model"] != "full"
        or blank.setup["version"] > RESULTS_VERSION
        or blank.only_convergence
        or not {"sequence", "randomness", "answers", "revision", "window"}.isdisjoint(blank.setup)
    )
    if (file is not None and file.is_from_first_release(as_released)) or (one_order and not needs_version_2):
        experiment.blank = as_released
    elif not one_order:
        experiment.average_over_orders()


def _warn_of_earlier_revision(blank: Point, file: ResultsFile | None) -> None:
    if file is None or "revision" not in blank.setup or file.holds(blank):
        return
    first = without(blank.setup, "revision")
    later: list[Setup] = [{**first, "revision": number} for number in range(1, blank.setup["revision"])]
    if any(file.holds(replace(blank, setup=setup)) for setup in (first, as_version_1(first), *later)):
        warnings.warn(
            "the results file holds this run by an earlier release, whose decoder gave other answers here; "
            "those rows are kept, and the count starts again beside them",
            InputWarning,
            stacklevel=3,
        )
