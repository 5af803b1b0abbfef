"""Parity-check matrices: constructions, a catalogue and file formats."""

import lazy_loader

# A name is imported at its first use, from where __init__.pyi says, so that `layercover --help` stays quick.
__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)

__all__ = [
    "Bivariate",
    "CircuitNoise",
    "Code",
    "CodeLike",
    "ConflictGraph",
    "CssCode",
    "CyclicCandidate",
    "ErrorModel",
    "GateRecord",
    "GateSchedule",
    "InputError",
    "InputWarning",
    "InvalidGatesError",
    "MatrixLike",
    "Model",
    "PartModel",
    "Side",
    "StabiliserCode",
    "bivariate_bicycle",
    "circulant",
    "cyclic",
    "cyclic_polynomials",
    "generalised_bicycle",
    "hypergraph_product",
    "lifted_product",
    "light_logical",
    "load",
    "load_gates",
    "load_window",
    "names",
    "polynomial",
    "repetition",
    "save",
    "save_matrix",
    "surface",
    "toric",
]
