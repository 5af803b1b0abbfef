"""Stabilisers as Pauli strings, one a line, such as XXIXX. A CSS code's are each all X or all Z."""

import itertools
import re
from collections.abc import Iterator

from ...support import InputError, decode_text, sheet_rows
from ..code import Code, CssCode
from ..matrix import from_supports

_LINE = re.compile(r"[-+]?[IXYZ_.]+")


def _strings(text: str) -> Iterator[tuple[int, str]]:
    for line, cells in sheet_rows(re.sub(r"[][']", "", text)):
        yield line, "".join(cells).replace(" ", "")


def fits(text: str) -> bool:
    """Whether the text ends in a Pauli string."""
    return any(
        _LINE.fullmatch(string) and string.strip("+-._")
        for _, string in _strings(text.rstrip("] \n").rpartition("\n")[2])
    )


def read(data: bytes) -> Code:
    """A CSS code; or a lone matrix if all strings are of one type."""
    strings = list(
        itertools.dropwhile(
            lambda numbered: not _LINE.fullmatch(numbered[1]) and not numbered[1].isupper(),
            _strings(decode_text(data)),
        )
    )
    rows: dict[str, list[list[int]]] = {"X": [], "Z": []}
    qubits = len(strings[0][1].lstrip("+-")) if strings else 0
    for line, string in strings:
        letters = string.lstrip("+-")
        if not _LINE.fullmatch(string) or len(letters) != qubits:
            raise InputError(f"line {line}: expected {qubits} of I, X and Z, found {string!r:.40}")
        kinds = set(letters) - set("I_.")
        if len(kinds) > 1 or "Y" in kinds:
            raise InputError(
                f"line {line}: {string!r:.40} is neither all X nor all Z, so this is not a CSS code"
            )
        for kind in kinds:
            rows[kind].append([qubit for qubit, letter in enumerate(letters) if letter == kind])
    matrices = [from_supports(checks, qubits) for checks in rows.values() if checks]
    if not matrices:
        raise InputError("there is no stabiliser in it")
    return CssCode(*matrices) if len(matrices) == 2 else Code(matrices[0])
