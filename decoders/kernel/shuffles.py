"""The random orders of layers, and the random strengths of a retry's memory."""

import numpy as np

from ...layering import Overlaps, untangle
from ...support import Indices, below, jit, shuffle, subseed


def shuffle_passes(passes: Indices, seed: int, shared: Overlaps, tries: int) -> None:
    """Shuffle each row. With `tries`, then rearrange it so that successive layers share few checks."""
    _shuffle_passes(passes, seed, shared, tries, np.full(passes.shape[1] + 2, -1, np.int64))


@jit
def _shuffle_passes(passes: Indices, seed: int, shared: Overlaps, tries: int, path: Indices) -> None:
    count, k = passes.shape
    for index in range(count):
        shuffle(passes[index], subseed(seed, 2 * index))
        if tries:
            # The path runs from the last layer of the pass before, through this pass, to an open end.
            path[0] = path[k]
            for place in range(k):
                path[place + 1] = passes[index, place]
            untangle(shared, path, tries, subseed(seed, 2 * index + 1))
            for place in range(k):
                passes[index, place] = path[place + 1]


@jit
def shuffle_congruentially(passes: Indices, seed: int) -> None:
    """Fisher–Yates driven by a 32-bit linear congruential generator, which is cheap in hardware."""
    state = seed & 0xFFFFFFFF
    for layers in passes:
        for i in range(len(layers) - 1, 0, -1):
            state = (1664525 * state + 1013904223) & 0xFFFFFFFF
            j = state * (i + 1) >> 32
            layers[i], layers[j] = layers[j], layers[i]


@jit
def memory_strengths(seed: int, bits: Indices, weakest: int, strongest: int) -> Indices:
    """Each bit's strength of memory in 64ths. Unequal strengths break a code's symmetry."""
    strengths = np.empty(len(bits), np.int64)
    for index in range(len(bits)):
        strengths[index] = below(seed, bits[index], strongest - weakest + 1) + weakest
    return strengths
