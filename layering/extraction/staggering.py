"""A short schedule for a CSS code of any size, with or without symmetry, by *staggering* X and Z.

The qubits are divided into left and right, and there are three phases. The X checks meet their left qubits;
they meet their right ones while the Z checks meet their left ones; and the Z checks meet their right ones
while the next round begins. X comes first on every qubit, so all checks commute. Each phase is edge-coloured,
so all that is searched for is sides that keep the phases short.
"""

import math
from typing import NamedTuple

import numpy as np

from ...codes import ANCILLA_TICKS, Gates, Z
from ...support import Allowance, Flags, Indices, below, borrowed, jit
from ..solvers.sat.solving import new_model, solve
from .colouring import in_phases

_SOLVER_EFFORT = 0.2
"""CP-SAT soon finds the sides of a lattice, or that there are none. A random walk is better on expanders."""

_WALK_SECONDS, _SECONDS_A_GATE = 0.7, 5e-9
"""Nominal: the longest walk, and what each gate adds to one sweep of it."""

_HEAT = (0.09, 0.125)
"""The range of a walk's temperature over the mean degree, for a cost that is the square of each overflow.
Outside it, the two blocks of some bicycle codes never form."""

_FINE = 2**20
"""The steps of a random chance."""


class _Limits(NamedTuple):
    """What the lengths of the three phases allow, on the left and on the right."""

    room: Indices
    """The gates of each check."""
    fits: Flags
    """Whether each qubit may be there."""


def staggered(gates: Gates, under: int, allowance: Allowance, rng: np.random.Generator) -> Indices | None:
    """The ticks of a schedule with a period `under` this one, if any was found. It bisects the period."""
    found, low, high = None, gates.simple_bound, under - 1
    period = low
    while low <= high and allowance.left:
        sides = _sides(gates, period - ANCILLA_TICKS, allowance, rng)
        if sides is None:
            low = period + 1
        else:
            found, high = sides, period - 1
        period = (low + high) // 2
    return None if found is None else in_phases(gates, gates.all_of(Z)[gates.check] + found[gates.qubit])


def _sides(gates: Gates, busy: int, allowance: Allowance, rng: np.random.Generator) -> Indices | None:
    """0 or 1 for each qubit, such that any two phases in a row take `busy` ticks."""
    is_z = gates.all_of(Z).astype(np.int64)
    z_degrees = np.bincount(gates.qubit[gates.pauli == Z], minlength=gates.code.n)
    degrees = np.column_stack([gates.degrees - z_degrees, z_degrees])
    undecided = None
    for middle in sorted(range(1, busy), key=lambda length: abs(2 * length - busy)):
        lengths = np.array([busy - middle, middle, busy - middle])
        fits = np.column_stack([(degrees <= lengths[side : side + 2]).all(axis=1) for side in (0, 1)])
        limits = _Limits(np.column_stack([lengths[is_z], lengths[is_z + 1]]), fits)
        if fits.any(axis=1).all() and allowance.left:
            sides, impossible = _solved(gates, limits, allowance)
            if sides is not None:
                return sides
            if not impossible:
                undecided = limits
                break
    return _walked(gates, undecided, allowance, rng) if undecided and allowance.left else None


def _solved(gates: Gates, limits: _Limits, allowance: Allowance) -> tuple[Indices | None, bool]:
    """The sides; or else whether it is proved that there are none."""
    model = new_model()
    sides = [model.new_int_var(int(not left), int(right), "") for left, right in limits.fits]
    for check, (left, right) in enumerate(limits.room.tolist()):
        own = [sides[qubit] for qubit in gates.qubit[gates.of_check(check)]]
        model.add_linear_constraint(sum(own), len(own) - left, right)
    solved = solve(model, allowance.clock, _SOLVER_EFFORT, linearisation=0)
    allowance.spend(solved.seconds)
    if solved.solver is None:
        return None, solved.impossible
    return np.array([solved.solver.value(side) for side in sides]), False


def _walked(gates: Gates, limits: _Limits, allowance: Allowance, rng: np.random.Generator) -> Indices | None:
    is_free, room = limits.fits.all(axis=1), limits.room.copy()
    sides = np.where(is_free, rng.integers(2, size=gates.code.n), limits.fits[:, 1])
    np.subtract.at(room, (gates.check, sides[gates.qubit]), 1)
    starts, checks = np.append(0, np.cumsum(gates.degrees)), gates.check[np.concatenate(gates.of_qubits)]
    temperature = rng.uniform(*_HEAT) * gates.degrees.mean()
    a_sweep = _SECONDS_A_GATE * len(gates)
    most, seed = int(_WALK_SECONDS / a_sweep), int(rng.integers(2**62))
    allowance.spend(
        a_sweep * _walk(starts, checks, np.flatnonzero(is_free), sides, room, temperature, most, seed)
    )
    return sides if room.min() >= 0 else None


@jit
def _walk(
    starts: Indices,
    checks: Indices,
    free: Indices,
    sides: Indices,
    room: Indices,
    temperature: float,
    most: int,
    seed: int,
) -> int:
    """Metropolis sweeps move `free` qubits until no check lacks `room`. Returns their number."""
    starts, checks, free, sides, room = borrowed((starts, checks, free, sides, room))
    cost = 0
    for check in range(len(room)):
        cost += min(0, room[check, 0]) ** 2 + min(0, room[check, 1]) ** 2
    for sweep in range(most):
        for qubit in free:
            if cost == 0:
                return sweep
            old, change = sides[qubit], 0
            for check in checks[starts[qubit] : starts[qubit + 1]]:
                change += min(0, 2 * room[check, old] + 1) + max(0, 1 - 2 * room[check, 1 - old])
            if below(seed, sweep * len(sides) + qubit, _FINE) < _FINE * math.exp(-change / temperature):
                for check in checks[starts[qubit] : starts[qubit + 1]]:
                    room[check, old] += 1
                    room[check, 1 - old] -= 1
                sides[qubit], cost = 1 - old, cost + change
    return most
