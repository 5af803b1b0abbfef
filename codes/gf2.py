"""Bit-packed elimination over GF(2). galois spends a byte an entry, too much for large codes."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..support import MAX_ELIMINATION_ENTRIES, check_limit
from .matrix import Matrix, row_weights

Reduced = tuple[NDArray[np.uint64], NDArray[np.int64]]


def _reduce(matrix: Matrix, columns: NDArray[np.int64]) -> Reduced:
    """Packed rows in reduced echelon form, and the pivot of each, chosen among `columns`."""
    checks, bits = matrix.shape
    check_limit(checks * bits, MAX_ELIMINATION_ENTRIES, "entries to eliminate (checks × bits)")
    rows = np.zeros((checks, (bits + 63) // 64), np.uint64)
    position = (np.repeat(np.arange(checks), row_weights(matrix)), matrix.indices // 64)
    np.bitwise_or.at(rows, position, np.uint64(1) << (matrix.indices % 64).astype(np.uint64))
    pivot_of = np.full(checks, -1)
    for column in columns.tolist():
        holders = np.flatnonzero(rows[:, column // 64] & np.uint64(1 << column % 64))
        unused = holders[pivot_of[holders] < 0]
        if unused.size:
            pivot_of[unused[0]] = column
            rows[holders[holders != unused[0]]] ^= rows[unused[0]]
    return rows[pivot_of >= 0], pivot_of[pivot_of >= 0]


def rank(matrix: Matrix) -> int:
    """The rank over GF(2)."""
    return len(_reduce(matrix, np.arange(matrix.shape[1]))[1])


def _kernel_vectors(reduced: Reduced, free: NDArray[np.int64], bits: int) -> Matrix:
    rows, pivots = reduced
    vectors = [
        np.sort(np.append(pivots[rows[:, column // 64] & np.uint64(1 << column % 64) != 0], column))
        for column in free.tolist()
    ]
    indptr = np.cumsum([0, *map(len, vectors)])
    indices = np.concatenate([np.empty(0, np.int64), *vectors])
    return sparse.csr_array((np.ones(len(indices), np.uint8), indices, indptr), shape=(len(free), bits))


def logical_operators(hx: Matrix, hz: Matrix) -> tuple[Matrix, Matrix]:
    """(L_X, L_Z), each k × n, with L_X L_Zᵀ = I.

    The pivots of H_X are chosen away from those of H_Z. Each of the k other columns then gives one kernel
    vector of each matrix, and two such vectors meet only if they come from the same column.
    """
    bits = hx.shape[1]
    reduced_z = _reduce(hz, np.arange(bits))
    others = np.setdiff1d(np.arange(bits), reduced_z[1])
    reduced_x = _reduce(hx, others)
    free = np.setdiff1d(others, reduced_x[1])
    return _kernel_vectors(reduced_z, free, bits), _kernel_vectors(reduced_x, free, bits)
