"""The one place that decides which engine decodes a sector."""

from ...codes import TiedBits
from ...layering import Cover, LayerSequence
from ...support import InputError, option
from ..options.settings import Settings
from ..problems.problem import Sector
from .paulis import PauliEngine
from .plain.blueprint import Blueprint
from .plain.engine import PlainEngine
from .protocol import Engine
from .schedules import Schedule
from .split.engine import SplitEngine


def make_engine(
    sector: Sector, cover: Cover | None, settings: Settings, saved: LayerSequence | None = None
) -> Engine:
    """The sector's engine. Its first attempt starts as the `saved` sequence does, if its order is free."""
    schedule = Schedule(sector.matrix.shape[0], cover, settings)
    engine: Engine
    if sector.ties is None:
        engine = PlainEngine(sector, schedule, settings)
    elif isinstance(sector.ties, TiedBits):
        engine = PauliEngine(sector, sector.ties, schedule, settings)
    else:
        engine = SplitEngine(sector.ties, sector.rates, schedule, settings)
    return engine.with_sequence(saved.seed, saved.order) if saved and settings.order == "random" else engine


def blueprint_of(engine: Engine) -> Blueprint:
    """The constants and draws that hardware and golden vectors copy. Only a plain engine has them."""
    if isinstance(engine, PlainEngine):
        return engine.blueprint()
    if isinstance(engine, PauliEngine):
        refusal = f"do not tie a qubit's bits together; use {option('model', 'full')}"
    else:
        refusal = f"do not cover the split model; use {option('model', 'basis')}"
    raise InputError(f"golden vectors and hardware {refusal}")
