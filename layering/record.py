"""What a cover claims about itself."""

from dataclasses import dataclass
from fractions import Fraction

from ..codes import Model
from .witness import Witness


@dataclass(frozen=True)
class LayerSequence:
    """A sequence that was found to decode well: its `seed`, and the layers that it starts with."""

    seed: int
    order: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Record:
    """What a cover claims about itself. `verify` rechecks all of it but the method and the sequence."""

    shape: tuple[int, int] | None = None
    fingerprint: str | None = None
    method: str = ""
    lower_bound: Fraction | None = None
    optimal: bool = False
    witness: Witness | None = None
    model: Model = "full"
    sequence: LayerSequence | None = None
