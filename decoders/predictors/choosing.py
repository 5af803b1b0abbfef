"""The one place that decides which predictor serves a plan."""

from ..plan import Plan
from .block import BlockPredictor
from .protocol import Predictor
from .windows import WindowPredictor


def predictor_of(plan: Plan) -> Predictor:
    """The predictor of a plan that has one sector."""
    return BlockPredictor(*plan.stations) if plan.windows is None else WindowPredictor(plan.windows)
