"""Parity-check matrices: constructions, a catalogue and file formats."""

from .catalogue import names
from .code import Code, CssCode, ErrorModel
from .constructions import (
    bivariate_bicycle,
    cyclic,
    generalised_bicycle,
    hypergraph_product,
    lifted_product,
    repetition,
    surface,
    toric,
)
from .errors import InputError, InputWarning
from .polynomials import circulant, polynomial
from .storage import load, save, save_matrix

__all__ = [
    "Code",
    "CssCode",
    "ErrorModel",
    "InputError",
    "InputWarning",
    "bivariate_bicycle",
    "circulant",
    "cyclic",
    "generalised_bicycle",
    "hypergraph_product",
    "lifted_product",
    "load",
    "names",
    "polynomial",
    "repetition",
    "save",
    "save_matrix",
    "surface",
    "toric",
]
