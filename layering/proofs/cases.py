"""A capacity's proof, split into cases by symmetry, without trusting the search's own split.

Each case asks for a heavy layer that holds one pair of checks. Once it is refuted, no heavy layer holds any
image of that pair, so the later cases may forbid them all. The search only suggests which pairs to take
first, as a good order keeps the cases small. What is left to each, and that no pair is missed, is worked out
here.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...codes import Matrix
from ...support import Flags, Indices
from ..graph import conflicts
from ..solvers.independent import orbital
from ..witness import Weighting
from .programmes import Programme, sharing_a_bit


class PairCase(NamedTuple):
    """The layers that hold `pair`, whose other checks are among `rest`. Both are positions in the claim."""

    pair: Indices
    rest: Indices


def heavier_layer_by_cases(rows: Matrix, claim: Weighting) -> Iterator[tuple[PairCase, Programme]]:
    """Split the search for a layer above the capacity into integer programmes, by symmetry.

    If two or more of these `rows` are a layer above the capacity, some programme has a solution.
    """
    weights = np.array(claim.weights)
    generators = np.array(claim.automorphisms, np.int32).reshape(-1, len(weights))
    share_a_bit = (rows.astype(bool) @ rows.astype(bool).T).toarray()
    # A check without weight can be left out of any layer.
    excluded = share_a_bit | np.eye(len(weights), dtype=bool) | (weights == 0) | (weights == 0)[:, None]
    suggested = (case.pair.tolist() for case in orbital.cases(conflicts(rows), weights, list(generators)))
    for first, second in itertools.chain(suggested, itertools.combinations(range(len(weights)), 2)):
        if excluded[first, second]:
            continue
        case = PairCase(np.array([first, second]), np.flatnonzero(~excluded[first] & ~excluded[second]))
        room = claim.capacity - int(weights[case.pair].sum())
        if weights[case.rest].sum() > room:
            among = np.ix_(case.rest, case.rest)
            yield case, _programme(rows, claim, case.rest, room, excluded[among] & ~share_a_bit[among])
        _exclude_images(excluded, case.pair, generators)


def _exclude_images(excluded: Flags, pair: Indices, generators: Indices) -> None:
    fresh = pair[None]
    while len(fresh):
        excluded[fresh[:, 0], fresh[:, 1]] = excluded[fresh[:, 1], fresh[:, 0]] = True
        images = np.unique(generators[:, fresh].reshape(-1, 2), axis=0)
        fresh = images[~excluded[images[:, 0], images[:, 1]]]


def _programme(rows: Matrix, claim: Weighting, rest: Indices, room: int, refuted: Flags) -> Programme:
    """A layer of `rest` that weighs more than `room`, and holds no pair that is `refuted`."""
    pairs = np.argwhere(np.triu(refuted, 1))
    not_both = sparse.csr_array(
        (np.ones(pairs.size, np.int64), pairs.ravel(), np.arange(0, pairs.size + 1, 2)),
        shape=(len(pairs), len(rest)),
    )
    weights = sparse.csr_array(np.array(claim.weights)[None, rest])
    blocks = [(-weights, -room - 1), (sharing_a_bit(rows[rest]), 1), (not_both, 1)]
    return Programme.of([f"x{claim.checks[position]}" for position in rest], blocks)
