"""The error floor of one decoder: count the small errors, look for heavier cores, and then sample."""

import math
import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...codes import CodeLike, ErrorModel, Model, Side
from ...layering import Cover
from ...support import InputWarning, subseed
from ..decoder import working_bytes
from ..settings import PAPER, Settings
from .cores import Cores
from .counting import Census, checked_weight, count_all, count_connected
from .exploring import Explorer
from .problem import Problem
from .report import MOST_FAILURES, Floor, FloorPoint, WeightCount
from .sampling import Sampler
from .strata import Strata, highest_weight, mean_weight
from .tallies import Tally, estimate
from .trial import Error, lightest_first
from .work import Progress, Work, working

_CONNECTED_SHARE, _ALL_SHARE, _EXPLORING_SHARE = 0.15, 0.3, 0.15
"""The most of the run for connected errors if no weight is asked for, for all errors, and for cores."""

_PRECISION = 0.02
"""Sampling ends early once every interval is within this share of its rate."""

_CURVE_POINTS, _CURVE_IMPORTANCE = 14, 0.01
"""The points of the curve, and how much each counts beside one that was asked for."""

_LEAST_CURVE_SPAN = math.log(10)
"""The curve spans at least this factor in the odds."""


def error_floor(
    code: CodeLike,
    cover: Cover | None = None,
    *,
    p: ArrayLike | None = None,
    priors: ArrayLike | None = None,
    weight: int | None = None,
    checks: Side = "x",
    model: Model | None = None,
    settings: Settings = PAPER,
    time_limit: float = 60,
    effort: float = math.inf,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Floor:
    """Count the small errors that one decoder fails on, and estimate rates far below what sampling reaches.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: The layers. Without it, a layered decoder searches for some.
        p: One physical error rate, or several. The decoder's prior is the lowest. A circuit has its own, and
            without any, a code's errors are only counted. On a stabiliser code the noise is depolarising.
        priors: In place of `p`, an error rate for each bit, or for each mechanism of a circuit.
        weight: Every connected error up to this weight is decoded. Default: as far as the time affords.
        checks: "x" for H_X, or "z" for H_Z.
        model: As for `codes.load`.
        settings: How to decode. The result is for one sequence: `settings.sequence`, the cover's, or the
            seed.
        time_limit: In seconds. The run ends sooner once every interval is within 2%.
        effort: A limit on the work of all threads, in nominal seconds. With it, a seed gives one result.
        workers: Threads. Default: as many as the cores and the memory allow.
        progress: Called with the share of the run that is over, and with what is being done.

    Returns:
        The counts, the errors that fail, and the rates. After Ctrl-C, what was counted so far.

    Raises:
        InputError: An argument cannot be used, or the connected errors up to `weight` are far too many.

    >>> floor = error_floor("rep5", p=0.1)
    >>> floor.smallest_failure, round(floor.points[0].rate, 5)
    (3, 0.00856)
    """
    problem = Problem.of(code, cover, p, priors, checks, model, settings)
    with working(time_limit, effort, workers, working_bytes(problem.code), progress) as work:
        highest = None if weight is None else checked_weight(problem.trial, problem.neighbours, work, weight)
        connected = count_connected(problem.trial, problem.neighbours, work, highest, _CONNECTED_SHARE)
        return floor_from(problem, work, connected)


def floor_from(problem: Problem, work: Work, connected: list[Census]) -> Floor:
    """The rest of the work, once the connected errors are counted."""
    trial, decoder = problem.trial, problem.trial.station.decoder
    every = count_all(trial, work, connected, _ALL_SHARE)
    failing = [error for part in (*every.values(), *connected) for error in part.failing]
    points: list[FloorPoint] = []
    tallies: list[Tally] = []
    if problem.ps:
        explored, waterfall = _explore(problem, work, connected)
        failing += explored
        shifts = [*map(problem.shift, problem.ps), *_curve_shifts(problem, waterfall)]
        strata = Strata(trial.log_odds, highest_weight(trial.log_odds, max(shifts)))
        cores = Cores(failing, trial, strata)
        tallies = _tallies(strata, cores, connected, every)
        sampler = Sampler(trial, strata, cores, tallies, subseed(decoder.settings.seed, -6))
        points = _sample(problem, work, sampler, strata, tallies, shifts)
        failing += sampler.failing
    return Floor(
        weights=tuple(_count(part, every.get(part.weight)) for part in connected),
        points=tuple(points[: len(problem.ps)]),
        curve=tuple(points[len(problem.ps) :]),
        failures=tuple(map(trial.bits_of, lightest_first(failing)[:MOST_FAILURES])),
        neighbours=problem.neighbours.meaning,
        prior=problem.prior,
        depends_on_prior=problem.depends_on_prior,
        settings=replace(decoder.settings, sequence=decoder.settings.sequence_seed),
        name=problem.code.name,
        model=problem.code.matrix_model if isinstance(problem.code, ErrorModel) else None,
        matrix=trial.station.syndrome,
        decoded=sum(tally.decoded for tally in tallies),
        seconds=work.clock.elapsed,
        interrupted=work.clock.interrupted,
        repeatable=_is_repeatable(work),
        qubits=problem.qubits,
    )


def _count(connected: Census, every: Census | None) -> WeightCount:
    of_all = (every.decoded, every.failures) if every and every.complete else (None, None)
    return WeightCount(
        connected.weight,
        connected.decoded,
        connected.failures,
        connected.complete,
        connected.most_steps,
        *of_all,
    )


def _is_repeatable(work: Work) -> bool:
    if not math.isfinite(work.effort) or work.clock.interrupted:
        return False
    lapses = work.clock.lapses + ["the time limit ended the run before its effort did"] * (
        not work.clock.remaining
    )
    if lapses:
        warnings.warn(f"{lapses[0]}, so this result may differ from run to run", InputWarning, stacklevel=4)
    return not lapses


def _explore(problem: Problem, work: Work, connected: list[Census]) -> tuple[list[Error], int]:
    """Cores above the weights that were counted, and a weight in the waterfall."""
    trial, work.activity = problem.trial, "looking for heavier errors that fail"
    explorer = Explorer(trial, problem.neighbours, work, subseed(trial.station.decoder.settings.seed, -5))
    start, end = work.share, work.until(_EXPLORING_SHARE)
    first, second, third = (start + quarters / 4 * (end - start) for quarters in (1, 2, 3))
    sampled, waterfall = explorer.sampled(trial, len(connected) + 1, first)
    grown, _ = explorer.grown(trial, [error for _, error in connected[-1].slowest], second)
    found = grown + explorer.shrunk(trial, sampled, third)
    if work.within(end):
        found += explorer.failing_images(trial, found, end)
    return found, waterfall


def _curve_shifts(problem: Problem, waterfall: int) -> list[float]:
    """From the lowest p that was asked for, up to where errors have about the weight `waterfall`."""
    asked = list(map(problem.shift, problem.ps))
    log_odds = problem.trial.log_odds
    share = min(waterfall / len(log_odds), 0.5)
    top = max(*asked, math.log(share / (1 - share)) - math.log(mean_weight(log_odds, 0) / len(log_odds)))
    return np.linspace(min(*asked, top - _LEAST_CURVE_SPAN), top, _CURVE_POINTS).tolist()


def _tallies(strata: Strata, cores: Cores, connected: list[Census], every: dict[int, Census]) -> list[Tally]:
    tallies = [Tally(cores.mass(weight)) for weight in range(strata.highest + 1)]
    for part in (*connected, *every.values()):
        if part.weight <= strata.highest:
            tally = tallies[part.weight]
            tally.proven = max(
                tally.proven, min(1, math.exp(part.log_failing - strata.log_totals[part.weight]))
            )
            tally.exact = part.complete and every.get(part.weight) is part
    return tallies


def _sample(
    problem: Problem, work: Work, sampler: Sampler, strata: Strata, tallies: list[Tally], shifts: list[float]
) -> list[FloorPoint]:
    """A point for each shift. Those of the p's that were asked for come first."""
    chances, asked = list(map(strata.chances, shifts)), len(problem.ps)
    importance = np.where(np.arange(len(shifts)) < asked, 1, _CURVE_IMPORTANCE)
    work.activity = "sampling each weight"
    while work.within() and not all(tally.exact for tally in tallies):
        sampler.round(work, np.array([own for own, _ in chances]), importance)
        estimates = (estimate(tallies, *own) for own in chances[:asked])
        if all(found.high - found.low <= 2 * _PRECISION * found.rate for found in estimates):
            break
    log_odds = problem.trial.log_odds
    of_curve = map(problem.p_at, shifts[asked:])
    estimates = (estimate(tallies, *own) for own in chances)
    return [
        FloorPoint(
            p,
            found.rate,
            (found.low, found.high),
            found.from_cores,
            found.unseen,
            mean_weight(log_odds, shift),
        )
        for p, shift, found in zip([*problem.ps, *of_curve], shifts, estimates, strict=True)
    ]
