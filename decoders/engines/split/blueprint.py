"""The blueprint of the split engine: its constants and its random draws, for generated C to copy."""

from typing import NamedTuple

from ....codes import PartModel
from ...kernel.split.cycles import Course
from ...kernel.split.rows import MinSum
from ..arithmetic import Arithmetic
from ..retries import Retries
from ..schedules import Schedule

STRENGTHS = (-12, 40)
"""The range of a retry's memory, in 64ths."""


class SplitBlueprint(NamedTuple):
    """The `arithmetic` has a prior for each kind of mechanism."""

    model: PartModel
    schedule: Schedule
    arithmetic: Arithmetic
    rule: MinSum
    course: Course
    retries: Retries
    budget: int
    """The steps of the first attempt, before any step limit."""
    seed: int
    strict_share: int
    """The steps for which a shot is tested strictly, under priors that call for that."""
