"""What a simulation counts. Results of one setup merge by addition."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...support import InputError

Steps = Counter[int]
"""How many shots took each number of layer steps."""


@dataclass(frozen=True)
class Cost:
    """Layer steps a shot: the mean, the 99.9th percentile, the most seen, and the most possible."""

    mean: float
    tail: int
    worst: int
    limit: int

    @classmethod
    def of(cls, steps: Steps, limit: int) -> "Cost":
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

    `setup` is JSON data naming everything that the counts depend on. `seconds` adds up the workers' time.
    """

    setup: Mapping[str, Any]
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
        return hashlib.sha256(json.dumps(self.setup, sort_keys=True).encode()).hexdigest()

    @property
    def failures(self) -> int:
        return self.not_converged + self.logical

    @property
    def shots(self) -> int:
        return self.solved_steps.total() + self.failures

    @property
    def rate(self) -> float:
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
        return self.cost.mean

    def __add__(self, other: "Point") -> "Point":
        if self.setup != other.setup:
            raise InputError("results of different settings cannot be added")
        added = ("not_converged", "logical", "solved_steps", "failed_steps", "side_by_side_steps", "seconds")
        return replace(self, **{name: getattr(self, name) + getattr(other, name) for name in added})
