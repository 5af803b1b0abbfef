"""What a generated decoder needs in order to take new error rates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...codes import NO_PART, STRONG_TIES, Matrix, column_weights, from_ones, row_weights
from ...support import Indices
from ..engines.split.blueprint import SplitBlueprint
from ..problems.problem import Sector
from .declarations import Constant, Field, Member
from .layout import Layout
from .tables import kind_slots


@dataclass(frozen=True, eq=False)
class NewPriors:
    """Errors that the decoder cannot tell apart are one *kind*, which has one prior in one slot."""

    layout: Layout
    errors: Matrix
    """Kinds × the errors that have a rate."""
    slots: Indices
    unseen_kinds: Indices
    """Those that flip no check."""
    equal_qubits: int
    """So many kinds, from the first on, are groups of a code's bits, of which the likeliest is flipped."""
    one_for: str
    """What has a rate, in words."""

    @property
    def rates(self) -> int:
        """The number of error rates that it takes."""
        return int(self.errors.shape[1])

    @property
    def merges(self) -> bool:
        """Whether the kinds are anything but the errors themselves."""
        return not (
            np.all(row_weights(self.errors) == 1) and np.array_equal(self.errors.indices, range(self.rates))
        )

    def declarations(self) -> Iterator[Constant | Member | Field]:
        """Its constants, its tables and its fields of the state."""
        blueprint = self.layout.core.blueprint
        arithmetic, kinds = blueprint.arithmetic, len(self.slots)
        yield Constant("KINDS", kinds, "The kinds of error, which each have a prior.")
        yield Constant("TYPICAL_PRIOR", arithmetic.typical, "The median size of the priors.")
        yield Constant("PRIOR_CAP", arithmetic.prior_cap, "The largest size of a prior.")
        yield Member("uint32_t", "kind_slots", self.slots, "The slot of each kind of error.")
        yield Field("double", "chances", max(kinds, self._slot_count), "Work space for new priors.")
        if self.merges:
            yield Member(
                "uint32_t", "kind_starts", self.errors.indptr, "Where each kind starts in the next table."
            )
            yield Member("uint32_t", "kind_errors", self.errors.indices, "The errors of each kind.")
        if len(self.unseen_kinds):
            yield Member("uint32_t", "unseen_kinds", self.unseen_kinds, "The kinds that flip no check.")
        if self.equal_qubits:
            yield Constant("EQUAL_GROUPS", self.equal_qubits, "The first kinds are groups of equal bits.")
            yield Field("uint32_t", "likeliest", self.equal_qubits, "The likeliest bit of each group.")
        if isinstance(blueprint, SplitBlueprint):
            yield Constant("STRONG_TIES", STRONG_TIES, "Above this strength of the ties, the test is strict.")
            yield Constant("STRICT_SHARE", blueprint.strict_share, "It is then strict for so many steps.")

    @property
    def _slot_count(self) -> int:
        layout = self.layout
        is_split = isinstance(layout.core.blueprint, SplitBlueprint)
        return layout.strips.size + (layout.mixed_strips + 1) * layout.width * is_split


def objection_to_new_priors(sector: Sector) -> str | None:
    """Why a decoder of this sector cannot take other priors, if it cannot."""
    if sector.equal_bits and sector.equal_bits.stay_apart(sector.rates).any():
        return (
            "a bit that has the same checks as another has an error rate above 0.5, which changes the matrix"
        )
    return None


def new_priors(sector: Sector, layout: Layout, one_for: str) -> NewPriors:
    """A circuit takes the rates of its mechanisms in every model."""
    blueprint, code = layout.core.blueprint, sector.code
    is_seen = column_weights(layout.core.matrix) > 0
    if isinstance(blueprint, SplitBlueprint):
        split = blueprint.model.split
        kinds, seen = split.twins.kinds, (is_seen[split.parts_of] & (split.parts_of != NO_PART)).any(axis=1)
        errors = from_ones(kinds, np.arange(len(kinds)), (len(seen), len(kinds)))
        return NewPriors(layout, errors, kind_slots(layout, blueprint), np.flatnonzero(~seen), 0, one_for)
    if (of_parts := code.mechanisms_of_parts()) is not None:
        return NewPriors(layout, of_parts, layout.slot_of, np.flatnonzero(~is_seen), 0, one_for)
    equal = sector.equal_bits
    groups, alone = equal.representatives(sector.rates), np.setdiff1d(np.arange(code.bits), equal.members)
    bits = np.append(groups, alone)
    kinds = np.append(equal.groups, len(groups) + np.arange(len(alone)))
    errors = from_ones(kinds, np.append(equal.members, alone), (len(bits), code.bits))
    equal_qubits = len(groups) if equal.by_likelihood else 0
    return NewPriors(
        layout, errors, layout.slot_of[bits], np.flatnonzero(~is_seen[bits]), equal_qubits, one_for
    )
