"""An error model as a graph, which matching needs."""

import itertools
from collections.abc import Iterator

import numpy as np

from ...codes import ErrorModel, odd_chances, supports, transposed
from ...support import InputError, option

_MOST_DETECTORS = 8
"""Of a mechanism that is taken apart. One with more belongs to no code that matching suits."""

_Detectors = tuple[int, ...]


def as_edges(model: ErrorModel) -> ErrorModel:
    """Only the mechanisms with one or two detectors. Any other adds its chance to some that make it up."""
    detectors = [tuple(own) for own in supports(transposed(model.hx))]
    flips = [sum(1 << number for number in own) for own in supports(transposed(model.observables()))]
    edge_of = {
        detectors[column]: column
        for column in np.argsort(model.priors).tolist()
        if len(detectors[column]) < 3
    }

    def divisions(left: _Detectors, flipped: int) -> Iterator[list[int]]:
        if not left:
            yield from [] if flipped else [[]]
            return
        for others in (*itertools.combinations(left[1:], 1), ()):
            if (edge := edge_of.get((left[0], *others))) is not None:
                rest = tuple(detector for detector in left[1:] if detector not in others)
                yield from ([edge, *more] for more in divisions(rest, flipped ^ flips[edge]))

    def edges_of(column: int) -> list[int]:
        own = detectors[column]
        if len(own) < 3:
            return [column]
        return next(divisions(own, flips[column]), []) if len(own) <= _MOST_DETECTORS else []

    uses: list[tuple[int, int]] = []
    for column, own in enumerate(detectors):
        edges = edges_of(column)
        if not edges:
            raise InputError(
                f"matching needs errors that flip at most two checks, or are made of such, and in "
                f"{model.name or 'this code'} one flips {len(own)}; use {option('peer', 'bposd')}"
            )
        uses += [(edge, column) for edge in edges]
    takers, givers = np.array(uses).T
    kept = np.unique(takers)
    priors = odd_chances(takers, model.priors[givers], model.bits)[kept]
    return ErrorModel(model.hx[:, kept], model.observables()[:, kept], priors)
