"""What stands in the way of a claim."""

from collections.abc import Iterable
from typing import NamedTuple

from ..witness import Refutation, Weighting


class Doubt(NamedTuple):
    """Why a claim does not stand: it is false, or else `undecided`."""

    reason: str
    undecided: bool = False


OUT_OF_TIME = Doubt("the bound could not be rechecked in time; raise the time limit", undecided=True)


TOO_LARGE = Doubt("the witness is too large to recheck", undecided=True)


def heavy_layer_found(claim: Weighting, positions: Iterable[int]) -> Doubt:
    """These of the weighting's checks are a layer above its capacity."""
    layer = sorted(claim.checks[position] for position in positions)
    return Doubt(
        f"the witness is false: checks {layer!s:.200} form a layer above its capacity of {claim.capacity}"
    )


def cover_found(claim: Refutation) -> Doubt:
    """The refuted cover exists."""
    return Doubt(f"the witness is false: its checks have a {claim.t}-cover in {claim.k} layers")
