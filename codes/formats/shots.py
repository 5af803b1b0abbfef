"""Binary rows, one a shot, in stim's formats: 01 (digits), b8 (packed bytes) and dets (numbered ones)."""

import re

import numpy as np

from ...support import MAX_DENSE_ENTRIES, InputError, Numbers, check_limit, decode_text
from ..choices import ShotFormat
from ..matrix import BinaryRows
from . import table


def read(data: bytes, form: ShotFormat, width: int) -> Numbers:
    """The rows. b8 and dets do not say their `width`."""
    if form == "b8":
        size = -(-width // 8)
        if len(data) % size:
            raise InputError(
                f"its {len(data)} bytes are no whole number of shots of {width} bits ({size} bytes)"
            )
        bits = np.unpackbits(np.frombuffer(data, np.uint8).reshape(-1, size), axis=1, bitorder="little")
        if bits[:, width:].any():
            raise InputError(f"its shots have more than {width} bits; were the observables appended?")
        return bits[:, :width]
    if form == "dets":
        return _from_dets(decode_text(data), width)
    length = data.find(b"\n") + 1
    if length > 1 and len(data) % length == 0:
        lines = np.frombuffer(data, np.uint8).reshape(-1, length)
        if (lines[:, -1] == ord("\n")).all() and (digits := lines[:, :-1] - ord("0")).max() <= 1:
            return digits
    return table.read(data)  # slower, but it copes with other line ends, and names a faulty line


def _from_dets(text: str, width: int) -> BinaryRows:
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    check_limit(len(lines) * width, MAX_DENSE_ENTRIES, "entries of a dense array")
    rows = np.zeros((len(lines), width), np.uint8)
    for row, (number, words) in zip(rows, lines, strict=True):
        if words[0] != "shot":
            raise InputError(f"line {number}: expected 'shot', not {words[0]!r:.30}")
        for word in words[1:]:
            target = re.fullmatch(r"([DML])([0-9]{1,18})", word)
            if not target or (target[1] != "L" and int(target[2]) >= width):
                raise InputError(f"line {number}: {word!r:.30} is none of D0..D{width - 1}")
            if target[1] != "L":  # the true observables, which a decoder must not see
                row[int(target[2])] = 1
    return rows


def write(rows: BinaryRows, form: ShotFormat, letter: str) -> bytes:
    """In dets, each one is `letter` and its number."""
    if form == "b8":
        return np.packbits(rows, axis=1, bitorder="little").tobytes()
    if form == "01":
        return np.column_stack([rows + ord("0"), np.full(len(rows), ord("\n"), np.uint8)]).tobytes()
    return "".join(
        "shot" + "".join(f" {letter}{one}" for one in np.flatnonzero(row)) + "\n" for row in rows
    ).encode()
