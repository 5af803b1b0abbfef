"""A problem in words, from what a results file keeps of it."""

from collections.abc import Mapping
from typing import cast

from ...codes import StabiliserCode

_NAMES = {"z": "Z noise", "x": "X noise", "depolarising": "depolarising noise", "pauli": "Pauli noise"}
_MATRICES = {"z": "H_X", "x": "H_Z"}


def describe_noise(setup: Mapping[str, object]) -> str:
    """The noise, and the matrices that decode it."""
    kind, model = str(setup["noise"]), setup.get("model", "full")
    erasures = f" with erasures at {setup['erasure']:g}" if "erasure" in setup else ""
    if kind == "error model":
        return "the error model's own noise" + ("" if model == "full" else f", {model} model")
    if kind == "bit flips":
        return f"a lone matrix, simulated as a classical code{erasures}"
    shares = cast(list[float], setup.get("pauli", []))
    noise = (
        _NAMES[kind] + (" of X, Y, Z = {:.3g}, {:.3g}, {:.3g}".format(*shares) if shares else "") + erasures
    )
    if setup.get("kind") == StabiliserCode.kind:
        return f"{noise}, decoded on the symplectic matrix" + (
            " with X and Z tied" if model == "split" else ""
        )
    return f"{noise}, decoded on {_MATRICES.get(kind, 'H_X and H_Z')}" + (
        " together" if model == "split" else ""
    )
