"""Error rates by Monte Carlo simulation."""

import contextlib
import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...codes import (
    Code,
    CodeLike,
    CssCode,
    ErrorModel,
    Model,
    Side,
    StabiliserCode,
    binary_rows,
    check_array_name,
    load,
    load_shortened,
    require_circuit,
    require_matrix,
)
from ...layering import Cover, default_cover, faults, for_cover
from ...support import (
    Clock,
    InputError,
    InputWarning,
    PathLike,
    check_writable,
    located,
    one_of,
    whole,
)
from ..choices import NOISES, Noise
from ..decoder import working_bytes
from ..rehearsals import compile_ahead
from ..settings import PAPER, Settings
from .cluster import cluster
from .counts import results_file
from .counts.point import Point
from .counts.results_file import ResultsFile
from .counts.setup import NoiseKind, as_version_1, without
from .experiment import Experiment
from .noise import error_rates, require_observables
from .recorder import Recorder
from .subjects import BlockSubject, WindowSubject
from .workers import threads


def simulate(
    code: CodeLike,
    cover: Cover | None = None,
    *,
    p: ArrayLike | None = None,
    priors: ArrayLike | None = None,
    shots: int,
    max_failures: int | None = None,
    noise: Noise | None = None,
    model: Model | None = None,
    cover_z: Cover | None = None,
    settings: Settings = PAPER,
    one_order: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    results: PathLike | None = None,
    save_failures: PathLike | None = None,
    progress: Callable[[Point], None] | None = None,
) -> list[Point]:
    """Error rates by Monte Carlo. The counts depend on the seed, and not on the workers or the CPU.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: For the matrix that decodes the noise; H_X if both do. Without it, one is searched.
        p: One physical error rate, or several. An error model has its own.
        priors: In place of `p`, an error rate for each bit, or for each mechanism of a circuit.
        shots: The most shots at each p.
        max_failures: A point ends sooner, with the chunk of shots that reaches this many.
        noise: On a CSS code, "z" (the default) is decoded on H_X, "x" on H_Z, and "depolarising" on both.
            On a stabiliser code the default is "depolarising".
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
    if save_failures is not None:
        check_writable(save_failures)
        check_array_name(save_failures, None, None)
        if np.size(0 if p is None else p) > 1:
            raise InputError(
                "failing errors are saved for one p at a time, since they are replayed at that p"
            )
    one_order = (
        one_order
        or save_failures is not None
        or settings.sequence is not None
        or not settings.draws_at_random
        or _has_chosen_sequence(cover, settings)
    )
    points, clock = [], Clock(math.inf)
    with contextlib.ExitStack() as stack:
        file = None if results is None else stack.enter_context(results_file.opened(results))
        # Errors that are given a rate or saved are numbered, so their circuit is written out.
        in_pieces = settings.window is not None and priors is None and save_failures is None
        code = (load_shortened if in_pieces else load)(code, model=model)
        memory = working_bytes(code.source)
        pool = stack.enter_context(threads(workers, memory) if scheduler is None else cluster(scheduler))
        experiments = _experiments(code, cover, cover_z, p, priors, noise, settings, workers)
        stack.enter_context(clock.stopping_on_interrupt())
        for experiment in experiments:
            _choose_orders(experiment, one_order, file)
            _warn_of_earlier_revision(experiment.blank, file)
            recorder = Recorder(experiment, file, save_failures)
            chunks = pool.results(experiment, recorder.total.shots, shots, recorder.keep, clock)
            try:
                while recorder.total.failures < enough and (chunk := next(chunks, None)):
                    recorder.add(*chunk)
                    if progress:
                        progress(recorder.total)
            finally:
                chunks.close()
                experiment.subject.abandon()
                recorder.save()
            points.append(replace(recorder.total, interrupted=clock.interrupted))
            if clock.interrupted:
                break
    return points


def _has_chosen_sequence(cover: Cover | None, settings: Settings) -> bool:
    saved = cover.record.sequence if isinstance(cover, Cover) and settings.schedule == "layered" else None
    return saved is not None and saved.settings is not None


def _choose_orders(experiment: Experiment, one_order: bool, file: ResultsFile | None) -> None:
    """A run that the first release began goes on as it was, in one order."""
    blank = experiment.blank
    as_released = replace(blank, setup=as_version_1(blank.setup))
    needs_version_2 = (
        blank.setup["model"] != "full"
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
    before = without(blank.setup, "revision")
    if any(file.holds(replace(blank, setup=setup)) for setup in (before, as_version_1(before))):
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
    errors: ArrayLike,
    p: ArrayLike | None = None,
    priors: ArrayLike | None = None,
    noise: Noise | None = None,
    model: Model | None = None,
    cover_z: Cover | None = None,
    settings: Settings = PAPER,
) -> Point:
    """Judge a decoder on given errors, such as those that `simulate` saved.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: As for `simulate`.
        errors: 0s and 1s of shape (shots, bits). Under depolarising noise a row is the Z part, then the
            X part.
        p: The error rate that sets the decoder's priors.
        priors: In place of `p`, an error rate for each bit, or for each mechanism of a circuit.
        noise: On a CSS code, "z" (the default) is decoded on H_X, "x" on H_Z, and "depolarising" on both.
            On a stabiliser code the default is "depolarising".
        model: As for `codes.load`. On a CSS code, "split" decodes both parts of depolarising noise together.
        cover_z: The cover of H_Z, for depolarising noise.
        settings: How to decode.

    Returns:
        The counts.

    Raises:
        InputError: The shape is wrong, or an argument cannot be used.
    """
    if np.size(0 if p is None else p) != 1:
        raise InputError("errors are replayed at one p")
    [experiment] = _experiments(load(code, model=model), cover, cover_z, p, priors, noise, settings)
    with located("errors"):
        point = experiment.judge(binary_rows(errors, experiment.columns))
    return replace(point, setup={**point.setup, "replayed": True})


def _experiments(
    code: Code,
    cover: Cover | None,
    cover_z: Cover | None,
    p: ArrayLike | None,
    priors: ArrayLike | None,
    noise: Noise | None,
    settings: Settings,
    workers: int | None = None,
) -> Iterator[Experiment]:
    """Checks the arguments and finds the covers at once, but makes each experiment only when it is needed."""
    require_matrix(code, "a decoder")
    code, kind = for_cover(code, cover), _kind(code, noise)
    has_two = isinstance(code, CssCode)
    if cover_z is not None and (kind != "depolarising" or not has_two):
        raise InputError("a second cover is for depolarising noise only, on a CSS code")
    if settings.window is not None:
        require_circuit(code)
    rates = error_rates(code, p, priors)
    compile_ahead(code, cover, settings, workers)
    if settings.window is not None:
        require_observables(code, "x")
        subject = WindowSubject(code, cover, None if priors is None else rates[0][1], settings)
        return iter([Experiment(subject, None, kind, code)])
    covers: dict[Side, Cover | None] = {"z" if kind == "x" and has_two else "x": cover}
    if kind == "depolarising" and has_two:
        covers["z"] = cover_z
    for side in covers:
        require_observables(code, side)
        if covers[side] is None and settings.schedule == "layered":
            covers[side] = _also_for_hz(code, cover) if side == "z" else None
            covers[side] = covers[side] or default_cover(code, checks=side)
    subjects = ((common, BlockSubject(code, covers, each, kind, settings)) for common, each in rates)
    return (Experiment(subject, common, kind, code) for common, subject in subjects)


def _kind(code: Code, asked: Noise | None) -> NoiseKind:
    usual: Noise = "depolarising" if isinstance(code, StabiliserCode) else "z"
    noise = usual if asked is None else one_of(asked, "the noise", NOISES)
    if isinstance(code, CssCode | StabiliserCode):
        return "depolarising" if noise == "depolarizing" else noise
    if noise != "z":
        raise InputError(
            f"{noise} noise needs a CSS code with H_Z or a stabiliser code, and this is a {code.kind}"
        )
    return "error model" if isinstance(code, ErrorModel) else "bit flips"


def _also_for_hz(code: Code, cover: Cover | None) -> Cover | None:
    """In many codes the same layers suit both matrices."""
    fits = (
        isinstance(cover, Cover)
        and cover.entries()[1].max() < code.matrix("z").shape[0]
        and not faults(code.matrix("z"), cover)
    )
    return Cover(cover.layers, cover.t) if cover and fits else None
