"""Message-passing decoders over covers, and the simulator that judges them."""

from .decoder import BatchDecoding, Decoder, Decoding
from .golden import export_golden_vectors
from .plots import plot_comparison, plot_rates
from .recommendation import Recommendation, recommend
from .results import Cost, Point
from .results_file import load_results
from .settings import Settings
from .simulator import replay, simulate
from .sinter_adapter import SinterDecoder, sinter_decoders

__all__ = [
    "BatchDecoding",
    "Cost",
    "Decoder",
    "Decoding",
    "Point",
    "Recommendation",
    "Settings",
    "SinterDecoder",
    "export_golden_vectors",
    "load_results",
    "plot_comparison",
    "plot_rates",
    "recommend",
    "replay",
    "simulate",
    "sinter_decoders",
]
