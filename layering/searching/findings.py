"""The findings of a search: the best covers, the best bound, and the sizes that lie open between them."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from ..proofs.simple_bounds import column_bound
from ..solvers.slots import Slots, sizes_of
from ..witness import Refutation, Weighting, Witness
from .problem import MAX_PLACES, Problem

_TOWARDS_THE_BEST, _TOWARDS_THE_BEST_ONCE_CLOSED = 0.5, 0.9
"""The chance that a random target would replace the best cover, and not just one of a smaller t."""

_SMALL_T_FIRST = -1.3
"""A t comes up as a target with odds t to this power, since work on it grows about as t."""


@dataclass(frozen=True, eq=False)
class Entry:
    """A cover that meets the balance and width."""

    slots: Slots
    method: str
    k: int
    smallest: int
    largest: int
    repeats: bool = False
    """From round to round of a circuit. That shrinks a ROM, and counts for more than the balance."""

    @classmethod
    def of(cls, slots: Slots, method: str) -> Self:
        """The entry of a cover without empty layers."""
        sizes = sizes_of(slots)
        return cls(slots, method, len(sizes), int(sizes.min()), int(sizes.max()))

    @property
    def t(self) -> int:
        """The layers that hold each check."""
        return int(self.slots.shape[1])

    @property
    def ratio(self) -> Fraction:
        """k/t."""
        return Fraction(self.k, self.t)

    @property
    def balance(self) -> Fraction:
        """The largest layer over the smallest."""
        return Fraction(self.largest, self.smallest)


class News(NamedTuple):
    """A message from one search to another of the same problem, with its covers and bounds."""

    entries: tuple[Entry, ...]
    witness: Witness
    most_even: frozenset[tuple[int, int]]
    closed: bool


class Findings:
    """The covers and bounds that a search has so far.

    `entries` holds the best cover at each t, also at t's below those asked: they add up to larger ones.
    """

    def __init__(self, problem: Problem) -> None:
        self._checks, self._limits = problem.checks, problem.constraints
        self.entries: dict[int, Entry] = {}
        self.witness = Witness(problem.checks, problem.constraints, column_bound(problem.matrix))
        self.most_even: set[tuple[int, int]] = set()
        """The (t, k) whose entry provably has the best balance."""
        self.changes = 0
        self._update()

    def _update(self) -> None:
        """Derive the trade-off and what is still open from the entries and the witness."""
        limits = self._limits
        self.changes += 1
        self.lower_bound = self.witness.lower_bound
        self.least = {t: self.witness.least_layers(t) for t in range(1, limits.max_t + 1)}
        self.frontier: list[Entry] = []
        """The best cover at each t that improves on the smaller t's."""
        self.targets: dict[int, int] = {}
        """For each open t, the most layers that would improve the frontier."""
        for t in range(1, limits.max_t + 1):
            if t not in limits.ts and limits.min_t % t:
                continue
            k = self._most_useful_layers(t)
            if k >= self.least[t] and (t == 1 or t * self._checks <= MAX_PLACES):
                self.targets[t] = k
            entry = self.entries.get(t)
            if entry and limits.allows(t, entry.k) and (self.best is None or entry.ratio < self.best.ratio):
                self.frontier.append(entry)

    def _most_useful_layers(self, t: int) -> int:
        """The largest k that betters the frontier so far, and among which the checks could be shared."""
        limits, places = self._limits, t * self._checks
        k = self.entries[t].k - 1 if t in self.entries else places
        if self.best:
            k = min(k, math.ceil(t * self.best.ratio) - 1)
        if limits.max_layers:
            k = min(k, limits.max_layers if t in limits.ts else limits.max_layers * t // limits.min_t)
        while k >= self.least[t] and limits.next_count(places, k) != k:
            k = places // (places // k + 1)
        return k

    @property
    def best(self) -> Entry | None:
        """The cover of least k/t."""
        return self.frontier[-1] if self.frontier else None

    @property
    def closed(self) -> bool:
        """The best cover meets the bound, or the bound leaves no cover at all."""
        return self.lower_bound is None or (self.best is not None and self.best.ratio == self.lower_bound)

    @property
    def uneven(self) -> list[Entry]:
        """The covers of the frontier whose balance might still improve."""
        return [
            e
            for e in self.frontier
            if e.largest - e.smallest > 1 and not e.repeats and (e.t, e.k) not in self.most_even
        ]

    @property
    def improving_targets(self) -> dict[int, int]:
        """The open (t, k) that would replace the best cover: a lower k/t, or the same at a smaller t."""
        if (best := self.best) is None:
            return self.targets
        most = {t: min(k, (t * best.k - (t >= best.t)) // best.t) for t, k in self.targets.items()}
        return {t: k for t, k in most.items() if k >= self.least[t]}

    def pick_target(self, rng: np.random.Generator) -> tuple[int, int] | None:
        """A random open (t, k). Small t's come up most, and mostly k is set to better the best cover."""
        targets = self.targets
        if rng.random() < (_TOWARDS_THE_BEST_ONCE_CLOSED if self.closed else _TOWARDS_THE_BEST):
            targets = self.improving_targets or targets
        if not targets:
            return None
        ts = list(targets)
        odds = np.array(ts, float) ** (_SMALL_T_FIRST if self._limits.min_t == 1 else 0)
        t = ts[rng.choice(len(ts), p=odds / odds.sum())]
        return t, targets[t]

    def keep(self, entry: Entry) -> bool:
        """Keep a cover if it is the best at its t, and say whether it was."""
        held = self.entries.get(entry.t)
        if held and (entry.k, not entry.repeats, entry.balance) >= (held.k, not held.repeats, held.balance):
            return False
        self.entries[entry.t] = entry
        self._update()
        return True

    def would_raise(self, ratio: Fraction | float) -> bool:
        """Whether the bound k/t ≥ `ratio` rules out a cover that is still open."""
        return any(math.ceil(t * ratio - 1e-9) > self.least[t] for t in self.targets)

    def raise_bound(self, weighting: Weighting) -> None:
        """Adopt a proven weighting if it rules out more."""
        if self.would_raise(weighting.ratio) and weighting.ratio > self.witness.weighting.ratio:
            needed = tuple(r for r in self.witness.refutations if r.k >= r.t * weighting.ratio)
            self.witness = replace(self.witness, weighting=weighting, refutations=needed)
            self._update()

    def refute(self, refutation: Refutation) -> None:
        """Adopt a proven refutation if it rules out more."""
        if refutation.k >= self.least.get(refutation.t, math.inf):
            others = tuple(r for r in self.witness.refutations if r.t != refutation.t)
            self.witness = replace(self.witness, refutations=(*others, refutation))
            self._update()

    def learn(self, witness: Witness) -> None:
        """Take over what a true witness adds."""
        self.raise_bound(witness.weighting)
        for refutation in witness.refutations:
            self.refute(refutation)

    def news(self, told: set[Entry]) -> News:
        """A message with all findings but the covers in `told`, which then has them all."""
        fresh = tuple(entry for entry in self.entries.values() if entry not in told)
        told.clear()
        told.update(self.entries.values())
        return News(fresh, self.witness, frozenset(self.most_even), self.closed)

    def hear(self, news: News) -> None:
        """Take over what another search adds."""
        for entry in news.entries:
            if entry.t <= self._limits.max_t:
                self.keep(entry)
        self.learn(news.witness)
        self.most_even |= news.most_even
