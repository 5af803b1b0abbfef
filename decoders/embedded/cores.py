"""A *core*: one matrix that generated C decodes. A stream has one for each kind of window."""

import enum
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ...codes import Matrix, transposed
from ...layering import Cover
from ...support import Indices, InputError
from ..engines.factory import blueprint_of
from ..engines.plain.blueprint import Blueprint
from ..engines.protocol import Engine
from ..engines.split.blueprint import SplitBlueprint
from ..engines.split.engine import SplitEngine
from ..problems.problem import Sector


class Tested(enum.IntEnum):
    """When the syndrome test asks for a check."""

    ALWAYS = 0
    STRICTLY = 1
    NEVER = 2


@dataclass(frozen=True, eq=False)
class Core:
    """A blueprint, and how its checks and bits are connected to the outside."""

    blueprint: Blueprint | SplitBlueprint
    sources: Indices
    """The byte of the input that holds each check's syndrome bit."""
    effects: Matrix | None
    """Bits × the bytes that they toggle; or None if the answer is the correction itself."""
    committed_rounds: int = 0
    dropped_checks: int = 0
    """In a stream, the checks that no later window needs."""

    @classmethod
    def of_block(cls, sector: Sector, engine: Engine) -> Self:
        """The core that takes a code's syndrome, or all of a circuit's detectors."""
        code = sector.code
        if code.has_noise and not code.k:
            raise InputError("the answer for a circuit is its observables, and this one has none")
        sources = np.arange(sector.matrix.shape[0]) if code.kept_detectors is None else code.kept_detectors
        return cls(any_blueprint(engine), sources, transposed(sector.observables) if code.has_noise else None)

    @property
    def matrix(self) -> Matrix:
        """Checks × bits. Of equal bits, only the one that stands for the others has a column."""
        return (
            self.blueprint.model.hx if isinstance(self.blueprint, SplitBlueprint) else self.blueprint.matrix
        )

    @property
    def cover(self) -> Cover:
        """Its layers."""
        assert self.blueprint.schedule.cover is not None, "a layered decoder has a cover"
        return self.blueprint.schedule.cover

    @cached_property
    def tested(self) -> Indices:
        """For each check, when it is `Tested`."""
        checks = np.arange(self.matrix.shape[0])
        if not isinstance(self.blueprint, SplitBlueprint):
            return np.where(checks < self.blueprint.tested_checks, Tested.ALWAYS, Tested.NEVER)
        model = self.blueprint.model
        outside_margin = np.where(model.observed, Tested.ALWAYS, Tested.STRICTLY)
        return np.where(checks < len(checks) - model.margin_checks, outside_margin, Tested.NEVER)

    @cached_property
    def bases(self) -> Indices:
        """For each bit, 1 if it is a part of the split model's second basis, and otherwise 0."""
        bits = np.arange(self.matrix.shape[1])
        first = (
            self.blueprint.model.split.first_parts
            if isinstance(self.blueprint, SplitBlueprint)
            else len(bits)
        )
        return (bits >= first).astype(np.int64)

    @cached_property
    def ties(self) -> Indices:
        """The two parts of each mixed mechanism, of shape (mechanisms, 2). A plain core has none."""
        if not isinstance(self.blueprint, SplitBlueprint):
            return np.empty((0, 2), np.int64)
        split = self.blueprint.model.split
        return split.parts_of[split.mixed]

    @property
    def tie_weights(self) -> Indices:
        """For each bit, the mixed mechanisms that have it."""
        return np.bincount(self.ties.ravel(), minlength=self.matrix.shape[1])


def any_blueprint(engine: Engine) -> Blueprint | SplitBlueprint:
    """The blueprint of a plain or a split engine."""
    return engine.blueprint() if isinstance(engine, SplitEngine) else blueprint_of(engine)
