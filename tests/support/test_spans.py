"""Within its bounds, a span reads and writes as NumPy's array does."""

import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from layercover.support import borrowed, flattened


class Parcel(NamedTuple):
    table: np.ndarray
    pair: tuple
    count: int


def reads(block):
    return (
        block[1, 2, 3],
        block[2][1][0],
        block[1, 3][4],
        block[1:3][1, 2, 1],
        block[2:][0, 1, 1],
        (len(block), len(block[1:]), len(block[:2]), len(block[1:1]), len(block[0]), block[1].shape),
    )


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int16, np.uint64, np.float32])
def test_reading(dtype):
    block = np.random.default_rng(0).integers(0, 2 if dtype is bool else 200, (3, 4, 5)).astype(dtype)
    compiled = numba.njit(reads)
    assert numba.njit(lambda array: compiled(borrowed(array)))(block) == reads(block)


def writes(table, flags):
    table[1, 2] = 70.9
    table[2][0] += 5
    for place, entry in enumerate(table[0][1:3]):
        table[2, place + 1] = entry
    for entry in table[0][2:2]:
        table[0, 0] = entry
    flags[1] |= True


def test_writing_and_iterating():
    ours, theirs = ((np.arange(12, dtype=np.int16).reshape(3, 4), np.zeros(3, bool)) for _ in range(2))
    compiled = numba.njit(writes)
    numba.njit(lambda arrays: compiled(*borrowed(arrays)))(ours)
    writes(*theirs)
    assert [array.tolist() for array in ours] == [array.tolist() for array in theirs]


def test_flattening():
    @numba.njit
    def entries(block):
        return [entry for entry in flattened(borrowed(block)[1:])]  # noqa: C416 - numba has no list(iterable)

    block = np.arange(24).reshape(3, 2, 4)
    assert entries(block) == block[1:].ravel().tolist()


def test_tuples_keep_their_names_and_a_strided_array_stays_an_array():
    @numba.njit
    def total(parcel):
        parcel = borrowed(parcel)
        return parcel.table[1, 1] + parcel.pair[0][2] + parcel.pair[1][-1] + parcel.count

    strided = np.arange(0, 1000, 100)[::3]
    parcel = Parcel(np.arange(4).reshape(2, 2), (np.array([10, 20, 30]), strided), 5000)
    assert total(parcel) == 3 + 30 + 900 + 5000
    references = sys.getrefcount(strided), sys.getrefcount(parcel.table)
    total(parcel)
    assert (sys.getrefcount(strided), sys.getrefcount(parcel.table)) == references


@pytest.mark.parametrize("misuse", [lambda span: span[::2], lambda span: span[0, 0], lambda span: span[0.5]])
def test_what_a_span_cannot_do_does_not_compile(misuse):
    compiled = numba.njit(misuse)

    @numba.njit
    def use(array):
        compiled(borrowed(array))

    with pytest.raises(numba.TypingError, match="getitem"):
        use(np.arange(4))
