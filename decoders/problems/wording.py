"""A problem in words, from what a results file keeps of it."""

from collections.abc import Mapping
from typing import cast

from ...codes import CIRCUIT_NOISES, StabiliserCode

_NAMES = {
    "z": "Z noise",
    "x": "X noise",
    "depolarising": "depolarising noise",
    "pauli": "Pauli noise",
    "bit flips": "bit flips",
    "error model": "the error model's own noise",
}
_MATRICES = {"z": "H_X", "x": "H_Z"}


def describe_noise(setup: Mapping[str, object]) -> str:
    """The noise, and the matrices that decode it."""
    kind, model, noise = str(setup["noise"]), setup.get("model", "full"), noise_name(setup)
    of_model = "" if model == "full" else f", {model} model"
    if kind == "error model":
        return f"{noise}{of_model}"
    if kind in CIRCUIT_NOISES:
        gates = f" on gate schedule {setup['gates']} of period {setup['period']}" if setup["gates"] else ""
        return (
            f"{noise}, {setup['memory_rounds']} rounds of memory "
            f"{str(setup['basis']).upper()}{gates}{of_model}"
        )
    if kind == "bit flips":
        return f"a lone matrix, simulated as a classical code{_erasures(setup)}"
    if setup.get("kind") == StabiliserCode.kind:
        return f"{noise}, decoded on the symplectic matrix" + (
            " with X and Z tied" if model == "split" else ""
        )
    return f"{noise}, decoded on {_MATRICES.get(kind, 'H_X and H_Z')}" + (
        " together" if model == "split" else ""
    )


def noise_name(setup: Mapping[str, object]) -> str:
    """The noise alone, as several codes share it."""
    kind, shares = str(setup["noise"]), cast(list[float], setup.get("pauli", []))
    name = f"{kind} noise" if kind in CIRCUIT_NOISES else _NAMES[kind]
    paulis = " of X, Y, Z = {:.3g}, {:.3g}, {:.3g}".format(*shares) if shares else ""
    return f"{name}{paulis}{_erasures(setup)}"


def _erasures(setup: Mapping[str, object]) -> str:
    return f" with erasures at {setup['erasure']:g}" if "erasure" in setup else ""
