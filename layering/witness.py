"""Lower bounds on k/t, each with the witness that proves it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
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
    automorphisms: tuple[tuple[int, ...], ...] = ()
    """Permutations of the positions in `checks` that keep weights and conflicts. They shorten the search."""

    @classmethod
    def of(
        cls, kind: str, checks: Iterable[int], weights: Iterable[int] | None = None, capacity: int = 1
    ) -> "Weighting":
        """A weighting of these checks, by default 1 each."""
        checks = tuple(map(int, checks))
        weights = (1,) * len(checks) if weights is None else tuple(map(int, weights))
        return cls(kind, sum(weights), int(capacity), checks, weights)

    @property
    def ratio(self) -> Fraction:
        """The bound on k/t."""
        return Fraction(self.total, self.capacity)

    def __str__(self) -> str:
        count = len(self.checks)
        if self.kind == "density":
            return f"a layer holds at most {self.capacity} of the {self.total} ones"
        if self.kind != "subset":
            how = "share one bit" if self.kind == "column" else "all conflict"
            return f"{count} checks {how}" if count > 1 else "every check needs a layer"
        if set(self.weights) == {1}:
            return f"no layer holds more than {self.capacity} of a certain {count} checks"
        return f"no layer holds more than weight {self.capacity} of {self.total}"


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
        """The least k that is not ruled out at this t."""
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
        return (
            f"Not proven optimal: a gap of {float(reached - bound):.3g} remains to the bound {bound} for "
            f"{limits}."
        )

    def __str__(self) -> str:
        """The one argument that decides the bound. The cover file holds them all."""
        limits = self.constraints
        t = min(limits.ts, key=lambda t: Fraction(self.least_layers(t), t))
        if self.least_layers(t) > self._least_of_any_sizes(t):
            if limits.max_width and self.least_layers(t) == -(-t * self.checks // limits.max_width):
                return f"there are {self.checks} checks"
            return f"{self.checks} checks do not divide evenly enough among fewer layers"
        if replace(self, refutations=()).lower_bound != self.lower_bound:
            return "an exhaustive search finds none"
        return str(self.weighting)
