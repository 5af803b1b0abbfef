"""A cover from whole layers that are already known."""

from typing import TYPE_CHECKING

from ....support import Clock, Indices
from ..slots import from_layers
from .solving import Answer, new_model, solve

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import IntVar


def pick_layers(pool: list[Indices], count: int, t: int, k: int, clock: Clock, seconds: float) -> Answer:
    """At most k layers from the pool, as few as found, that hold each of `count` checks t times or more."""
    model = new_model()
    copies = [model.new_int_var(0, t, "") for _ in pool]
    holders: list[list[IntVar]] = [[] for _ in range(count)]
    for layer, variable in zip(pool, copies, strict=True):
        for check in layer.tolist():
            holders[check].append(variable)
    for variables in holders:
        model.add(sum(variables) >= t)
    model.add(sum(copies) <= k)
    model.minimize(sum(copies))
    solved = solve(model, clock, seconds, linearisation=2)
    solver, used = solved.solver, solved.seconds
    if solver is None:
        return Answer(None, False, used)
    layers = [
        layer for layer, variable in zip(pool, copies, strict=True) for _ in range(solver.value(variable))
    ]
    return Answer(from_layers(layers, t), False, used)
