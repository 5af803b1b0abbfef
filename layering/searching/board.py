"""Where the strategies of one search meet: what is given, what is found and what is spent."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from ...support import Indices
from ..solvers import costs
from ..solvers.colouring import kempe
from ..solvers.slots import Slots, compact, joined
from ..solvers.symmetry.subgroups import Symmetry
from .budget import Budget
from .findings import Entry, Findings
from .problem import Problem

_QUICK_TO_EVEN = 10**5
"""With fewer checks, a cover is evened out even after the time is up."""

_MOST_WIDENINGS = 64
"""Tries, each with more layers than the last, to bring a cover within the balance and width."""


class Board:
    """Strategies read `given`, add to `found` and draw on `spent`. New covers enter through `offer`."""

    def __init__(
        self, given: Problem, spent: Budget, generators: Callable[[], list[Indices]] | None = None
    ) -> None:
        """`generators` gives the automorphisms, if another board has found them."""
        self.given, self.spent, self._generators = given, spent, generators
        self.found = Findings(given)

    @cached_property
    def symmetry(self) -> Symmetry:
        """The graph's automorphisms, looked for at first use."""
        known = self._generators() if self._generators else None
        return Symmetry(self.given.graph, self.spent.clock, self.spent.rng, known)

    def offer(self, slots: Slots, method: str, repeats: bool = False) -> None:
        """Even out a valid cover, with more layers if the sizes need them, and keep it if best.

        One that `repeats` from round to round is left as it is.
        """
        limits, t = self.given.constraints, slots.shape[1]
        if t > limits.max_t:
            return
        entry = (
            replace(Entry.of(compact(slots), method), repeats=True)
            if repeats
            else self._evened(compact(slots), method)
        )
        if entry is None or not self.found.keep(entry):
            return
        self.spent.unbilled += costs.frontier_update(limits.max_t)
        copies, rest = divmod(limits.min_t, t)
        if t < limits.min_t and (not rest or 1 in self.found.entries):
            filling = [self.found.entries[1].slots for _ in range(rest)]
            self.offer(joined([entry.slots] * copies + filling), method, repeats and not rest)

    def offer_periodic(self, slots: Slots, rounds: int, preferred: bool) -> None:
        """Offer a cover that repeats every so many `rounds`. If `preferred`, that outweighs its balance."""
        repeats = preferred and not self.given.constraints.on_sizes
        self.offer(slots, f"a cover that repeats every {rounds} rounds", repeats)

    def _evened(self, slots: Slots, method: str) -> Entry | None:
        """None if the cover cannot be brought within the sizes without falling behind the one held."""
        graph, limits, spent = self.given.graph, self.given.constraints, self.spent
        t, k = slots.shape[1], int(slots.max()) + 1
        held = self.found.entries.get(t)
        for attempt in range(_MOST_WIDENINGS):
            k = limits.next_count(slots.size, min(k, slots.size))
            if held and k > held.k:
                return None
            if spent.clock.remaining or limits.on_sizes or self.given.checks < _QUICK_TO_EVEN:
                spent.unbilled += kempe.even_out(
                    graph, slots, k, costs.evening_allowance(graph, t), spent.rng
                )
            entry = Entry.of(compact(slots), method)
            if limits.allows_sizes(entry.smallest, entry.largest):
                return entry
            if not spent.clock.remaining:
                return None
            k += 1 + (2**attempt >> 3)
        return None
