"""Which cover decodes best within a budget of layer steps?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ...codes import SIDES, CodeLike, Side, load
from ...layering import Cover
from ...support import InputError, one_of, whole
from ..choices import Noise
from ..settings import PAPER, Settings
from .point import Point
from .simulator import simulate

_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Recommendation:
    """Which cover to use.

    Attributes:
        cover: The choice.
        points: The counts of each cover, in the order given.
        significant: Whether `cover` beat every other one.
        explanation: One sentence on why.
    """

    cover: Cover
    points: tuple[Point, ...]
    significant: bool
    explanation: str


def recommend(
    code: CodeLike,
    covers: Sequence[Cover],
    *,
    p: float | None = None,
    steps: int,
    shots: int = 200_000,
    max_failures: int | None = 2000,
    checks: Side = "x",
    settings: Settings = PAPER,
    progress: Callable[[Point], None] | None = None,
) -> Recommendation:
    """Simulate covers on the same shots, within a budget of layer steps.

    Of those not significantly worse than the best, the one with the fewest layers is recommended.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        covers: The candidates.
        p: The physical error rate. An error model has its own.
        steps: The layer steps after which a shot is given up.
        shots: The most shots for each cover.
        max_failures: A cover is stopped sooner at this many failures.
        checks: "x" for H_X, or "z" for H_Z.
        settings: Layered, and without retries.
        progress: Called with the counts so far.

    Returns:
        The choice, and the evidence.

    Raises:
        InputError: There is no cover, or an argument cannot be used.
    """
    if not covers or settings.schedule != "layered" or settings.retries:
        raise InputError("a recommendation needs one or more covers, the layered schedule and no retries")
    code = load(code)
    noise: Noise = "z" if one_of(checks, "checks", SIDES) == "x" else "x"
    steps = whole(steps, "the budget of layer steps", 1, 10**6)
    settings, points = replace(settings, iterations=steps, max_steps=steps), []
    for cover in covers:
        [point] = simulate(
            code,
            cover,
            p=p,
            shots=shots,
            max_failures=max_failures,
            noise=noise,
            settings=settings,
            progress=progress,
        )
        if point.interrupted:
            raise KeyboardInterrupt
        points.append(point)
    best = min(points, key=lambda point: point.rate)
    # The best was picked from all pairs, so the level is shared among them (Bonferroni).
    level = _SIGNIFICANCE / max(1, len(covers) * (len(covers) - 1) // 2)
    tied = [cover for cover, point in zip(covers, points, strict=True) if _p_value(best, point) > level]
    choice = min(tied, key=lambda cover: cover.k)
    if len(covers) == 1:
        reason = "it is the only one"
    elif len(tied) == 1:
        reason = "it fails significantly less often than every other"
    else:
        others = ", ".join(str(cover) for cover in tied if cover is not choice)
        reason = f"the difference from {others} is not significant, and it has the fewest layers to store"
    explanation = f"Within {steps} layer steps, use the {choice} cover: {reason}."
    return Recommendation(choice, tuple(points), len(tied) == 1 < len(covers), explanation)


def _p_value(a: Point, b: Point) -> float:
    """Fisher's exact test. It takes the shots as independent, which errs on the side of "not significant"."""
    from scipy.stats import fisher_exact

    return float(fisher_exact([[point.failures, point.shots - point.failures] for point in (a, b)]).pvalue)
