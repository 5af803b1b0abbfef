"""What a cover claims about itself."""

from dataclasses import dataclass
from fractions import Fraction

from .witness import Witness


@dataclass(frozen=True, kw_only=True)
class Record:
    """What a cover claims about itself. `verify` rechecks all of it but the method."""

    shape: tuple[int, int] | None = None
    fingerprint: str | None = None
    method: str = ""
    lower_bound: Fraction | None = None
    optimal: bool = False
    witness: Witness | None = None
