"""Lower bounds on k/t, each with the witness that proves it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from .constraints import Constraints


@dataclass(frozen=True)
class Weighting:
    """Weighted checks, of which no layer holds more than `capacity`.

    A t-cover carries t times the total weight, so k/t ≥ total / capacity. The kinds differ in how the
    capacity is known: "column" and "clique" checks all conflict; "density" weighs every check by its bits
    (listing none) and a layer holds each bit once; a "subset" needs an exhaustive search.
    """

    kind: str
    total: int
    capacity: int
    checks: tuple[int, ...] = ()
    weights: tuple[int, ...] = ()

    @classmethod
    def of(
        cls, kind: str, checks: Iterable[int], weights: Iterable[int] | None = None, capacity: int = 1
    ) -> "Weighting":
        checks = tuple(map(int, checks))
        weights = (1,) * len(checks) if weights is None else tuple(map(int, weights))
        return cls(kind, sum(weights), int(capacity), checks, weights)

    @property
    def ratio(self) -> Fraction:
        return Fraction(self.total, self.capacity)

    def __str__(self) -> str:
        count = len(self.checks)
        if self.kind == "density":
            return f"the checks hold {self.total} ones and a layer at most {self.capacity}"
        if self.kind != "subset":
            how = "share one bit" if self.kind == "column" else "all conflict with each other"
            return f"{count} checks {how}" if count > 1 else "every check needs a layer"
        if self.total == count:
            return f"no layer holds more than {self.capacity} of a certain {count} checks"
        return f"no layer holds more than weight {self.capacity} of {count} checks that weigh {self.total}"


@dataclass(frozen=True)
class Refutation:
    """An exhaustive search found no t-cover of `checks` in `k` layers or fewer.

    If `sized`, the checks are all of them, and only covers within the balance and width were tried.
    """

    t: int
    k: int
    checks: tuple[int, ...]
    sized: bool = False


@dataclass(frozen=True)
class Witness:
    """Everything known against small covers of a matrix with `checks` checks."""

    checks: int
    constraints: Constraints
    weighting: Weighting
    refutations: tuple[Refutation, ...] = ()

    def _least_of_any_sizes(self, t: int) -> int:
        refuted = [refutation.k + 1 for refutation in self.refutations if refutation.t == t]
        return max(t, math.ceil(t * self.weighting.ratio), *refuted)

    def least_layers(self, t: int) -> int:
        return self.constraints.next_count(t * self.checks, self._least_of_any_sizes(t))

    @property
    def lower_bound(self) -> Fraction | None:
        """The least k/t that is not ruled out, or None if every cover within the constraints is."""
        least = ((t, self.least_layers(t)) for t in self.constraints.ts)
        return min((Fraction(k, t) for t, k in least if self.constraints.allows(t, k)), default=None)

    def verdict(self, reached: Fraction) -> str:
        """Why no cover is better than k/t = `reached`, or what gap remains."""
        bound, limits = self.lower_bound, self.constraints
        if bound is None or bound == reached:
            return f"Optimal: no cover with {limits} is below {reached}, because {self}."
        gap = float(reached - bound)
        return f"Not proven optimal: a gap of {gap:.3g} remains to the bound {bound} for {limits} ({self})."

    def __str__(self) -> str:
        ratio, limits = self.weighting.ratio, self.constraints
        reasons = [
            f"{self.weighting}, so k/t ≥ {ratio if ratio.denominator < 1000 else f'{float(ratio):.4f}'}"
        ]
        reasons += [
            f"an exhaustive search of {len(r.checks)} checks rules out {r.k} layers at t = {r.t}"
            for r in self.refutations
        ]
        if limits.max_width and (by_width := Fraction(self.checks, limits.max_width)) > ratio:
            reasons.append(f"{self.checks} checks at {limits.max_width} a layer need k/t ≥ {by_width}")
        elif limits.balance and any(self.least_layers(t) > self._least_of_any_sizes(t) for t in limits.ts):
            reasons.append(f"{self.checks} checks cannot be shared evenly enough among fewer layers")
        if self.lower_bound not in (None, ratio) and len(reasons) == 1:
            reasons.append("k is a whole number")
        return ", and ".join(reasons)
