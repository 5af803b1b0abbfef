"""Does a file of shots have the observables appended to each, though nobody said so?

In b8 and ptb64 the same bytes may be a whole number of shots of either length. Read at the wrong one, every
shot is shifted, and the decoder is fed nonsense. So the content decides which length fits better.
"""

from typing import Literal

import numpy as np

from ...support import Indices, InputError, Reals
from ..choices import ShotFormat
from . import shots

_SAMPLE_BYTES = 2**20

_ONES_TO_BE_SURE = 12
"""If plain shots would put so many ones in the padding and there is none, chance is below 1 in 10⁵."""

_DEVIATIONS_TO_BE_SURE = 8
"""Of the χ² by which the fits differ.

Independent bits would need fewer, but detection events come in clusters.
"""


def has_observables(
    data: bytes, form: ShotFormat, width: int, observables: int
) -> Literal["yes", "maybe", "no"]:
    """Judge whether observables are appended, in data that also reads as plain shots of `width` bits."""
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
    as_plain, as_longer = _column_means(cells, plain), _column_means(cells, longer)
    in_padding = np.arange(len(cells)) % longer >= width + observables
    if as_plain[in_padding].sum() >= _ONES_TO_BE_SURE:
        return "yes"
    # Detectors differ in how often they fire, and only the right length lines each up with itself.
    misfit_plain, misfit_longer = (((cells - means) ** 2).sum() + 1 for means in (as_plain, as_longer))
    evidence = len(cells) * np.log(misfit_plain / misfit_longer) - (longer - plain)
    doubt = _DEVIATIONS_TO_BE_SURE * np.sqrt(2 * (plain + longer))
    return "yes" if evidence > doubt else "no" if evidence < -doubt else "maybe"


def _column_means(cells: Indices, length: int) -> Reals:
    """For each cell, the mean of those at its place in shots of this length."""
    places = np.arange(len(cells)) % length
    return (np.bincount(places, cells) / np.bincount(places))[places]
