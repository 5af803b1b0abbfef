"""Which cover decodes best within a budget of layer steps?"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ...codes import SIDES, CodeLike, Model, Side, load
from ...layering import Cover, LayerSequence
from ...support import InputError, one_of, subseed, whole
from ..decoder import Decoder
from ..options.choices import NoiseName
from ..options.settings import PAPER, Settings, SettingsLike, as_settings
from ..random_streams import RandomStream
from .counts.point import Point
from .simulator import simulate

SIGNIFICANCE = 0.05

_CANDIDATES, _THINNING = 64, 4
"""The sequences tried, and the factor by which each round thins them."""

_ENOUGH_TO_CHOOSE = 30
"""With fewer failures, sequences cannot be told apart."""


@dataclass(frozen=True)
class SequenceTrial:
    """A chosen sequence of layers, measured on shots that played no part in choosing it.

    Attributes:
        seed: Its `Settings.sequence`.
        point: Its counts.
        average: Those of many sequences, on the same shots.
    """

    seed: int
    point: Point
    average: Point

    @property
    def confirmed(self) -> bool:
        """Whether it fails significantly less often than the average sequence."""
        return self.point.rate < self.average.rate and self.point.p_value(self.average) < SIGNIFICANCE

    def __str__(self) -> str:
        if not self.confirmed:
            return "No sequence of its layers was significantly better than the average one on fresh shots."
        return (
            f"On fresh shots, sequence {self.seed} fails at {self.point.rate:.2e}, and the average one at "
            f"{self.average.rate:.2e}."
        )


@dataclass(frozen=True)
class Recommendation:
    """The cover that `recommend` chose, and the evidence for that choice.

    Attributes:
        cover: The cover that is recommended.
        points: The counts of each cover, in the order given.
        significant: Whether `cover` beat every other one.
        explanation: Why, in a sentence or two.
        sequence: The best sequence found for that cover. If it is confirmed, `cover.record` has it, and saves
            it.
    """

    cover: Cover
    points: tuple[Point, ...]
    significant: bool
    explanation: str
    sequence: SequenceTrial | None = None


def recommend(
    code: CodeLike,
    covers: Sequence[Cover],
    *,
    p: float | None = None,
    steps: int,
    shots: int = 200_000,
    max_failures: int | None = 2000,
    checks: Side = "x",
    model: Model | None = None,
    settings: SettingsLike = PAPER,
    one_order: bool = False,
    progress: Callable[[Point], None] | None = None,
) -> Recommendation:
    """Simulate covers on the same shots, within a budget of layer steps.

    Of those not significantly worse than the best, the one with the fewest layers is recommended. Then
    the best of many sequences of its layers is picked, and kept if fresh shots confirm it.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        covers: The candidates.
        p: The physical error rate. An error model has its own.
        steps: The layer steps after which a shot is given up.
        shots: The most shots for each cover.
        max_failures: A cover is stopped sooner at this many failures.
        checks: "x" for H_X, or "z" for H_Z.
        model: For a circuit, "full", "basis" or "split". Default: the cover's, or "full".
        settings: Layered, and without retries.
        one_order: Compare the covers in the one sequence of the seed, and pick no other.
        progress: Called with the counts so far.

    Returns:
        The choice, and the evidence.

    Raises:
        InputError: There is no cover, or an argument cannot be used.
    """
    settings = as_settings(settings)
    if not covers or settings.schedule != "layered" or settings.retries or settings.preset:
        raise InputError("a recommendation needs one or more covers, the layered schedule and no retries")
    code = load(code, model=model)
    noise: NoiseName | None = None if one_of(checks, "checks", SIDES) == "x" else "x"
    steps = whole(steps, "the budget of layer steps", 1, 10**6)
    settings = replace(settings, iterations=steps, max_steps=steps)

    def measure(cover: Cover, how: Settings, most: int, enough: int | None = None) -> Point:
        [point] = simulate(
            code,
            cover,
            p=p,
            shots=most,
            max_failures=enough,
            noise=noise,
            settings=how,
            one_order=one_order,
            progress=progress,
        )
        if point.interrupted:
            raise KeyboardInterrupt
        return point

    points = [measure(cover, settings, shots, max_failures) for cover in covers]
    best = min(points, key=lambda point: point.rate)
    # The best was picked from all pairs, so the level is shared among them (Bonferroni).
    level = SIGNIFICANCE / max(1, len(covers) * (len(covers) - 1) // 2)
    tied = [cover for cover, point in zip(covers, points, strict=True) if best.p_value(point) > level]
    choice = min(tied, key=lambda cover: cover.k)
    if len(covers) == 1:
        reason = "it is the only one"
    elif len(tied) == 1:
        reason = "it fails significantly less often than every other"
    else:
        others = ", ".join(str(cover) for cover in tied if cover is not choice)
        reason = f"the difference from {others} is not significant, and it has the fewest layers to store"
    explanation = f"Within {steps} layer steps, use the {choice} cover: {reason}."
    significant = len(tied) == 1 < len(covers)
    chosen = next(point for cover, point in zip(covers, points, strict=True) if cover is choice)
    if chosen.one_order or chosen.failures < _ENOUGH_TO_CHOOSE:
        return Recommendation(choice, tuple(points), significant, explanation)
    trial = _best_sequence(partial(measure, choice), settings, chosen.shots)
    if trial.confirmed:
        decoder = Decoder(code, choice, p, checks=checks, settings=replace(settings, sequence=trial.seed))
        saved = LayerSequence(trial.seed, decoder.first_order())
        choice = Cover(choice.layers, choice.t, replace((decoder.cover or choice).record, sequence=saved))
    return Recommendation(choice, tuple(points), significant, f"{explanation} {trial}", trial)


def _best_sequence(
    measure: Callable[[Settings, int], Point], settings: Settings, shots: int
) -> SequenceTrial:
    """Rounds of ever fewer sequences on ever more shots.

    The winner was lucky too, so it is measured afresh.
    """
    seeds = [
        subseed(RandomStream.CANDIDATE_SEQUENCES.of(settings.seed), index) >> 32
        for index in range(_CANDIDATES)
    ]
    for round_number in itertools.count(1):
        fresh = replace(
            settings, seed=subseed(RandomStream.RECOMMENDATION_ROUNDS.of(settings.seed), round_number)
        )
        if len(seeds) == 1:
            break
        each = max(1, 2 * shots // len(seeds))
        rates = {seed: measure(replace(fresh, sequence=seed), each).rate for seed in seeds}
        seeds = sorted(seeds, key=rates.__getitem__)[: max(1, len(seeds) // _THINNING)]
    return SequenceTrial(seeds[0], measure(replace(fresh, sequence=seeds[0]), shots), measure(fresh, shots))
