"""A *point*: the counts of one decoder at one error rate. Points of one setup merge by addition."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Self, TypeVar

import numpy as np

from ....support import Indices, InputError
from .per_round import looks_like_guessing, per_qubit, per_round
from .setup import Setup, digest_of
from .statistics import Counts, clopper_pearson, effective, p_value

Steps = Counter[int]
"""How many shots took each number of layer steps."""

GAP_STEP = 0.25
"""Gaps are counted in multiples of this, rounded down."""

_COUNTED_DIRECTLY = 2**16
"""Smaller numbers are counted in a table, which is far quicker than sorting them."""


def histogram(values: Indices) -> Counter[int]:
    """How often each value occurs."""
    if values.size and values.max() < _COUNTED_DIRECTLY:
        counts = np.bincount(values)
        distinct, counts = np.flatnonzero(counts), counts[counts > 0]
    else:
        distinct, counts = np.unique(values, return_counts=True)
    return Counter(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))


@dataclass(frozen=True)
class Cost:
    """A summary of the layer steps that shots or rounds took.

    Attributes:
        mean: The mean number of steps.
        tail: The 99.9th percentile.
        worst: The largest value that was seen.
        limit: The most steps that the settings allow.
    """

    mean: float
    tail: int
    worst: int
    limit: int

    @classmethod
    def of(cls, steps: Steps, limit: int) -> "Cost":
        """Summarise a histogram of `steps`, given the `limit` on them."""
        shots, above, tail = steps.total(), 0, 0
        for tail in sorted(steps, reverse=True):
            above += steps[tail]
            if 1000 * above > shots:
                break
        mean = sum(n * count for n, count in steps.items()) / max(shots, 1)
        return cls(mean, tail, max(steps, default=0), limit)


@dataclass(frozen=True)
class Point:
    """The counts of one decoder at one physical error rate.

    A shot counts as one failure, however many logical qubits are wrong.

    Attributes:
        setup: JSON data naming everything that the counts depend on. Points of one setup add with `+`.
        label: The decoder, in words.
        not_converged: Shots whose correction misses the syndrome.
        logical: Shots that converged to a correction that flips an observable.
        solved_steps: How many successful shots took each number of layer steps.
        failed_steps: How many failed shots took each number of layer steps.
        side_by_side_steps: The same for all shots, with their retries at once. Empty without retries.
        seconds: The workers' time, added up.
        interrupted: Whether Ctrl-C ended the run.
        group_shots: The shots in each group of sequences. Empty if all shots shared one sequence.
        group_failures: The failures in each group.
        first_shot: The number of the first shot, if the shots are a known stretch of a run.
        round_steps: With windows, how many rounds took each number of layer steps. A window's steps are
            shared among the rounds that it commits, and rounded up.
        parameters: The code's, such as "[[72,12]]"; empty for a circuit, or if its file does not say.
        finished: Shots that no attempt solved, and that ordered statistics completed. Hardware would count
            them as not converged.
        finished_failures: Those of them that are among the `logical` failures.
        solved_gaps: Under synthesis, how many successful shots had each gap, in whole quarters.
        failed_gaps: The same for the failed shots.
        distance_bounds: The proved bounds on the distance under this noise, or None. They are searched for
            only when a run is saved.
    """

    setup: Setup
    label: str
    not_converged: int = 0
    logical: int = 0
    solved_steps: Steps = field(default_factory=Counter, repr=False)
    failed_steps: Steps = field(default_factory=Counter, repr=False)
    side_by_side_steps: Steps = field(default_factory=Counter, repr=False)
    seconds: float = field(default=0.0, compare=False)
    interrupted: bool = field(default=False, compare=False)
    group_shots: Counter[int] = field(default_factory=Counter, repr=False)
    group_failures: Counter[int] = field(default_factory=Counter, repr=False)
    first_shot: int | None = field(default=None, compare=False, repr=False)
    round_steps: Steps = field(default_factory=Counter, repr=False)
    parameters: str = field(default="", compare=False)
    finished: int = 0
    finished_failures: int = 0
    solved_gaps: Counter[int] = field(default_factory=Counter, repr=False)
    failed_gaps: Counter[int] = field(default_factory=Counter, repr=False)
    distance_bounds: tuple[int, int] | None = field(default=None, compare=False)

    @property
    def p(self) -> float | None:
        """The physical error rate; None for an error model, which has its own."""
        return self.setup["p"]

    def at(self, p: float) -> Self:
        """A copy of a circuit's point that is plotted at `p`, since a circuit does not say what its p is."""
        return replace(self, setup={**self.setup, "p": p})

    @property
    def identity(self) -> str:
        """The SHA-256 of `setup`, which is the point's `strong_id` in a results file."""
        return digest_of(self.setup)

    @property
    def failures(self) -> int:
        """The number of shots that did not converge, or that converged to a logical error."""
        return self.not_converged + self.logical

    @property
    def shots(self) -> int:
        """The number of shots that were counted."""
        return self.solved_steps.total() + self.failures

    @property
    def rate(self) -> float:
        """The logical error rate per shot, or NaN if there are no shots."""
        return self.failures / self.shots if self.shots else math.nan

    @property
    def rounds(self) -> int | None:
        """With windows, the rounds of detectors in a shot; otherwise None."""
        return self.setup.get("rounds")

    @property
    def memory_rounds(self) -> int | None:
        """The number of rounds before the final readout, or None if it is not known.

        It is known with a window, and for a circuit that was made from a code.
        """
        return self.setup.get("memory_rounds", None if self.rounds is None else max(1, self.rounds - 1))

    @property
    def rate_per_round(self) -> float:
        """The logical error rate per round that gives `rate`, or NaN if `memory_rounds` is None.

        If `is_saturated`, this is only a lower bound.
        """
        return self._per_round(self.interval[0] if self.is_saturated else self.rate)

    @property
    def rate_per_round_per_qubit(self) -> float:
        """The logical error rate per round and logical qubit, as if the qubits failed independently."""
        return per_qubit(self.rate_per_round, self._observables)

    @property
    def interval_per_round(self) -> tuple[float, float]:
        """The 95% interval of `rate_per_round`."""
        low, high = self.interval
        return self._per_round(low), 1.0 if self.is_saturated else self._per_round(high)

    @property
    def is_saturated(self) -> bool:
        """Whether the shots fail as often as guessing would, and so cannot tell how often a round fails."""
        if self.memory_rounds is None or not self.failures:
            return False
        return looks_like_guessing(
            self.effective_counts, self.not_converged / self.failures, self._observables
        )

    @property
    def _observables(self) -> int:
        return self.setup.get("observables", 1)

    def _per_round(self, rate: float) -> float:
        if self.memory_rounds is None or math.isnan(rate):
            return math.nan
        stuck = rate * self.not_converged / self.failures if self.failures else 0.0
        return per_round(rate, stuck, self.memory_rounds, self._observables)

    @property
    def cost_per_round(self) -> Cost | None:
        """The layer steps per round with the retries one after another, or None without a window."""
        if self.rounds is None:
            return None
        seen, of_a_window = Cost.of(self.round_steps, 0), self.cost.limit // self.setup["windows"]
        limit = max(seen.worst, -(-of_a_window // min(self.setup["commit"], self.rounds)))
        return replace(seen, mean=self.mean_steps / self.rounds, limit=limit)

    @property
    def fractional_layers(self) -> Fraction | None:
        """The k/t of the decoder's cover, or None if it has no cover."""
        k, t = self.setup["k"], self.setup["t"]
        return Fraction(k, t) if k and t else None

    @property
    def one_order(self) -> bool:
        """Whether the rate is that of one sequence of layers, and not the mean over many."""
        return self.setup.get("orders", "one") == "one"

    @property
    def has_gaps(self) -> bool:
        """Whether every shot was counted with its gap."""
        return 0 < self.shots == self.solved_gaps.total() + self.failed_gaps.total()

    @property
    def has_searched_gaps(self) -> bool:
        """Whether its complementary gaps were searched for. If not, they are rough, and mostly too large."""
        return self.has_gaps and "gaps" in self.setup

    @property
    def is_of_peer(self) -> bool:
        """Whether the shots were decoded by another library, which counts no layer steps."""
        return "peer" in self.setup

    @property
    def only_convergence(self) -> bool:
        """Whether there is no observable, so that a shot fails only by not converging."""
        return self.setup.get("observables") == 0

    @property
    def effective_counts(self) -> Counts:
        """The numbers of independent failures and shots that would tell as much as these counts do.

        They are smaller than the counts, because shots that share a sequence of layers tend to fail alike.
        """
        groups = [Counts(self.group_failures[group], shots) for group, shots in self.group_shots.items()]
        return effective(Counts(self.failures, self.shots), groups)

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of the rate: Clopper and Pearson's, widened by the spread among sequences."""
        return clopper_pearson(self.effective_counts)

    def p_value(self, other: Self) -> float:
        """The chance of so large a difference from the `other` point, if their true rates are equal."""
        return p_value(self.effective_counts, other.effective_counts)

    @property
    def cost(self) -> Cost:
        """The layer steps of a shot, with the retries one after another."""
        return Cost.of(self.solved_steps + self.failed_steps, self._most_steps(self.setup["retries"]))

    @property
    def side_by_side_cost(self) -> Cost:
        """The layer steps of a shot with all retries at once, each on a decoder of its own."""
        return Cost.of(self.side_by_side_steps, self._most_steps(1)) if self.setup["retries"] else self.cost

    def _most_steps(self, retries: int) -> int:
        budget = self.setup["budget"]
        most = budget + retries * self.setup.get("retry_budget", budget)
        return min(most, self.setup.get("step_limit", most)) * self.setup.get("windows", 1)

    @property
    def mean_steps(self) -> float:
        """The mean number of layer steps per shot."""
        return self.cost.mean

    def __add__(self, other: Self) -> Self:
        """The counts of both. Shots that both hold count once."""
        if self.setup != other.setup:
            raise InputError("results of different settings cannot be added")
        if not self.shots or not other.shots:
            return self if self.shots else other
        if self.first_shot is None or other.first_shot is None:
            return with_counts_of(self, other, first_shot=None)
        (start, stop, early), (later_start, later_stop, late) = sorted(
            (
                (first, first + point.shots, point)
                for first, point in ((self.first_shot, self), (other.first_shot, other))
            ),
            key=lambda span: (span[0], -span[1]),
        )
        if later_stop <= stop:
            return early
        if later_start < stop:
            raise InputError("these results share some of their shots, and so cannot be added")
        return with_counts_of(early, late, first_shot=start if later_start == stop else None)


_Counted = TypeVar("_Counted", bound=Point)
_ADDED = (
    "not_converged",
    "logical",
    "solved_steps",
    "failed_steps",
    "side_by_side_steps",
    "seconds",
    "group_shots",
    "group_failures",
    "round_steps",
    "finished",
    "finished_failures",
    "solved_gaps",
    "failed_gaps",
)


def with_counts_of(point: _Counted, other: Point, first_shot: int | None) -> _Counted:
    """`point` with another's counts added, which must be of other shots."""
    sums = {name: getattr(point, name) + getattr(other, name) for name in _ADDED}
    of_code = {
        name: getattr(point, name) or getattr(other, name) for name in ("parameters", "distance_bounds")
    }
    return replace(point, first_shot=first_shot, **of_code, **sums)
