"""Random draws that cost hardware a few gates: a counter for each attempt, and xorshift for each step."""

import numpy as np
from numba import int64

from ...support import Indices, jit, subseed

WORD_BITS = 32
ATTEMPT_STRIDE = 0x9E3779B9
"""Added to the attempt's word for each retry. It is odd, so no word comes back."""

SHIFTS = (13, 17, 5)
"""Marsaglia's, for a period of 2³² − 1."""

STRENGTHS = (-8, 8, 16, 32)
"""A retry's memories in 64ths. Each is one shift."""

STRIDES = (31, 29)
"""A bit takes its memory from these places, modulo, of two words.

They are coprime, so few bits agree in both.
"""

_MASK = 2**WORD_BITS - 1


def attempt_word(seed: int, attempt: int) -> int:
    """The word that an attempt's shift register starts from, once its lowest bit is set."""
    return (subseed(seed, 1) + attempt * ATTEMPT_STRIDE) & _MASK


@jit
def step_words(start: int, steps: int) -> Indices:
    """The shift register at each step. Each word is written twice, so that a rotation is a shift."""
    words, word = np.empty(steps, np.int64), start | 1
    for step in range(steps):
        word ^= (word << SHIFTS[0]) & _MASK
        word ^= word >> SHIFTS[1]
        word ^= (word << SHIFTS[2]) & _MASK
        words[step] = word | word << WORD_BITS
    return words


def choice_bits(factors: int) -> int:
    """The random bits that choose among so many factors. Three more keep uneven shares within an eighth."""
    return (factors - 1).bit_length() + 3 * bool(factors & (factors - 1))


@jit
def choice(word: int, check: int, factors: int, bits: int) -> int:
    """The number of a check's factor at the step that has this word."""
    return ((word >> (int64(check) & (WORD_BITS - 1))) & ((1 << bits) - 1)) * factors >> bits


def hardware_strengths(start: int, bits: Indices) -> Indices:
    """The memory of each of these bits, in the attempt that has this word."""
    first = int(step_words(start, 1)[0]) & _MASK
    return np.array(STRENGTHS)[((start >> bits % STRIDES[0]) ^ (first >> bits % STRIDES[1])) & 3]
