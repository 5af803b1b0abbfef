"""The few facts about a decoder that decide which parts of the templates it needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ..engines.split.blueprint import SplitBlueprint
from .layout import Arrangement, Layout

_LARGEST_SCALED = 2**14 - 1
"""The C's vectors multiply numbers of up to this size."""


@dataclass(frozen=True)
class Traits:
    """The templates know each field by its name."""

    is_split: bool
    arrangement: Arrangement
    folds_rows: bool
    least_fold: int
    """The least number of lanes over which any block spreads one of its checks."""
    moves_messages: bool
    """Whether a check lies in several blocks, between which its messages must then move."""
    many_factors: bool
    has_retries: bool
    weighs_answers: bool
    has_wide_priors: bool
    answers_with_correction: bool

    @classmethod
    def of(cls, layouts: Sequence[Layout]) -> Self:
        """The traits that all of a decoder's cores need together."""
        first, blueprints = layouts[0], [layout.core.blueprint for layout in layouts]
        arithmetic, has_retries = blueprints[0].arithmetic, any(own.retries.count for own in blueprints)
        assert arithmetic.factors is not None, "min-sum has factors"
        return cls(
            is_split=isinstance(blueprints[0], SplitBlueprint),
            arrangement=first.arrangement,
            folds_rows=any(layout.folds.max() > 1 for layout in layouts),
            least_fold=min(int(layout.folds.min()) for layout in layouts),
            moves_messages=first.orbits is None and any(layout.core.cover.t > 1 for layout in layouts),
            many_factors=len(arithmetic.factors) > 1,
            has_retries=has_retries,
            weighs_answers=has_retries and blueprints[0].retries.answers > 1,
            has_wide_priors=arithmetic.prior_cap + int(arithmetic.typical) > _LARGEST_SCALED,
            answers_with_correction=first.core.effects is None,
        )
