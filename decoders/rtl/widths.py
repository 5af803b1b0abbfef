"""The narrowest messages and posteriors that lose nothing, and what each width costs in LUTs."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...codes import CodeLike, Model
from ...layering import Cover
from ...support import InputError, option, subseed
from ..engines.factory import blueprint_of
from ..options.defaults import POSTERIOR_ROOM
from ..options.settings import Settings, SettingsLike, as_settings
from ..planning.plan import make_plan
from ..planning.request import Request
from ..problems.stating import StatedNoise
from ..simulation.counts.point import Point
from ..simulation.simulator import simulate
from .design import Design
from .exact import check_design_size, exact_settings, holds_its_priors
from .measuring.estimate import estimated_luts

USUAL_WIDTHS = tuple(
    (bits, bits + room) for bits in range(4, 10) for room in (POSTERIOR_ROOM, POSTERIOR_ROOM + 1)
)
"""Messages and posteriors. With less room between them, shots stall."""

LEAST_FAILURES = 30
"""With fewer at the widest numbers, the shots tell too little for any width to be named."""

_MORE_STEPS = 1.1
"""A width that takes over so many times the steps loses time."""


class Width(NamedTuple):
    """One pair of widths that `sweep_widths` tried.

    It has the `message_bits` and `posterior_bits`, the estimated `luts`, and the simulated `point`.
    """

    message_bits: int
    posterior_bits: int
    luts: int
    point: Point


@dataclass(frozen=True)
class WidthSweep:
    """Hardware's decoder at several widths, on the same shots.

    A width *loses nothing* if it fails within one standard error of the widest and takes at most a tenth more
    steps, and does so again, within two standard errors, on fresh shots.

    Attributes:
        widths: By rising LUTs. Those that cannot hold the priors are left out.
        narrowest: The one of fewest LUTs that loses nothing. None if there were too few failures to tell, or
            after Ctrl-C.
        afresh: Its point and the widest's on the fresh shots; empty unless it is narrower than the widest.
    """

    widths: tuple[Width, ...]
    narrowest: Width | None
    afresh: tuple[Point, ...] = ()

    @property
    def widest(self) -> Width:
        """The widest pair of widths, with which the others are compared."""
        return max(self.widths, key=lambda width: (width.message_bits, width.posterior_bits))


def sweep_widths(
    code: CodeLike,
    cover: Cover | None = None,
    *,
    p: float | None = None,
    shots: int,
    widths: Iterable[tuple[int, int]] = USUAL_WIDTHS,
    model: Model | None = None,
    settings: SettingsLike = None,
    workers: int | None = None,
) -> WidthSweep:
    """Simulate the decoder of `generate_rtl` at several widths, and name the narrowest that loses nothing.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: The layers. Without it, some are searched.
        p: The physical error rate. An error model has its own.
        shots: The number of shots for each width.
        widths: The bits of a message and of a posterior. Default: 4 to 9, and two or three more.
        model: For a circuit, "full" or "basis". Default: the cover's, or "full".
        settings: As for `generate_rtl`, apart from the widths.
        workers: The number of threads. Default: as many as the cores and the memory allow.

    Returns:
        Each width's failures and estimated LUTs, and the choice.

    Raises:
        InputError: Hardware cannot have these settings, or no width holds the priors.
    """
    settings = Settings(arithmetic="fixed") if settings is None else as_settings(settings)
    code = Request(code, cover=cover, model=model).loaded()

    def run(layers: Cover | None, own: Settings) -> Point:
        return simulate(code, layers, p=p, shots=shots, settings=own, one_order=True, workers=workers)[0]

    return judge_widths(Request(code, StatedNoise(None, p), settings, cover), widths, run)


def judge_widths(
    request: Request,
    widths: Iterable[tuple[int, int]],
    run: Callable[[Cover | None, Settings], Point],
) -> WidthSweep:
    """The sweep of a request's decoder, in which `run` simulates one width of it."""
    code = request.loaded()
    request = replace(request, code=code, model=None, settings=exact_settings(code, request.settings))
    plan = make_plan(request).with_its_sequence_named()
    settings, cover = replace(request.settings, sequence=plan.settings.sequence), plan.decoder.cover
    measured = []
    for own, luts in _estimated(replace(request, settings=settings, cover=cover), widths):
        measured.append(Width(own.message_bits, own.posterior_bits, luts, run(cover, own)))
        if measured[-1].point.interrupted:
            return WidthSweep(tuple(measured), None)
    if not measured:
        raise InputError(f"none of these widths can hold the priors; give more {option('posterior_bits')}")

    def run_afresh(width: Width, turn: int) -> Point:
        return run(
            cover,
            replace(
                _at(settings, width.message_bits, width.posterior_bits), seed=subseed(settings.seed, turn)
            ),
        )

    return _with_its_choice(
        WidthSweep(tuple(sorted(measured, key=lambda width: width.luts)), None), run_afresh
    )


def _at(settings: Settings, message_bits: int, posterior_bits: int) -> Settings:
    return replace(settings, message_bits=message_bits, posterior_bits=posterior_bits)


def _estimated(request: Request, widths: Iterable[tuple[int, int]]) -> Iterator[tuple[Settings, int]]:
    """Each width that holds the priors, with its LUTs. Under Pauli noise those are of both decoders."""
    for pair in dict.fromkeys(widths):
        own = _at(request.settings, *pair)
        with warnings.catch_warnings(action="ignore"):  # the run itself gives them
            plan = make_plan(replace(request, settings=own), advises=False)
        parts = [(blueprint_of(core.engine), core.cover) for core in plan.cores if core.cover]
        for blueprint, layers in parts:
            check_design_size(blueprint.matrix, layers.t)
        if all(holds_its_priors(blueprint) for blueprint, _ in parts):
            yield (
                own,
                sum(estimated_luts(Design(blueprint, layers, plan.settings)) for blueprint, layers in parts),
            )


def _with_its_choice(sweep: WidthSweep, run_afresh: Callable[[Width, int], Point]) -> WidthSweep:
    widest = sweep.widest
    if widest.point.failures < LEAST_FAILURES:
        return sweep
    for turn, width in enumerate(sweep.widths[: sweep.widths.index(widest)]):
        if _loses_nothing(width.point, widest.point, standard_errors=1):
            afresh = []
            for own in (width, widest):
                afresh.append(run_afresh(own, turn))
                if afresh[-1].interrupted:
                    return replace(sweep, afresh=tuple(afresh))
            if _loses_nothing(*afresh, standard_errors=2):
                return replace(sweep, narrowest=width, afresh=tuple(afresh))
    return replace(sweep, narrowest=widest)


def _loses_nothing(point: Point, widest: Point, *, standard_errors: int) -> bool:
    most_rate = (widest.failures + standard_errors * math.sqrt(widest.failures)) / widest.shots
    return point.rate <= most_rate and point.mean_steps <= _MORE_STEPS * widest.mean_steps
