"""Error rates by Monte Carlo simulation."""

import contextlib
import math
import os
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from ...codes import Code, CodeLike, Model, binary_rows, check_array_name, load_array
from ...layering import Cover
from ...support import Clock, InputError, InputWarning, PathLike, WriteError, check_writable, located, whole
from ..choices import NoiseName
from ..decoder import working_bytes
from ..plan import Plan, load_for, make_plan
from ..problems.resolving import resolve
from ..problems.stating import StatedNoise
from ..settings import PAPER, Settings, SettingsLike, as_settings
from .cluster import cluster
from .counts import results_file
from .counts.point import Point
from .counts.results_file import ResultsFile
from .counts.setup import RESULTS_VERSION, Setup, as_version_1, without
from .experiment import Chunk, Experiment
from .recorder import Recorder
from .workers import threads


class UnsavedResultsError(WriteError):
    """A file could not be added to, as on a full disk. `points` are the counts so far."""

    def __init__(self, message: str, points: Sequence[Point] = ()) -> None:
        super().__init__(message)
        self.points = list(points)


def simulate(
    code: CodeLike,
    cover: Cover | None = None,
    *,
    p: ArrayLike | None = None,
    priors: ArrayLike | None = None,
    shots: int,
    max_failures: int | None = None,
    noise: NoiseName | None = None,
    pauli: ArrayLike | None = None,
    erasure: ArrayLike | None = None,
    model: Model | None = None,
    cover_z: Cover | None = None,
    settings: SettingsLike = PAPER,
    one_order: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    results: PathLike | None = None,
    save_failures: PathLike | None = None,
    progress: Callable[[Point], None] | None = None,
    activity: Callable[[Point, str], None] | None = None,
) -> list[Point]:
    """Error rates by Monte Carlo. The counts depend on the seed, and not on the workers or the CPU.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: For the matrix that decodes the noise; H_X if both do. Without it, one is searched.
        p: One physical error rate, or several. An error model has its own.
        priors: In place of `p`, an error rate for each qubit, bit or mechanism; or those of X, Y and Z, of
            shape (qubits, 3).
        shots: The most shots at each p.
        max_failures: A point ends sooner, with the chunk of shots that reaches this many.
        noise: On a CSS code, "z" (the default) is decoded on H_X, "x" on H_Z, and "depolarising" on both.
            On a stabiliser code the default is "depolarising".
        pauli: In place of `noise`, the shares of X, Y and Z in p, on any scale.
        erasure: The chance that a qubit is replaced by a random state, which the decoder is told. With
            several, each is run at each p.
        model: As for `codes.load`. On a CSS code, "split" decodes both parts of depolarising noise together.
        cover_z: The cover of H_Z, for depolarising noise.
        settings: How to decode. With a window, a circuit's long loops are not written out.
        one_order: Keep one sequence of layers for all shots, as one piece of hardware would. By default the
            rate is the mean over many. `save_failures`, `settings.sequence` and a cover from
            `choose_sequence` imply one.
        workers: Threads. Default: as many as the cores and the memory allow.
        scheduler: The address of a dask scheduler to run on instead.
        results: A CSV to resume from and add to.
        save_failures: A file for the failing errors, of shape (failures, bits).
        progress: Called with the counts so far.
        activity: Called during a long batch of shots, with the counts so far and with how far the batch is.

    Returns:
        One point for each p. After Ctrl-C, what has been counted, the last point marked `interrupted`.

    Raises:
        InputError: An argument or a file cannot be used, or the cluster fails.

    >>> [point] = simulate("bb72", p=0.001, shots=1000)
    >>> point.shots, point.failures
    (1000, 0)
    """
    shots = whole(shots, "the number of shots", 1, 2**60)
    enough = math.inf if max_failures is None else whole(max_failures, "the number of failures", 1)
    settings, noises = as_settings(settings), StatedNoise(noise, None, priors, pauli).swept(p, erasure)
    if save_failures is not None:
        check_writable(save_failures)
        check_array_name(save_failures, None, None)
        if len(noises) > 1:
            raise InputError(
                "failing errors are saved for one p at a time, since they are replayed at that p"
            )
    points, clock = list[Point](), Clock(math.inf)
    with contextlib.ExitStack() as stack:
        file = None if results is None else stack.enter_context(results_file.opened(results))
        # Errors that are given a rate or saved are numbered, so their circuit is written out.
        in_rounds = settings.window is not None and priors is None and save_failures is None
        code = load_for(code, cover, model, in_rounds=in_rounds)
        memory = working_bytes(code.source)
        pool = stack.enter_context(threads(workers, memory) if scheduler is None else cluster(scheduler))
        plans = _plans(code, noises, cover, cover_z, settings, workers)
        stack.enter_context(clock.stopping_on_interrupt())
        for plan in plans:
            experiment = Experiment(plan)
            _choose_orders(experiment, one_order or save_failures is not None or plan.has_one_sequence, file)
            _warn_of_earlier_revision(experiment.blank, file)
            recorder = Recorder(experiment, file, save_failures)
            waiting = partial(_tell_activity, activity, experiment, recorder)
            chunks = pool.results(experiment, recorder.total.shots, shots, recorder.keep, clock, waiting)
            try:
                _count(experiment, chunks, recorder, enough, progress)
            except WriteError as error:
                raise UnsavedResultsError(str(error), [*points, recorder.total]) from None
            points.append(replace(recorder.total, interrupted=clock.interrupted))
            if clock.interrupted:
                break
    return points


def _plans(
    code: Code,
    noises: list[StatedNoise],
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


def _count(
    experiment: Experiment,
    chunks: Generator[Chunk, None, None],
    recorder: Recorder,
    enough: float,
    progress: Callable[[Point], None] | None,
) -> None:
    """Record chunks until there are `enough` failures, or no more chunks."""
    try:
        while recorder.total.failures < enough and (chunk := next(chunks, None)):
            recorder.add(*chunk)
            if progress:
                progress(recorder.total)
    finally:
        chunks.close()
        experiment.subject.abandon()
        recorder.save()


def _tell_activity(
    activity: Callable[[Point, str], None] | None, experiment: Experiment, recorder: Recorder
) -> None:
    if activity and experiment.subject.activity:
        activity(recorder.total, experiment.subject.activity)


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


def replay(
    code: CodeLike,
    cover: Cover | None = None,
    *,
    errors: ArrayLike | PathLike,
    p: ArrayLike | None = None,
    priors: ArrayLike | None = None,
    noise: NoiseName | None = None,
    pauli: ArrayLike | None = None,
    erasure: ArrayLike | None = None,
    model: Model | None = None,
    cover_z: Cover | None = None,
    settings: SettingsLike = PAPER,
) -> Point:
    """Judge a decoder on given errors, such as those that `simulate` saved.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: As for `simulate`.
        errors: 0s and 1s of shape (shots, bits), or their file. Under Pauli noise a row is the Z part, then
            the X part. With erasures it goes on with a flag for each qubit.
        p: The error rate that sets the decoder's priors.
        priors: In place of `p`, an error rate for each qubit, bit or mechanism; or those of X, Y and Z, of
            shape (qubits, 3).
        noise: On a CSS code, "z" (the default) is decoded on H_X, "x" on H_Z, and "depolarising" on both.
            On a stabiliser code the default is "depolarising".
        pauli: In place of `noise`, the shares of X, Y and Z in p, on any scale.
        erasure: The chance that a qubit is replaced by a random state, which the decoder is told.
        model: As for `codes.load`. On a CSS code, "split" decodes both parts of depolarising noise together.
        cover_z: The cover of H_Z, for depolarising noise.
        settings: How to decode.

    Returns:
        The counts.

    Raises:
        InputError: The shape is wrong, or an argument cannot be used.
    """
    noises = StatedNoise(noise, None, priors, pauli).swept(p, erasure)
    if len(noises) != 1:
        raise InputError("errors are replayed at one p")
    [plan] = _plans(load_for(code, cover, model), noises, cover, cover_z, as_settings(settings))
    experiment = Experiment(plan)
    if isinstance(errors, str | os.PathLike):
        errors = load_array(errors, experiment.columns)
    with located("errors"):
        point = experiment.judge(binary_rows(errors, experiment.columns))
    return replace(point, setup={**point.setup, "replayed": True})
