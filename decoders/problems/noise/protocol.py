"""The protocol of a *noise*, which gives decoders their priors and draws the errors that they meet."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol, TypeAlias, TypedDict

from ....codes import CircuitNoise, Matrix, Origin, Side
from ....support import Indices, Reals, Words

NoiseKind: TypeAlias = Literal["z", "x", "depolarising", "pauli", "bit flips", "error model"] | CircuitNoise


class NoiseRecord(TypedDict, total=False):
    """A noise as a results file names it."""

    noise: NoiseKind
    pauli: list[float]
    """The shares of X, Y and Z, if all qubits have the same."""
    erasure: float
    basis: Side
    """Like the next three, it is present only for a memory circuit that was made from a code."""
    memory_rounds: int
    gates: str | None
    period: int | None


def record_of(origin: Origin) -> NoiseRecord:
    """The noise of a memory circuit that was made from a code."""
    return {
        "noise": origin.noise,
        "basis": origin.basis,
        "memory_rounds": origin.rounds,
        "gates": origin.gates,
        "period": origin.period,
    }


class Scale(NamedTuple):
    """How the chance that all faults share follows from p, and p from that chance."""

    chance_at: Callable[[float], float]
    p_at: Callable[[float], float]


@dataclass(frozen=True, eq=False)
class Faults:
    """A noise as independent events, which a floor can count."""

    numbers: Indices
    """The number by which users know each fault, among `count`."""
    count: int
    chances: Reals
    bits: Matrix | None
    """The bits of an error × the `count` numbers; None if a fault simply flips the bit of its number."""
    scale: Scale | None
    """None if a change of p would not scale all their odds alike."""
    qubits: int | None = None
    """Set if the faults are Z, X and Y on each of so many qubits."""


class Noise(Protocol):
    """Random errors. An error is a row of `bits` flips, followed by whatever the decoder is told of it."""

    record: NoiseRecord
    bits: int
    columns: int
    """The whole row."""
    rates: Reals
    """The chance of each bit's flip; or if it is `correlated`, of each qubit's Z, then X, then Y."""
    correlated: bool

    @property
    def digest(self) -> bytes:
        """Everything that decides its errors, beside the seed."""

    def sample(self, seed: int, blocks: range) -> Words:
        """The errors of these blocks of 64 shots. A shot depends only on the seed and its own number."""

    def told_rates(self, errors: Words, shots: int) -> Reals | None:
        """A row of `rates` for each shot, given what the decoder is told; None if it is told nothing."""

    def faults(self) -> Faults:
        """The same noise as independent faults. Raises InputError, with the reason, if it has none."""
