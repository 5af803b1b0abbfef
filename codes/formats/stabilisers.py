"""Stabiliser generators as Pauli strings, such as -XZZX_. A sign changes no syndrome, and is dropped."""

import itertools
import re
from collections.abc import Iterator, Sequence

from ...support import InputError, decode_text, sheet_rows
from ..code import Code, CssCode
from ..matrix import from_supports
from ..stabiliser import StabiliserCode, anticommuting_pair

_STRING = re.compile(r"[-+]?[IXYZ_.]+|[-+]?[ixyz_.]{2,}")
_LABEL = re.compile(r"^[ \t]*(?:[^\W\d]\w{0,12}|\d{1,9})[ \t]*[:=](?=.*\w)", re.MULTILINE)
_DECORATION = re.compile(r"(?:stim\.)?PauliString|[][()'⊗]")

_LEAST_PAULI_SHARE = 0.6
"""A line with so many Pauli letters is a generator with a slip in it, and no title."""


def _strings(text: str) -> Iterator[tuple[int, str]]:
    """A row of cells is one generator, unless it lists several whole ones."""
    text = _DECORATION.sub(" ", _LABEL.sub("", text))
    rows, lines = sheet_rows(text), text.split("\n")
    for line, cells in rows:
        strings = [cell.replace(" ", "") for cell in cells if cell]
        # Spaces, and bars, also group the qubits of one generator, as in Shor's code.
        is_list = len(rows) == 1 or re.search("[,;\t]", lines[line - 1].strip(",;\t "))
        lengths = {len(string.lstrip("+-")) for string in strings}
        if is_list and min(lengths) > 1 and all(map(_STRING.fullmatch, strings)):
            yield from ((line, string) for string in strings)
        else:
            yield line, "".join(strings)


def fits(text: str) -> bool:
    """Whether the text ends in a Pauli string."""
    last = text.rstrip(']) \n,;\t"').rpartition("\n")[2]
    return any(
        (_looks_like_paulis(string) and len(string) > 1) or string in "XYZ" for _, string in _strings(last)
    )


def _looks_like_paulis(string: str) -> bool:
    letters = string.lstrip("+-").upper()
    paulis = sum(letter in "IXYZ_." for letter in letters)
    return paulis >= _LEAST_PAULI_SHARE * len(letters) and any(letter in "IXYZ" for letter in letters)


def read(data: bytes) -> Code:
    """The code that a file of generators stands for. Titles may come before them."""
    numbered = itertools.dropwhile(
        lambda entry: not _STRING.fullmatch(entry[1]) and not _looks_like_paulis(entry[1]),
        _strings(decode_text(data)),
    )
    return _code([(f"line {line}", string) for line, string in numbered])


def from_strings(strings: Sequence[str]) -> Code:
    """The code that these generators stand for."""
    return _code([(f"generator {number}", string) for number, string in enumerate(strings)])


def _code(placed: Sequence[tuple[str, str]]) -> Code:
    """A CSS code if each string is all X or all Z; or a lone matrix if all are of one type."""
    qubits = len(placed[0][1].lstrip("+-")) if placed else 0
    for place, string in placed:
        if re.fullmatch(r"[-+]?i[IXYZ_.]*[IXYZ][IXYZ_.]*", string):
            raise InputError(f"{place}: {string!r:.40} has an imaginary sign, and so is no stabiliser")
        if not _STRING.fullmatch(string) or len(string.lstrip("+-")) != qubits:
            raise InputError(f"{place}: expected {qubits} of I, X, Y and Z, found {string!r:.40}")
    strings = [string.lstrip("+-").upper() for _, string in placed]
    x_parts, z_parts = (
        [[match.start() for match in re.finditer(letters, string)] for string in strings]
        for letters in ("[XY]", "[ZY]")
    )
    if not any(x_parts) and not any(z_parts):
        raise InputError("there is no stabiliser in it")
    rows = [x + [qubits + qubit for qubit in z] for x, z in zip(x_parts, z_parts, strict=True)]
    symplectic = from_supports(rows, 2 * qubits)
    is_css = not any(x and z for x, z in zip(x_parts, z_parts, strict=True))
    if pair := anticommuting_pair(symplectic):
        first, second = (f"{placed[number][1]!r:.40} ({placed[number][0]})" for number in pair)
        advice = "; a subsystem code's X and Z gauge matrices can be layered one at a time" * is_css
        raise InputError(f"the generators {first} and {second} do not commute{advice}")
    if not is_css:
        return StabiliserCode(symplectic)
    matrices = [
        from_supports(list(filter(None, parts)), qubits) for parts in (x_parts, z_parts) if any(parts)
    ]
    return CssCode(*matrices) if len(matrices) == 2 else Code(matrices[0])
