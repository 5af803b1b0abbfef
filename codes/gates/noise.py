"""The circuit noises: how likely each kind of operation is to fail, at strength p."""

from typing import NamedTuple

from ...support import InputError, one_of
from ..choices import CIRCUIT_NOISES, CircuitNoise


class Failures(NamedTuple):
    """The chance of each kind of fault. Those of gates and of waiting are depolarising, the others flips."""

    gate: float
    idle: float
    """A tick without an operation; or where there are no gates, a round."""
    reset: float
    measurement: float
    waiting: float
    """Beside `idle`, while other qubits are reset or measured."""


_IN_UNITS_OF_P: dict[CircuitNoise, Failures] = {
    "uniform": Failures(gate=1, idle=1, reset=1, measurement=1, waiting=0),
    "si1000": Failures(gate=1, idle=0.1, reset=2, measurement=5, waiting=2),
    "phenomenological": Failures(gate=0, idle=1, reset=0, measurement=1, waiting=0),
}

_COIN_TOSS = 0.5


def has_gates(noise: CircuitNoise) -> bool:
    """Whether checks are measured by gates under this noise, so that a gate schedule matters."""
    return _IN_UNITS_OF_P[one_of(noise, "a circuit's noise", CIRCUIT_NOISES)].gate > 0


def strongest(noise: CircuitNoise) -> float:
    """The p at which a measurement tells nothing."""
    return _COIN_TOSS / _IN_UNITS_OF_P[noise].measurement


def failures_of(noise: CircuitNoise, p: float) -> Failures:
    """The chances at strength p."""
    if not 0 <= p <= strongest(noise):
        raise InputError(f"under {noise} noise p must lie in 0..{strongest(noise):g}, not {p:g}")
    return Failures(*(share * p for share in _IN_UNITS_OF_P[noise]))
