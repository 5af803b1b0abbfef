"""Message-passing decoders over covers, and the simulator that judges them."""

import lazy_loader

# A name is imported at its first use, from where __init__.pyi says, so that `layercover --help` stays quick.
__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)

__all__ = [
    "Area",
    "Backlog",
    "BatchDecoding",
    "ChosenSequence",
    "CircuitDesign",
    "Cost",
    "Decoder",
    "Decoding",
    "ErrorDecoder",
    "Floor",
    "FloorPoint",
    "Hardware",
    "Percentiles",
    "Point",
    "Recommendation",
    "Selection",
    "SequenceTrial",
    "Settings",
    "SinterDecoder",
    "Stream",
    "WeightCount",
    "choose_sequence",
    "design_circuit",
    "error_floor",
    "export_golden_vectors",
    "generate_rtl",
    "load_results",
    "measure_backlog",
    "plot_backlog",
    "plot_comparison",
    "plot_floor",
    "plot_post_selection",
    "plot_rates",
    "pool",
    "post_selection",
    "recommend",
    "replay",
    "simulate",
    "sinter_decoders",
    "synthesise",
]
