"""Does a file of shots have the observables appended to each, though nobody said so?

In b8 and ptb64 the same bytes may be a whole number of shots of either length. Read at the wrong one, every
shot is shifted, and the decoder is fed nonsense. So the places where the observables and the padding would
lie are compared with what plain shots would put there.
"""

from typing import Literal

import numpy as np

from ...support import InputError
from ..choices import ShotFormat
from . import shots

_SAMPLE_BYTES = 2**20

_ONES_TO_BE_SURE = 12
"""If plain shots would put so many ones in the padding and there is none, chance is below 1 in 10⁵."""

_DEVIATIONS_TO_BE_SURE = 10
"""Far more than for independent bits, since detection events come in clusters."""


def has_observables(
    data: bytes, form: ShotFormat, width: int, observables: int
) -> Literal["yes", "maybe", "no"]:
    """For data that reads without fault as plain shots of `width` bits."""
    if form not in ("b8", "ptb64") or not observables:
        return "no"
    lengths = (width, width + observables)
    plain, longer = (8 * -(-length // 8) for length in lengths) if form == "b8" else lengths
    try:
        if plain == longer or not shots.read(data, form, width, observables).any():
            return "no"
    except InputError:
        return "no"
    # A cell is one place in a shot: a bit of b8, or a word of ptb64.
    bits = np.unpackbits(np.frombuffer(data[:_SAMPLE_BYTES], np.uint8), bitorder="little")
    cells = bits if form == "b8" else bits.reshape(-1, shots.PTB64_SHOTS).sum(axis=1)
    as_plain, as_longer = np.arange(len(cells)) % plain, np.arange(len(cells)) % longer
    expected = (np.bincount(as_plain, cells) / np.bincount(as_plain))[as_plain]
    in_padding = as_longer >= width + observables
    in_observables = (as_longer >= width) & ~in_padding
    seen, usual = float(cells[in_observables].sum()), expected[in_observables].sum()
    unusual = abs(seen - usual) > _DEVIATIONS_TO_BE_SURE * np.sqrt(usual + 1)
    if unusual or expected[in_padding].sum() >= _ONES_TO_BE_SURE:
        return "yes"
    # Plenty of ones, in just the numbers that plain shots give, are as good a sign of plain shots.
    return "no" if usual > _DEVIATIONS_TO_BE_SURE**2 else "maybe"
