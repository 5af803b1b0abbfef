"""Dense tables as people and spreadsheets write them: matrices, syndromes, priors and CSV covers."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...support import InputError, Reals, SheetRow, cell_value, decode_text, sheet_rows, without_fence
from .literals import tables_in


def read(data: bytes) -> NDArray[np.float64]:
    """The numbers of a table, without its title, header row and index column."""
    text = without_fence(decode_text(data))
    if (named := tables_in(text)) is not None:
        if len(named) > 1:
            raise InputError(f"it holds several arrays, {list(named)!r:.100}, and one was expected")
        [text] = named.values()
    return from_text(text)


def from_text(text: str) -> Reals:
    """The table in a text that has no brackets around its rows."""
    rows = sheet_rows(text)
    header: list[str] = []
    while rows and _is_heading(rows[0][1], rows[-1][1]):
        header = rows.pop(0)[1]
    if not rows:
        raise InputError("there are no rows of numbers in it")
    if all(cell_value(row[0]) is None and len(row) > 1 and re.match(r"[^\W\d]", row[0]) for _, row in rows):
        rows, header = [(line, row[1:]) for line, row in rows], []
    if all(len(row) == 1 for _, row in rows) and any(re.fullmatch(r"[01]\d+", row[0]) for _, row in rows):
        rows = [(line, list(row[0])) for line, row in rows]
    width = len(rows[-1][1])
    if len(rows) > 1 and _counts_up([cell_value(cell) for cell in rows[0][1]], least=4):
        header = rows.pop(0)[1]
        header = [""] * (width - len(header)) + header
    table = _numbers(rows)
    if len(header) > width and text.split("\n")[rows[-1][0] - 1].endswith(tuple(",;\t")):
        raise InputError(f"the header names {len(header)} columns, but the rows hold only {width} entries")
    labelled = bool(header) and header[0].lower() in ("", "index", "row", "check", "shot", "id", "#")
    if table.shape[1] > 1 and _counts_up(table[:, 0].tolist(), least=1 if labelled else 4):
        return table[:, 1:]
    if table.shape[1] > 1 and _counts_up(table[:, 0].tolist(), least=2) and table[-1, 0] > 1:
        row = int(np.argmax(table[:, 0] > 1))
        raise InputError(
            f"line {rows[row][0]}: row {row}, column 0 (counting from 0) holds 2, which is either not binary "
            "or part of an index column; correct it or remove the column"
        )
    return table


def _is_heading(row: list[str], last: list[str]) -> bool:
    """A title or header. A data row with one slip in it is not, so that the slip is reported."""
    values = [cell_value(cell) for cell in row]
    if values[0] is None and len(row) > 2 and _counts_up(values[1:], least=2 if not row[0] else 3):
        return True
    wordy = [
        value is None and bool(re.search(r"[^\W\d_]", cell)) for cell, value in zip(row, values, strict=True)
    ]
    if len(row) == 1 and re.match(r"[01]{2}|[01]$", row[0]) and " " not in row[0]:
        return False
    binary = sum(value in (0, 1) for value in values)
    return any(wordy) and (binary == 0 or (len(row) != len(last) and 2 * binary < len(row)))


def _counts_up(values: Sequence[float | None], least: int) -> bool:
    return len(values) >= least and any(values == list(range(a, a + len(values))) for a in (0, 1))


def _numbers(rows: list[SheetRow]) -> NDArray[np.float64]:
    first, width = rows[0][0], len(rows[0][1])
    for line, row in rows:
        if len(row) != width:
            raise InputError(f"line {line}: {len(row)} entries, where line {first} has {width}")
    table = np.empty((len(rows), width))
    for index, (line, row) in enumerate(rows):
        values = {cell: cell_value(cell) for cell in set(row)}
        if None in values.values():
            column = next(i for i, cell in enumerate(row) if values[cell] is None)
            found = f"holds {row[column]!r:.30}, not a number" if row[column] else "is empty"
            raise InputError(f"line {line}: row {index}, column {column} (counting from 0) {found}")
        table[index] = [values[cell] for cell in row]
    return table


def write(array: NDArray[np.uint8], separator: str = " ") -> bytes:
    """A binary array, one row a line."""
    if not array.shape[1]:
        return b"\n" * len(array)
    text = np.full((array.shape[0], 2 * array.shape[1]), ord(separator), np.uint8)
    text[:, ::2] = array + ord("0")
    text[:, -1] = ord("\n")
    return text.tobytes()
