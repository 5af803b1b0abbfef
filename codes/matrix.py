"""The canonical form of a parity-check matrix, and the gate that every matrix passes."""

import hashlib
import itertools
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..support import MAX_CONFLICT_EDGES, InputError, Numbers, check_limit, check_size, first_line

Matrix: TypeAlias = sparse.csr_array
"""CSR with uint8 ones, sorted indices and no stored zeros."""


BinaryRows: TypeAlias = NDArray[np.uint8]
"""Syndromes, errors or corrections, one shot a row."""


MatrixLike: TypeAlias = ArrayLike | sparse.sparray | sparse.spmatrix
"""0s and 1s of shape (checks, bits): a dense, sparse or galois array, or nested lists."""


def as_matrix(source: MatrixLike) -> Matrix:
    """A canonical copy of a dense, sparse or galois array, or of nested lists.

    >>> as_matrix([[1, 1, 0], [0, 1, 1]]).nnz
    4
    """
    if not isinstance(source, sparse.sparray | sparse.spmatrix):
        dense = numeric_array(source)
        _check_shape(dense.shape)
        check_size(dense.shape[0], dense.shape[1], int(np.count_nonzero(dense)))
        rows, columns = np.nonzero(binary_array(dense))
        return from_ones(rows, columns, dense.shape)
    _check_shape(source.shape)
    check_size(source.shape[0], source.shape[1], source.nnz)
    entries = source.tocoo()
    # Entries stored twice add up, as scipy defines; a wide type keeps 256 of them from reading as 0.
    values = entries.data.astype(bool if entries.dtype == bool else np.result_type(entries.dtype, np.int64))
    summed = sparse.csr_array((values, (entries.row, entries.col)), shape=source.shape)
    summed.eliminate_zeros()
    if (wrong := np.flatnonzero(summed.data != 1)).size:
        row = np.searchsorted(summed.indptr, wrong[0], side="right") - 1
        raise not_binary(summed.data[wrong[0]], row, summed.indices[wrong[0]])
    return summed.astype(np.uint8)


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise InputError(f"a matrix has two dimensions, checks × bits, but this has shape {shape}")


def numeric_array(source: MatrixLike) -> Numbers:
    """A dense array of numbers, of any shape."""
    order = getattr(type(source), "order", 2)
    if isinstance(source, np.ndarray) and order != 2:
        raise InputError(f"the array is over GF({order}), and only binary codes are supported")
    try:
        array = np.asarray(
            source.toarray() if isinstance(source, sparse.sparray | sparse.spmatrix) else source
        )
        if array.dtype == object and array.ndim:
            array = array.astype(float)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"expected rows of numbers, all of one length ({first_line(error)})") from None
    if array.dtype.kind not in "biufc":
        raise InputError(f"expected an array of 0s and 1s, not {type(source).__name__} of {array.dtype}")
    return array


def binary_array(array: Numbers) -> BinaryRows:
    """A two-dimensional array as uint8, without a copy if it is that already."""
    if array.dtype == bool:
        return array.view(np.uint8)
    if array.dtype == np.uint8 and array.max(initial=0) <= 1:
        return array.astype(np.uint8, copy=False)
    ones = array == 1
    if np.count_nonzero(ones) != np.count_nonzero(array):
        row, column = np.argwhere(~ones & (array != 0))[0]
        raise not_binary(array[row, column], row, column)
    return ones.view(np.uint8)


def binary_rows(source: MatrixLike, *widths: int) -> BinaryRows:
    """Syndromes or errors, one shot a row, of one of these widths."""
    array = numeric_array(source)
    if array.ndim != 2 or array.shape[1] not in widths:
        shapes = " or ".join(f"(shots, {width})" for width in dict.fromkeys(widths))
        raise InputError(f"for this matrix the shape must be {shapes}, not {array.shape}")
    return binary_array(array)


def not_binary(value: float, row: int | np.integer, column: int | np.integer) -> InputError:
    """The error for an entry that is neither 0 nor 1."""
    return InputError(
        f"row {row}, column {column} (counting from 0) holds {value:g}, but entries must be binary, 0 or 1"
    )


def from_ones(rows: ArrayLike, columns: ArrayLike, shape: tuple[int, ...]) -> Matrix:
    """The matrix with ones at these positions, which must be in range. A repeated position is an error."""
    row, column = np.asarray(rows, np.int32), np.asarray(columns, np.int32)
    return as_matrix(sparse.coo_array((np.ones(row.size, np.uint8), (row, column)), shape=shape))


def from_supports(rows: Sequence[Sequence[int]], bits: int) -> Matrix:
    """The matrix whose check i has the bits ``rows[i]``, which must be in range."""
    columns = np.fromiter(itertools.chain.from_iterable(rows), np.int32)
    return from_ones(np.repeat(np.arange(len(rows)), [len(row) for row in rows]), columns, (len(rows), bits))


def supports(matrix: Matrix) -> list[list[int]]:
    """The bits of each check."""
    indices = matrix.indices.tolist()
    return [indices[start:stop] for start, stop in itertools.pairwise(matrix.indptr.tolist())]


def transposed(matrix: Matrix) -> Matrix:
    """The transpose, in canonical form."""
    return matrix.T.tocsr()


def row_weights(matrix: Matrix) -> NDArray[np.int64]:
    """The bits in each check."""
    return np.diff(matrix.indptr).astype(np.int64)


def column_weights(matrix: Matrix) -> NDArray[np.int64]:
    """The checks on each bit."""
    return np.bincount(matrix.indices, minlength=matrix.shape[1])


def fingerprint(matrix: Matrix) -> str:
    """SHA-256 of the shape, row pointers and column indices, each as little-endian int64."""
    digest = hashlib.sha256()
    for part in (matrix.shape, matrix.indptr, matrix.indices):
        digest.update(np.asarray(part, "<i8").tobytes())
    return f"sha256:{digest.hexdigest()}"


def same_matrix(first: Matrix, second: Matrix) -> bool:
    """Whether the shapes and all entries agree."""
    return first.shape == second.shape and not (first != second).nnz


def rows_that_meet(matrix: Matrix) -> sparse.csr_array:
    """Checks × checks: True where two share a bit, and so on the diagonal unless a check is empty."""
    weights, checks = column_weights(matrix), matrix.shape[0]
    pairs = min(int((weights * (weights - 1.0)).sum()), checks * (checks - 1)) // 2
    heaviest = f"bit {weights.argmax()} is in {weights.max():,} checks"
    check_limit(pairs, MAX_CONFLICT_EDGES, f"conflict edges ({heaviest})")
    # Booleans add by OR, so no number of shared bits can cancel or wrap.
    ones = matrix.astype(bool)
    return ones @ ones.T
