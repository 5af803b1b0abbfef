"""From a plan to all that the templates need to know of its decoder."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from ...layering import Cover, FreeOrbits, default_cover, lifted_cover
from ...support import InputError, check_limit, option
from ..planning.plan import Plan, make_plan
from .constants import shared_declarations
from .cores import Core
from .declarations import Constant, Field, Member
from .layout import Layout
from .priors import NewPriors, new_priors, objection_to_new_priors
from .rounds import Rounds
from .symmetry import better_orbits, orbits_within_layers
from .tables import shuffles_of
from .traits import Traits

MAX_ONES = 5 * 10**6
"""The most t × ones, over all cores and with their tie rows. The tables then take over 100 MB of text."""


@dataclass(frozen=True, eq=False)
class Design:
    """The C that gives a plan's answers."""

    plan: Plan
    rounds: Rounds | None
    cores: list[Core]
    orbits: list[FreeOrbits] | None
    has_own_cover: bool = False
    """Whether the cover was made for speed, and so is not the one that `decode` would find."""

    @classmethod
    def of(cls, plan: Plan) -> Self:
        """If the plan was given no cover, it may get one that is faster than the default."""
        design = cls._under_its_cover(plan)
        if plan.request.cover is not None:
            return design
        [sector] = (core.sector for core in plan.cores)
        if (orbits := design.missed_orbits()) is not None:
            other = design.under(lifted_cover(sector.code, sector.checks, orbits))
            if other.orbit not in (None, design.orbit):
                return other
        # Without orbits, a check that lies in several layers has to fetch its messages at each update.
        if design.orbit is None and design.cores[0].cover.t > 1:
            return design.under(default_cover(sector.code, checks=sector.checks, max_t=1))
        return design

    def under(self, cover: Cover) -> Self:
        """The design with this cover of its own."""
        plan = make_plan(replace(self.plan.request, cover=cover), self.plan.problem, advises=False)
        return replace(self._under_its_cover(plan.with_its_sequence_named()), has_own_cover=True)

    @classmethod
    def _under_its_cover(cls, plan: Plan) -> Self:
        rounds = None if plan.rounds is None else Rounds(plan.windows)
        cores = rounds.cores if rounds else [Core.of_block(own.sector, own.engine) for own in plan.cores]
        if not all(core.matrix.nnz for core in cores):
            raise InputError("the matrix has no ones, so there is nothing to decode")
        check_table_size(sum(core.cover.t * core.matrix.nnz + core.ties.size for core in cores))
        return cls(plan, rounds, cores, orbits_within_layers(cores))

    def missed_orbits(self) -> FreeOrbits | None:
        """Orbits of the block, or of the middle window, that would be faster but need another cover."""
        return better_orbits(self.rounds.middle_core if self.rounds else self.cores[0], self.orbit)

    @property
    def orbit(self) -> int | None:
        """The size of its orbits, or None if it gathers its bits one by one."""
        return None if self.orbits is None else self.orbits[0].order

    @cached_property
    def layouts(self) -> list[Layout]:
        """One for each core."""
        if self.orbits is None:
            return [Layout.gathered(core) for core in self.cores]
        return [Layout.in_orbits(core, orbits) for core, orbits in zip(self.cores, self.orbits, strict=True)]

    @cached_property
    def traits(self) -> Traits:
        """What its cores need of the templates."""
        return Traits.of(self.layouts)

    @property
    def syndrome_bits(self) -> int:
        """The bytes of a whole shot."""
        [sector] = self.plan.problem.sectors
        return (
            len(self.rounds.in_time)
            if self.rounds
            else int(sector.code.source.matrix(sector.checks).shape[0])
        )

    @property
    def answer_bits(self) -> int:
        """The bytes of an answer."""
        code = self.plan.problem.code
        return code.bits if self.traits.answers_with_correction else code.k

    @cached_property
    def objection_to_new_priors(self) -> str | None:
        """Why it cannot take other error rates, if it cannot."""
        if self.rounds is None or self.plan.windows.is_uniform:
            return objection_to_new_priors(self.plan.cores[0].sector)
        return (
            "the windows at the ends of a shot have priors of their own; with "
            f"{option('ends', 'middle')} all windows are one, whose priors can be replaced"
        )

    @cached_property
    def new_priors(self) -> NewPriors | None:
        """What it needs to take other error rates, if it can."""
        if self.objection_to_new_priors:
            return None
        [sector] = (core.sector for core in self.plan.cores)
        of_block = "mechanism of the circuit's error model" if sector.code.has_noise else "bit"
        return new_priors(
            sector, self.layouts[0], "mechanism of the middle window" if self.rounds else of_block
        )

    def declarations(self, name: str) -> Iterator[Constant | Member | Field]:
        """All constants, tables and fields of the state that belong to no single core."""
        yield from shared_declarations(self.layouts[0], self.traits)
        yield from [shuffles_of(self.layouts)] if self.traits.arrangement == "tiles" else ()
        yield from self.rounds.declarations(name) if self.rounds else ()
        yield from self.new_priors.declarations() if self.new_priors else ()


def check_table_size(ones: int) -> None:
    """Refuse a decoder whose tables would be too large to compile."""
    check_limit(ones, MAX_ONES, "ones (times t) in the tables of generated C")
