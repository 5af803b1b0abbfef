"""Random errors, 64 shots at a time. A shot depends only on the seed, the error rates and its own number."""

import numpy as np
from numba import int64
from numpy.typing import NDArray

from ...support import Words, borrowed, draw, inline, jit, subseed

_ALL = ~np.uint64(0)

_FIRST_DIGITS = 10
"""They settle 15 words in 16, and are drawn in a loop without branches that compiles to vector code."""


def thresholds(error_rates: NDArray[np.float64]) -> NDArray[np.uint64]:
    """Each probability as a multiple of 2⁻⁶³."""
    return (error_rates * 2.0**63).astype(np.uint64)


def raised(error_rates: NDArray[np.float64], multiple: float) -> NDArray[np.float64]:
    """The rates times a multiple, but none raised beyond ½ and none lowered."""
    return np.maximum(error_rates, np.minimum(0.5, multiple * error_rates))


def independent(limits: NDArray[np.uint64], seed: int, blocks: range, stream: int = 0) -> Words:
    """Draw errors in which each bit flips with its own probability, given by `thresholds`."""
    words = np.empty((len(blocks), len(limits)), np.uint64)
    _draw_flips(limits, subseed(seed, stream), blocks.start, words, np.empty(len(limits), np.uint64))
    return words


@jit
def _draw_flips(limits: Words, seed: int, first: int, words: Words, undecided: Words) -> None:
    """Compare a uniform number in each lane with the limit, drawing its digits only until they differ."""
    limits, words, undecided = borrowed((limits, words, undecided))
    blocks, bits = words.shape
    for block in range(blocks):
        stream, flips = subseed(seed, first + block), words[block]
        for bit in range(bits):
            sure = _ALL * (limits[bit] >> np.uint64(63))
            left = ~sure
            for digit in range(_FIRST_DIGITS):
                sure, left = _compare(limits[bit], digit, draw(stream, 64 * bit + digit), sure, left)
            flips[bit], undecided[bit] = sure, left
        for bit in range(bits):
            digit, left = int64(_FIRST_DIGITS), undecided[bit]
            while left and digit < 63:
                flips[bit], left = _compare(
                    limits[bit], digit, draw(stream, 64 * bit + digit), flips[bit], left
                )
                digit += 1


@inline
def _compare(
    limit: np.uint64, digit: int, random: np.uint64, flips: np.uint64, undecided: np.uint64
) -> tuple[np.uint64, np.uint64]:
    ones = _ALL * ((limit >> np.uint64(62 - digit)) & np.uint64(1))
    return flips | (undecided & ones & ~random), undecided & ~(ones ^ random)
