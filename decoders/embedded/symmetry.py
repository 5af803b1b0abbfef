"""The choice of the symmetry by which a generated decoder arranges its bits."""

from collections.abc import Collection, Sequence

import numpy as np

from ...codes import distinct_rows, transposed
from ...layering import FreeOrbits, find_free_orbits
from .cores import Core
from .layout import TILE, lanes_for

ORDERS = range(4, 257)
"""A smaller orbit leaves so many lanes idle that gathering is as quick. A ring's turn is kept in one byte."""


_TILE_SPEED = 0.75
"""Of a full tile, beside a full ring. Tiles need shuffles, which not every CPU has."""


def _speed(order: int) -> float:
    """The share of the lanes that orbits of this size fill, less what tiles cost."""
    return order / lanes_for(order) * (_TILE_SPEED if order <= TILE else 1)


def _orbits_of(core: Core, orders: Collection[int], *, keeping_layers: bool) -> dict[int, FreeOrbits]:
    layers = distinct_rows(transposed(core.cover.membership()))[1] if keeping_layers else 0
    colours = np.append(core.tested + (core.tested.max() + 1) * layers, core.bases)
    return find_free_orbits(core.matrix, colours, core.ties, orders, TILE)


def _best(orders: Collection[int]) -> int:
    """Among those that are equally fast, the largest has the least overhead."""
    return max(orders, key=lambda order: (_speed(order), order))


def orbits_within_layers(cores: Sequence[Core]) -> list[FreeOrbits] | None:
    """Orbits for each core, all of one size and each within its layers; or None if there are none."""
    found: list[dict[int, FreeOrbits]] = []
    for core in cores:
        found.append(_orbits_of(core, found[-1].keys() if found else ORDERS, keeping_layers=True))
    return [own[_best(found[-1])] for own in found] if found[-1] else None


def better_orbits(core: Core, present: int | None) -> FreeOrbits | None:
    """Orbits that are faster than those of the `present` size, and that other layers could keep."""
    orders = [own for own in ORDERS if present is None or _speed(own) > _speed(present)]
    found = _orbits_of(core, orders, keeping_layers=False)
    return found[_best(found)] if found else None
