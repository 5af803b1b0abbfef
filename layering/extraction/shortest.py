"""The search for the least period: schedules from above, and refutations from below."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from ...codes import ANCILLA_TICKS, GateRecord, Gates, GateSchedule, schedule_of
from ...support import Allowance, Indices
from ..graph import dense_patch
from .colouring import in_phases, turns_of_checks
from .model import Shape, TickModel
from .orbits import gate_orbits
from .patches import check_graph, every_schedule, gates_of_patch
from .staggering import staggered

FEW_ORBITS = 100
"""A model with no more is mostly solved in well under a second."""

MOST_ORBITS = 2500
"""With more, CP-SAT spends its time in presolving."""

_FIRST_EFFORT = 0.5
"""In nominal seconds, for one model. It doubles whenever all models have had their turn."""

_FIRST_PATCH, _LARGEST_PATCH = 6, 48
"""In checks."""


class PeriodSearch:
    """Holds the shortest schedule so far and the best bound. It starts from edge colouring."""

    def __init__(self, gates: Gates, allowance: Allowance, rng: np.random.Generator) -> None:
        self.gates, self._allowance, self._rng = gates, allowance, rng
        self.turns = turns_of_checks(gates)
        self.ticks = in_phases(gates, self.turns[gates.check])
        self.period, self.method = int(self.ticks.max()) + 1 + ANCILLA_TICKS, "colouring"
        self.lower_bound, self._refuted = gates.simple_bound, tuple[int, ...]()
        self.orbit_sets: list[Indices] = []
        """Those of the largest subgroups first."""

    def schedule(self, ticks: Indices | None = None, method: str | None = None) -> GateSchedule:
        """The one so far, or another of its period, checked and with the proof of the bound."""
        code, bound = self.gates.code, self.lower_bound
        record = GateRecord(code.name, self.gates.fingerprint, method or self.method, bound, self._refuted)
        return schedule_of(self.gates, self.ticks if ticks is None else ticks, self.period, record)

    def run(self, share: float, progress: Callable[[], None]) -> None:
        """Search until the bound is met. What is slow gets only this `share` of the allowance."""
        gates, allowance = self.gates, self._allowance
        self._offer(self.ticks, "colouring")
        self.orbit_sets, seconds = gate_orbits(gates, allowance.clock, self._rng)
        allowance.spend(seconds)
        for orbits in self.orbit_sets[:1]:
            for turns in (None, self.turns):
                if orbits.max() < FEW_ORBITS and self.period > self.lower_bound:
                    self._try(Shape(self.lower_bound, 2 * self.lower_bound, orbits, turns), _FIRST_EFFORT)
        self._stagger()
        for _ in self._slow_steps():
            progress()
            if self.period == self.lower_bound or allowance.left <= (1 - share) * allowance.total:
                return

    def _slow_steps(self) -> Iterator[None]:
        """Yields before each attempt, and ends when none is left to make."""
        orbit_sets = [*self.orbit_sets[:2], np.arange(len(self.gates))]
        models = [
            (orbits, turns)
            for orbits in orbit_sets
            if orbits.max() < MOST_ORBITS
            for turns in (self.turns, None)
        ]
        for doublings in itertools.count():
            effort, size = _FIRST_EFFORT * 2**doublings, _FIRST_PATCH * 2**doublings
            has_patch = size <= _LARGEST_PATCH and size < self.gates.checks
            if not models and not has_patch:
                return
            yield
            self._stagger()  # its walks are random
            for model in list(models):
                before = None
                while before != self.period:
                    yield
                    before = self.period
                    if self._try(Shape(before - 1, 2 * (before - 1), *model), effort):
                        models = [other for other in models if other is not model]
            while has_patch:
                yield
                has_patch = self._refutes_a_patch(size, effort)

    def _stagger(self) -> None:
        if self.gates.css is not None:
            ticks = staggered(self.gates, self.period, self._allowance, self._rng)
            if ticks is not None:
                self._offer(ticks, "staggering")

    def _try(self, shape: Shape, effort: float) -> bool:
        """Returns whether the shape is known to have no schedule."""
        if not self._allowance.left:
            return False
        attempt = TickModel(self.gates, shape).solve(self._allowance.clock, effort, near=self.ticks)
        self._allowance.spend(attempt.seconds)
        if attempt.ticks is not None:
            self._offer(attempt.ticks, "cp-sat")
        elif attempt.impossible and shape.turns is None and shape.orbits.max() + 1 == len(self.gates):
            self.lower_bound, self._refuted = shape.period + 1, tuple(range(self.gates.checks))
        return attempt.impossible

    def _refutes_a_patch(self, size: int, effort: float) -> bool:
        """The patch grows from the check whose qubits are busiest."""
        gates = self.gates
        start = int(np.bincount(gates.check, gates.degrees[gates.qubit]).argmax())
        checks = dense_patch(check_graph(gates), start, size)
        patch = gates_of_patch(gates, checks)
        attempt = TickModel(patch, every_schedule(patch, self.lower_bound)).solve(
            self._allowance.clock, effort
        )
        self._allowance.spend(attempt.seconds)
        if attempt.impossible:
            self.lower_bound, self._refuted = self.lower_bound + 1, tuple(checks.tolist())
        return attempt.impossible

    def _offer(self, ticks: Indices, method: str) -> None:
        self.ticks, self.method = ticks - ticks.min(), method
        self.period = schedule_of(self.gates, self.ticks, None).period
