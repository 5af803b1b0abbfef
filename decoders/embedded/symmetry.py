"""The choice of the rings in which a generated decoder keeps its bits."""

from collections.abc import Collection, Sequence

import numpy as np

from ...codes import distinct_rows, transposed
from ...layering import Rings, find_rings
from .cores import Core
from .layout import width_for

RING_LENGTHS = range(4, 257)
"""A shorter ring leaves so many lanes idle that gathering is as quick. A turn is kept in one byte."""


def _merit(length: int) -> tuple[float, int]:
    """The share of the lanes that a ring of this length fills. Among equals, the longer has less overhead."""
    return length / width_for(length), length


def _rings_of(core: Core, lengths: Collection[int], *, keeping_layers: bool) -> dict[int, Rings]:
    layers = distinct_rows(transposed(core.cover.membership()))[1] if keeping_layers else 0
    colours = np.append(core.tested + (core.tested.max() + 1) * layers, core.bases)
    return find_rings(core.matrix, colours, core.ties, lengths)


def rings_within_layers(cores: Sequence[Core]) -> list[Rings] | None:
    """Rings for each core, all of one length and each within its layers; or None if there are none."""
    found: list[dict[int, Rings]] = []
    for core in cores:
        found.append(_rings_of(core, found[-1].keys() if found else RING_LENGTHS, keeping_layers=True))
    return [own[max(found[-1], key=_merit)] for own in found] if found[-1] else None


def better_rings(core: Core, present: int | None) -> Rings | None:
    """Rings that fill more lanes than those of the `present` length, and that other layers could keep."""
    filled = _merit(present)[0] if present else 0
    found = _rings_of(core, [own for own in RING_LENGTHS if _merit(own)[0] > filled], keeping_layers=False)
    return found[max(found, key=_merit)] if found else None
