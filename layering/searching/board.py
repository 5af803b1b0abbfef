"""What the strategies of one search share: the best covers, the best bound and the clock."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...codes import Matrix
from ...support import Clock
from ..constraints import Constraints
from ..graph import conflicts
from ..proofs.simple_bounds import column_bound
from ..solvers.colouring import kempe
from ..solvers.slots import Slots, compact, joined, sizes_of
from ..solvers.symmetry.subgroups import Symmetry
from ..witness import Refutation, Weighting, Witness

MAX_PLACES = 2 * 10**7
_QUICK_TO_EVEN = 10**5


@dataclass(frozen=True, eq=False)
class Entry:
    """A cover that meets the balance and width."""

    slots: Slots
    method: str
    k: int
    smallest: int
    largest: int

    @classmethod
    def of(cls, slots: Slots, method: str) -> "Entry":
        sizes = sizes_of(slots)
        return cls(slots, method, len(sizes), int(sizes.min()), int(sizes.max()))

    @property
    def t(self) -> int:
        return int(self.slots.shape[1])

    @property
    def ratio(self) -> Fraction:
        return Fraction(self.k, self.t)

    @property
    def balance(self) -> Fraction:
        return Fraction(self.largest, self.smallest)


class Board:
    """`entries` holds the best cover at each t, also at t's below those asked: they add up to larger ones."""

    def __init__(
        self, matrix: Matrix, constraints: Constraints, clock: Clock, rng: np.random.Generator
    ) -> None:
        self.matrix, self.constraints, self.clock, self.rng = matrix, constraints, clock, rng
        self.graph = conflicts(matrix)
        self.checks = int(matrix.shape[0])
        self.entries: dict[int, Entry] = {}
        self.witness = Witness(self.checks, constraints, column_bound(matrix))
        self.most_even: set[tuple[int, int]] = set()
        """The (t, k) whose entry provably has the best balance."""
        self.changes = 0
        self.unbilled = 0.0
        """Nominal seconds spent here on behalf of the running strategy."""
        self._update()

    @cached_property
    def symmetry(self) -> Symmetry:
        return Symmetry(self.graph, self.clock, self.rng)

    def _update(self) -> None:
        """Derive the trade-off and what is still open from the entries and the witness."""
        limits = self.constraints
        self.changes += 1
        self.lower_bound = self.witness.lower_bound
        self.least = {t: self.witness.least_layers(t) for t in range(1, limits.max_t + 1)}
        self.frontier: list[Entry] = []
        """The best cover at each t that improves on the smaller t's."""
        self.targets: dict[int, int] = {}
        """For each open t, the most layers that would improve the frontier."""
        for t in range(1, limits.max_t + 1):
            entry, asked = self.entries.get(t), t in limits.ts
            if not asked and limits.min_t % t:
                continue
            k = entry.k - 1 if entry else t * self.checks
            if self.frontier:
                k = min(k, math.ceil(t * self.frontier[-1].ratio) - 1)
            if limits.max_layers:
                k = min(k, limits.max_layers if asked else limits.max_layers * t // limits.min_t)
            while k >= self.least[t] and limits.next_count(t * self.checks, k) != k:
                k = t * self.checks // (t * self.checks // k + 1)
            if k >= self.least[t] and (t == 1 or t * self.checks <= MAX_PLACES):
                self.targets[t] = k
            if (
                entry
                and limits.allows(t, entry.k)
                and (not self.frontier or entry.ratio < self.frontier[-1].ratio)
            ):
                self.frontier.append(entry)

    @property
    def best(self) -> Entry | None:
        return self.frontier[-1] if self.frontier else None

    @property
    def closed(self) -> bool:
        """The best cover meets the bound, or the bound leaves no cover at all."""
        return self.lower_bound is None or (self.best is not None and self.best.ratio == self.lower_bound)

    @property
    def uneven(self) -> list[Entry]:
        """The covers of the frontier whose balance might still improve."""
        return [e for e in self.frontier if e.largest - e.smallest > 1 and (e.t, e.k) not in self.most_even]

    @property
    def rivals(self) -> dict[int, int]:
        """The open (t, k) that would replace the best cover: a lower k/t, or the same at a smaller t."""
        if (best := self.best) is None:
            return self.targets
        most = {t: min(k, (t * best.k - (t >= best.t)) // best.t) for t, k in self.targets.items()}
        return {t: k for t, k in most.items() if k >= self.least[t]}

    def pick_target(self) -> tuple[int, int] | None:
        """A random open (t, k). Small t's come up most, and mostly k is set to better the best cover."""
        targets = self.targets
        if self.rng.random() < (0.9 if self.closed else 0.5):
            targets = self.rivals or targets
        if not targets:
            return None
        ts = list(targets)
        odds = np.array(ts, float) ** (-1.3 if self.constraints.min_t == 1 else 0)
        t = ts[self.rng.choice(len(ts), p=odds / odds.sum())]
        return t, targets[t]

    def size_range(self, t: int, k: int) -> tuple[int, int] | None:
        """Layer sizes around the mean that meet the constraints, if there are any."""
        limits, mean = self.constraints, t * self.checks / k
        if not limits.on_sizes:
            return None
        low, high = 0, limits.max_width or self.checks
        if limits.balance is not None:
            low = max(
                1,
                min(
                    math.floor(mean),
                    math.ceil(min(mean / math.sqrt(limits.balance), float(high / limits.balance))),
                ),
            )
            low = max(low, math.ceil(math.ceil(mean) / limits.balance))
            high = min(high, math.floor(low * limits.balance))
        return low, high

    def offer(self, slots: Slots, method: str) -> None:
        """Even out a valid cover, with more layers if the sizes need them, and keep it if best."""
        slots, limits = compact(slots), self.constraints
        t, k = slots.shape[1], int(slots.max()) + 1
        held, places = self.entries.get(t), slots.size
        if t > limits.max_t:
            return
        effort = min(0.3, 5e-4 + 1e-7 * t * (self.graph.nnz + 10 * self.checks))
        for attempt in range(64):
            k = limits.next_count(places, min(k, places))
            if held and k > held.k:
                return
            if self.clock.remaining or limits.on_sizes or self.checks < _QUICK_TO_EVEN:
                self.unbilled += kempe.even_out(self.graph, slots, k, effort, self.rng)
            entry = Entry.of(compact(slots), method)
            if limits.allows_sizes(entry.smallest, entry.largest):
                break
            if not self.clock.remaining:
                return
            k += 1 + (2**attempt >> 3)
        else:
            return
        if held and (entry.k, entry.balance) >= (held.k, held.balance):
            return
        self.entries[t] = entry
        self._update()
        self.unbilled += 2e-4 + 2e-5 * limits.max_t
        copies, rest = divmod(limits.min_t, t)
        if t < limits.min_t and (not rest or 1 in self.entries):
            self.offer(joined([entry.slots] * copies + [self.entries[1].slots for _ in range(rest)]), method)

    def would_raise(self, ratio: Fraction | float) -> bool:
        """Whether the bound k/t ≥ `ratio` rules out a cover that is still open."""
        return any(math.ceil(t * ratio - 1e-9) > self.least[t] for t in self.targets)

    def raise_bound(self, weighting: Weighting) -> None:
        if self.would_raise(weighting.ratio) and weighting.ratio > self.witness.weighting.ratio:
            needed = tuple(r for r in self.witness.refutations if r.k >= r.t * weighting.ratio)
            self.witness = replace(self.witness, weighting=weighting, refutations=needed)
            self._update()

    def refute(self, refutation: Refutation) -> None:
        if refutation.k >= self.least.get(refutation.t, math.inf):
            others = tuple(r for r in self.witness.refutations if r.t != refutation.t)
            self.witness = replace(self.witness, refutations=(*others, refutation))
            self._update()
