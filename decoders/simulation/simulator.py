"""Error rates by Monte Carlo simulation."""

import contextlib
import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...codes import CssCode, ErrorModel, binary_rows, load, probabilities
from ...layering import Cover, default_cover, faults
from ...support import Clock, InputError, InputWarning, PathLike, check_writable, located, one_of, whole
from ..kernel import bitslices
from ..settings import PAPER, Settings
from . import results_file
from .experiment import Experiment
from .point import Point
from .recorder import Recorder
from .workers import cluster, threads

NOISES = ("z", "x", "depolarising")


def simulate(
    code: Any,
    cover: Cover | None = None,
    *,
    p: ArrayLike | None = None,
    shots: int,
    max_failures: int | None = None,
    noise: str = "z",
    cover_z: Cover | None = None,
    settings: Settings = PAPER,
    workers: int | None = None,
    scheduler: str | None = None,
    results: PathLike | None = None,
    save_failures: PathLike | None = None,
    progress: Callable[[Point], None] | None = None,
) -> list[Point]:
    """One point for each `p`. The counts depend on the seed, and not on the workers or the CPU.

    `cover` is for the matrix that decodes the noise: H_X for "z" and H_Z for "x". Depolarising noise uses
    both, and `cover_z` is then for H_Z. A point stops at `shots`, or with the chunk that reaches
    `max_failures`. `results` names a CSV to resume from and add to, and `scheduler` a dask scheduler's
    address. Ctrl-C returns what has been counted, the last point marked `interrupted`.

    >>> [point] = simulate("bb72", p=0.001, shots=1000)
    >>> point.shots, point.failures
    (1000, 0)
    """
    shots = whole(shots, "the number of shots", 1, 2**60)
    enough = math.inf if max_failures is None else whole(max_failures, "the number of failures", 1)
    if save_failures is not None:
        check_writable(save_failures)
        if np.size(0 if p is None else p) > 1:
            raise InputError(
                "failing errors are saved for one p at a time, since they are replayed at that p"
            )
    points, clock = [], Clock(math.inf)
    with contextlib.ExitStack() as stack:
        file = None if results is None else stack.enter_context(results_file.opened(results))
        pool = stack.enter_context(threads(workers) if scheduler is None else cluster(scheduler))
        experiments = _experiments(code, cover, cover_z, p, noise, settings)
        stack.enter_context(clock.stopping_on_interrupt())
        for experiment in experiments:
            recorder = Recorder(experiment, file, save_failures)
            chunks = pool.results(experiment, recorder.total.shots, shots, recorder.keep, clock)
            try:
                while recorder.total.failures < enough and (chunk := next(chunks, None)):
                    recorder.add(*chunk)
                    if progress:
                        progress(recorder.total)
            finally:
                chunks.close()
                recorder.save()
            points.append(replace(recorder.total, interrupted=clock.interrupted))
            if clock.interrupted:
                break
    return points


def replay(
    code: Any,
    cover: Cover | None = None,
    *,
    errors: ArrayLike,
    p: float | None = None,
    noise: str = "z",
    cover_z: Cover | None = None,
    settings: Settings = PAPER,
) -> Point:
    """Judge a decoder on given errors, one a row, such as those that `simulate` saved."""
    if np.size(0 if p is None else p) != 1:
        raise InputError("errors are replayed at one p")
    [experiment] = _experiments(code, cover, cover_z, p, noise, settings)
    with located("errors"):
        rows = binary_rows(errors, experiment.columns)
    parts = np.hsplit(rows, 2 if experiment.blank.setup["noise"] == "depolarising" else 1)
    point = experiment.judge([bitslices.pack(part) for part in parts], len(rows), 0)[0]
    return replace(point, setup={**point.setup, "replayed": True})


def _experiments(
    code: Any, cover: Cover | None, cover_z: Cover | None, p: ArrayLike | None, noise: str, settings: Settings
) -> Iterator[Experiment]:
    """Checks the arguments and finds the covers at once, but makes each experiment only when it is needed."""
    code, noise = (
        load(code),
        one_of("depolarising" if noise == "depolarizing" else noise, "the noise", NOISES),
    )
    if noise != "z" and not isinstance(code, CssCode):
        raise InputError(
            f"{noise} noise needs a CSS code with H_Z, and this is a {code.kind} with one matrix"
        )
    if cover_z is not None and noise != "depolarising":
        raise InputError("a second cover is for depolarising noise only")
    rates: list[float | None]
    if isinstance(code, ErrorModel):
        if p is not None:
            warnings.warn("p is not used: an error model has its own priors", InputWarning, stacklevel=3)
        rates, kind = [None], "error model"
    elif p is None or not np.size(p):
        raise InputError("an error rate p is needed: only a circuit or an error model has its own")
    else:
        rates = list(dict.fromkeys(float(probabilities(rate, 1)[0]) for rate in np.ravel(p)))
        kind = noise if isinstance(code, CssCode) else "bit flips"
    covers = {"z": {"x": cover}, "x": {"z": cover}, "depolarising": {"x": cover, "z": cover_z}}[noise]
    for side in covers:
        code.observables(side)  # refuses a code too large for its logical operators before any search
        if covers[side] is None and settings.schedule == "layered":
            covers[side] = _also_for_hz(code, cover) if side == "z" else None
            covers[side] = covers[side] or default_cover(code, checks=side)
    return (Experiment(code, covers, rate, kind, settings) for rate in rates)


def _also_for_hz(code: Any, cover: Cover | None) -> Cover | None:
    """In many codes the same layers suit both matrices."""
    fits = (
        isinstance(cover, Cover)
        and cover.entries()[1].max() < code.hz.shape[0]
        and not faults(code.hz, cover)
    )
    return Cover(cover.layers, cover.t) if cover and fits else None
