"""Matrix Market. scipy's reader allocates from the header and truncates 0.5 to 0 in an integer file."""

import io
import re
from array import array

import numpy as np
from scipy import sparse

from ...support import InputError, check_size, decode_text
from ..matrix import Matrix, from_ones, not_binary
from ..stabiliser import StabiliserCode
from .lines import NumberLines


def read(data: bytes) -> Matrix | StabiliserCode:
    """Coordinate or array layout, general or symmetric. A complex entry a + bi is the Pauli XᵃZᵇ."""
    text = decode_text(data)
    match text.lstrip()[:200].partition("\n")[0].lower().replace(",", " ").split():
        case [
            "%%matrixmarket",
            "matrix",
            "coordinate" | "array" as layout,
            field,
            "general" | "symmetric" as kind,
        ]:
            pass
        case _:
            raise InputError(
                "line 1: expected a header like '%%MatrixMarket matrix coordinate integer general'"
            )
    # QDistRnd's convention. Over another field a matrix of 0s and 1s is still another code.
    other_field = re.search(r"^%.*\bField: *GF\((?!2\))([^)]{1,20})\)", text, re.MULTILINE | re.IGNORECASE)
    if other_field:
        raise InputError(f"the matrix is over GF({other_field[1]}), and only binary codes are supported")
    lines, symmetric = NumberLines(text), kind == "symmetric"
    checks, bits, *declared = lines.take("the sizes", 3 if layout == "coordinate" else 2)
    check_size(checks, bits, sum(declared))
    if symmetric and checks != bits:
        raise lines.error("a symmetric matrix must be square")
    count = declared[0] if declared else checks * (checks + 1) // 2 if symmetric else checks * bits
    parts = {"pattern": 0, "complex": 2}.get(field, 1) if layout == "coordinate" else 1 + (field == "complex")
    width = parts + 2 * (layout == "coordinate")
    if parts == 2 and symmetric:
        raise lines.error("the generators of a stabiliser code must be a general matrix, not a symmetric one")
    positions = ((r, c) for c in range(1, bits + 1) for r in range(c if symmetric else 1, checks + 1))
    rows, columns, seen = array("i"), array("i"), 0
    for values in lines:
        seen += 1
        if seen > count:
            raise lines.error(f"there are more entries than the {count} declared")
        if len(values) != width:
            raise lines.error(f"expected {width} numbers, found {len(values)}")
        row, column = next(positions) if layout == "array" else lines.integers(values[:2])
        if not (1 <= row <= checks and 1 <= column <= bits):
            raise lines.error(f"row {row}, column {column} is outside 1..{checks} × 1..{bits}")
        for part, value in enumerate(values[-parts:] if parts else [1]):
            # The signs of a complex entry are there for other fields, and −1 is 1 in this one.
            if parts == 2 and abs(value) not in (0, 1):
                raise lines.error(f"{value:g} is no power of a qubit's X or Z, and qudits are not supported")
            if parts < 2 and value not in (0, 1):
                raise lines.error(str(not_binary(value, row - 1, column - 1)))
            if value:
                rows.append(row - 1)
                columns.append(part * bits + column - 1)
    if seen != count:
        raise lines.error(f"the file is cut short after {seen} of {count} entries")
    if parts == 2:
        return StabiliserCode(from_ones(rows, columns, (checks, 2 * bits)))
    matrix = from_ones(rows, columns, (checks, bits))
    return matrix + sparse.triu(matrix, 1).T + sparse.tril(matrix, -1).T if symmetric else matrix


def write(matrix: Matrix) -> bytes:
    """In the coordinate layout."""
    entries, file = matrix.tocoo(), io.BytesIO()
    header = (
        f"%%MatrixMarket matrix coordinate integer general\n{matrix.shape[0]} {matrix.shape[1]} {matrix.nnz}"
    )
    np.savetxt(file, np.column_stack([entries.row, entries.col]) + 1, "%d %d 1", header=header, comments="")
    return file.getvalue()
