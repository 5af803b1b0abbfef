"""The rows of a split model, in the order in which the kernel reads them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ....codes import NO_PART, PartModel, row_weights
from ....support import Indices, Numbers
from ...kernel.split.rows import SplitRows
from ..arithmetic import Arithmetic
from ..schedules import Schedule

_NEARBY_PARTS = 512
"""Tie rows are sorted by weight among so many neighbours: branches are foreseen, and data stay near."""


class KindsOfRows(NamedTuple):
    """The kind of mechanism behind each mixed mechanism and each tie row; `NO_PART` for a row without one."""

    mixed: Indices
    pure: Indices


def split_rows(model: PartModel, schedule: Schedule, arithmetic: Arithmetic) -> tuple[SplitRows, KindsOfRows]:
    """The detector rows and the tie rows, and the kinds of mechanism whose priors they take."""
    split, matrix, parts = model.split, model.hx, np.arange(model.n)
    # The second basis has the first tie layer, and numbers the mixed mechanisms so as to read them in turn.
    mixed = np.flatnonzero(split.mixed)
    weights = np.bincount(split.parts_of[mixed].ravel(), minlength=model.n)
    in_first = parts < split.first_parts
    tie_parts = np.lexsort((weights, parts // _NEARBY_PARTS, in_first))
    rows_of = np.argsort(tie_parts)[split.parts_of]
    mixed = mixed[np.argsort(rows_of[mixed, 1], kind="stable")]
    tie_mechanisms = np.argsort(rows_of[mixed].ravel(), kind="stable") // 2
    pure = np.flatnonzero(~split.mixed & (split.parts_of != NO_PART).any(axis=1))
    pure_kinds = np.full(model.n, NO_PART)
    pure_kinds[split.parts_of[pure].max(axis=1)] = pure
    places = KindsOfRows(mixed, pure_kinds[tie_parts])
    tested = int(matrix.shape[0]) - model.margin_checks

    def indices(values: ArrayLike) -> Indices:
        return np.asarray(values, np.uint32)

    rows = SplitRows(
        row_starts=indices(matrix.indptr),
        row_parts=indices(matrix.indices),
        layer_starts=schedule.starts,
        layer_checks=schedule.checks,
        tested_checks=tested,
        observed_checks=indices(np.flatnonzero(model.observed[:tested])),
        observed_parts=model.n if model.observed.all() else split.first_parts,
        tie_layer_starts=indices([0, model.n - split.first_parts, model.n]),
        tie_parts=indices(tie_parts),
        tie_starts=indices(np.append(0, np.cumsum(weights[tie_parts]))),
        tie_mechanisms=indices(tie_mechanisms),
        tie_priors=arithmetic.priors[mixed[tie_mechanisms]],
        pure_priors=pure_priors(arithmetic.priors, places.pure, arithmetic),
        mechanisms=len(mixed),
        most_weight=int(max(weights.max(), row_weights(matrix).max())),
    )
    return rows, places


def pure_priors(priors: Numbers, kinds: Indices, arithmetic: Arithmetic) -> Numbers:
    """A part that no mechanism has alone is certain not to happen alone."""
    return np.where(kinds == NO_PART, arithmetic.message_cap, np.take(priors, kinds, axis=-1))
