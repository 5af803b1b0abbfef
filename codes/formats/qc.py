"""AFF3CT's quasi-cyclic form: block columns, block rows and block size, then one shift a block, −1 for none.

A last line may mark punctured block columns. They are still bits of the matrix, so it changes nothing.
"""

import math

import numpy as np

from ...support import MAX_DENSE_ENTRIES, InputError, Numbers, check_limit, check_size, decode_text
from ..matrix import Matrix, from_ones
from .lines import NumberLines


def read(data: bytes) -> Matrix:
    """The matrix, with each shift expanded to a block."""
    lines = NumberLines(decode_text(data))
    columns, rows, size = lines.take("block columns, block rows and block size", 3)
    if size < 1:
        raise lines.error(f"the block size is {size}")
    check_size(rows * size, columns * size)
    table = []
    for row in range(rows):
        table.append(lines.take(f"the shifts of block row {row + 1}", columns))
        if min(table[-1]) < -1:
            raise lines.error(f"shift {min(table[-1])} is negative, and only -1 (no block) may be")
    for extra, values in enumerate(lines):
        if extra or len(values) != columns or not set(values) <= {0, 1}:
            raise lines.error(
                f"only a puncturing line of {columns} 0s and 1s may follow the {rows} block rows"
            )
    return expand(np.array(table), size)


def expand(shifts: Numbers, size: int) -> Matrix:
    """The matrix of a table of shifts.

    Each shift s becomes a block with ones at (i, (i + s) mod size), and −1 a block of zeros.
    """
    if shifts.ndim != 2 or not np.isrealobj(shifts):
        raise InputError(
            f"a table of shifts has rows and columns of whole numbers, but this has shape {shifts.shape}"
        )
    if (wrong := np.argwhere(~((shifts >= -1) & (shifts < 2**53) & (np.rint(shifts) == shifts)))).size:
        row, column = wrong[0]
        raise InputError(
            f"row {row}, column {column} (counting from 0) holds {shifts[row, column]:g}, which is no "
            "shift, nor -1 for none"
        )
    (rows, columns), shifts = shifts.shape, shifts.astype(np.int64)
    block_row, block_column = np.argwhere(shifts >= 0).T[:, :, None]
    check_size(rows * size, columns * size, len(block_row) * size)
    within = np.arange(size)
    return from_ones(
        (block_row * size + within).ravel(),
        (block_column * size + (within + shifts[block_row, block_column]) % size).ravel(),
        (rows * size, columns * size),
    )


def write(matrix: Matrix) -> bytes:
    """Uses the largest block size that fits, which is 1 for a matrix without this structure."""
    entries, (checks, bits) = matrix.tocoo(), matrix.shape
    common = math.gcd(checks, bits, matrix.nnz)
    for size in (size for size in range(common, 0, -1) if common % size == 0):
        check_limit(checks * bits // size**2, MAX_DENSE_ENTRIES // 8, "blocks of a .qc file")
        table = np.full((checks // size, bits // size), -1)
        block, shift = (entries.row // size, entries.col // size), (entries.col - entries.row) % size
        table[block] = shift
        if np.array_equal(table[block], shift) and np.count_nonzero(table >= 0) * size == matrix.nnz:
            break
    lines = [[bits // size, checks // size, size], [], *table.tolist()]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines).encode()
