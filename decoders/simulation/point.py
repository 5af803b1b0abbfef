"""What a simulation counts. Results of one setup merge by addition."""

import hashlib
import json
import math
from collections import Counter
from dataclasses import dataclass, field, replace

from ...support import InputError
from .setup import Setup

Steps = Counter[int]
"""How many shots took each number of layer steps."""


@dataclass(frozen=True)
class Cost:
    """Layer steps a shot.

    Attributes:
        mean: Over all shots.
        tail: The 99.9th percentile.
        worst: The most seen.
        limit: The most possible.
    """

    mean: float
    tail: int
    worst: int
    limit: int

    @classmethod
    def of(cls, steps: Steps, limit: int) -> "Cost":
        """From a histogram of `steps`, and the `limit` on them."""
        shots, above, tail = steps.total(), 0, 0
        for tail in sorted(steps, reverse=True):
            above += steps[tail]
            if 1000 * above > shots:
                break
        mean = sum(n * count for n, count in steps.items()) / max(shots, 1)
        return cls(mean, tail, max(steps, default=0), limit)


@dataclass(frozen=True)
class Point:
    """The counts of one decoder at one error rate. A shot fails once, however many qubits it harms.

    Attributes:
        setup: JSON data naming everything that the counts depend on. Points of one setup add with `+`.
        label: The decoder, in words.
        not_converged: Shots whose correction misses the syndrome.
        logical: Shots that converged to a correction that flips an observable.
        solved_steps: How many successful shots took each number of layer steps.
        failed_steps: Likewise for the failures.
        side_by_side_steps: Likewise for all shots, with their retries at once. Empty without retries.
        seconds: The workers' time, added up.
        interrupted: Whether Ctrl-C ended the run.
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

    @property
    def p(self) -> float | None:
        """The physical error rate; None for an error model, which has its own."""
        return self.setup["p"]

    @property
    def identity(self) -> str:
        """The SHA-256 of `setup`."""
        return hashlib.sha256(json.dumps(self.setup, sort_keys=True).encode()).hexdigest()

    @property
    def failures(self) -> int:
        """The shots that did not converge, or converged wrongly."""
        return self.not_converged + self.logical

    @property
    def shots(self) -> int:
        """The shots counted."""
        return self.solved_steps.total() + self.failures

    @property
    def rate(self) -> float:
        """Failures per shot, or NaN without shots."""
        return self.failures / self.shots if self.shots else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """The exact (Clopper–Pearson) 95% interval of the rate."""
        from scipy.special import betaincinv

        bad, good = self.failures, self.shots - self.failures
        return float(betaincinv(bad, good + 1, 0.025) if bad else 0), float(
            betaincinv(bad + 1, good, 0.975) if good else 1
        )

    @property
    def cost(self) -> Cost:
        """With the retries one after another."""
        return Cost.of(
            self.solved_steps + self.failed_steps, self.setup["budget"] * (1 + self.setup["retries"])
        )

    @property
    def side_by_side_cost(self) -> Cost:
        """With all retries at once, each on a decoder of its own."""
        return (
            Cost.of(self.side_by_side_steps, 2 * self.setup["budget"]) if self.setup["retries"] else self.cost
        )

    @property
    def mean_steps(self) -> float:
        """Layer steps a shot."""
        return self.cost.mean

    def __add__(self, other: "Point") -> "Point":
        if self.setup != other.setup:
            raise InputError("results of different settings cannot be added")
        added = ("not_converged", "logical", "solved_steps", "failed_steps", "side_by_side_steps", "seconds")
        return replace(self, **{name: getattr(self, name) + getattr(other, name) for name in added})
