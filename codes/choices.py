"""The named choices of this package's functions. It imports nothing slow, so that --help can list them."""

from typing import Literal, TypeAlias, get_args

Side: TypeAlias = Literal["x", "z"]
"""H_X, which decodes Z errors, or H_Z."""

SIDES: tuple[Side, ...] = get_args(Side)


Model: TypeAlias = Literal["full", "basis", "split"]
"""How a circuit's errors become a matrix; docs/circuits.md compares them."""

MODELS: tuple[Model, ...] = get_args(Model)


CircuitNoise: TypeAlias = Literal["uniform", "si1000", "phenomenological"]
"""The noises of a circuit that is made from a code; docs/extraction.md says where each acts."""

CIRCUIT_NOISES: tuple[CircuitNoise, ...] = get_args(CircuitNoise)
USUAL_P = 0.001
"""Their strength, where none is given."""


ShotFormat: TypeAlias = Literal["01", "b8", "r8", "ptb64", "hits", "dets"]
SHOT_FORMATS: tuple[ShotFormat, ...] = get_args(ShotFormat)


FileFormat: TypeAlias = Literal[
    "dense",
    "supports",
    "pairs",
    "shifts",
    "stabilisers",
    "symplectic",
    "alist",
    "mtx",
    "qc",
    "npy",
    "npz",
    "mat",
    "json",
    "stim",
    "dem",
    "col",
    "graphml",
]
FILE_FORMATS: tuple[FileFormat, ...] = get_args(FileFormat)
