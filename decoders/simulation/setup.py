"""Everything that a simulation's counts depend on, as it is saved with them."""

import json
from dataclasses import asdict
from typing import Literal, TypeAlias, TypedDict, cast

from ..settings import Settings

RESULTS_FORMAT, RESULTS_VERSION = "layercover.results", 1


NoiseKind: TypeAlias = Literal["z", "x", "depolarising", "bit flips", "error model"]


class Setup(TypedDict, total=False):
    """JSON data. Beside these keys it has one for each field of `Settings`."""

    format: str
    version: int
    code: str
    kind: str
    p: float | None
    noise: NoiseKind
    t: int | None
    k: int | None
    budget: int
    retries: int
    seed: int
    inputs: str
    replayed: bool


def settings_record(settings: Settings) -> Setup:
    """The settings as they read back from JSON."""
    return cast(Setup, json.loads(json.dumps(asdict(settings))))


def describe_noise(setup: Setup) -> str:
    """The noise, and the matrices that decode it, in words."""
    return {
        "z": "Z noise, decoded on H_X",
        "x": "X noise, decoded on H_Z",
        "depolarising": "depolarising noise, decoded on H_X and H_Z",
        "bit flips": "a lone matrix, simulated as a classical code",
        "error model": "the error model's own noise",
    }[setup["noise"]]
