"""The one place that decides which engine decodes a code."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from ...codes import Code, PartModel, Side
from ...support import Reals
from ..settings import Settings
from .plain import PlainEngine
from .protocol import Engine
from .schedules import Schedule
from .split import SplitEngine, check_settings

EngineMaker: TypeAlias = Callable[[Reals, Schedule, Settings], Engine]


def engine_maker(code: Code, checks: Side, settings: Settings) -> EngineMaker:
    """The constructor of this code's engine. Settings that it lacks are refused before any search."""
    if isinstance(code, PartModel) and code.is_tied:
        check_settings(settings)
        return partial(SplitEngine, code)
    return partial(PlainEngine, code, checks)
