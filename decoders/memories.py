"""A code under a circuit noise: the error model of its memory circuit, which every entry point takes."""

from ..codes import (
    USUAL_P,
    CircuitNoise,
    Code,
    CodeLike,
    Gates,
    GateSchedule,
    Memory,
    Model,
    Side,
    asked_in_model,
    has_gates,
    load,
    model_of,
    usual_rounds,
)
from ..layering import coloured_gates, default_gates
from ..support import import_extra


def memory_model(
    code: CodeLike,
    noise: CircuitNoise = "uniform",
    p: float = USUAL_P,
    *,
    rounds: int | None = None,
    basis: Side = "z",
    gates: GateSchedule | None = None,
    model: Model | None = None,
    in_rounds: bool = False,
) -> Code:
    """The error model of a code's memory circuit. It remembers its origin, so `simulate` can sweep its p.

    Args:
        code: A CSS code or a stabiliser code, or anything that `codes.load` makes one of.
        noise: "uniform", "si1000" or "phenomenological"; docs/extraction.md says where each acts.
        p: Its strength.
        rounds: Of measuring all checks. Default: the bound on the code's distance, within 3..12.
        basis: The logical qubits are prepared and read in "x" or in "z".
        gates: The gate schedule. Default: the result of a short search that always gives the same one.
            `design_circuit` may find a better.
        model: "full", "basis" or "split"; see docs/circuits.md.
        in_rounds: Do not write out a long loop. Only a decoder with a window can take the result.

    Returns:
        An error model, for any function that takes a circuit.

    Raises:
        InputError: This is no code on qubits, or an argument cannot be used.
        InvalidGatesError: The given schedule does not measure the code's checks.

    >>> memory_model("toric3", rounds=2).hx.shape[0]
    36
    """
    memory = first_memory(Gates.of(load(code)), gates, basis, rounds, noise, p)
    if gates is None and has_gates(noise):
        memory = memory.rescheduled(default_gates(memory.gates))
    return asked_in_model(model_of(memory, in_rounds), model)


def first_memory(
    gates: Gates,
    schedule: GateSchedule | None,
    basis: Side,
    rounds: int | None,
    noise: CircuitNoise,
    p: float,
) -> Memory:
    """Checks everything before a search. A schedule that is needed and not given is for now the colouring."""
    import_extra("stim", "stim")
    if schedule is None and has_gates(noise):
        schedule = coloured_gates(gates)
    return Memory.checked(gates, schedule, basis, usual_rounds(gates) if rounds is None else rounds, noise, p)
