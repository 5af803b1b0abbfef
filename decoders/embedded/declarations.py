"""The constants, tables and fields that the templates declare in C."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...support import InputError, quoted

_LINE = 110

_LIBRARY_HEADERS = frozenset(
    "arm_neon emmintrin features immintrin stdbool stddef stdint stdio stdlib string strings".split()  # noqa: SIM905
)
"""A header of the same name would hide the one that the generated files include."""


class Constant(NamedTuple):
    """A macro."""

    name: str
    value: object
    meaning: str


class Member(NamedTuple):
    """A number or a table. As a member of the struct `core`, a table is a pointer to its entries."""

    c_type: str
    name: str
    values: int | ArrayLike | list[list[object]]
    """A table of structs has a row for each."""
    meaning: str

    @property
    def is_table(self) -> bool:
        """Whether it has entries."""
        return not isinstance(self.values, int)

    @property
    def declaration(self) -> str:
        """Its line in a struct."""
        return f"const {self.c_type} *{self.name};" if self.is_table else f"{self.c_type} {self.name};"

    def definition(self, name: str) -> str:
        """The table under this name. C has no empty arrays, so an empty table gets one entry."""
        values = self.values if isinstance(self.values, list) else np.asarray(self.values, np.int64).tolist()
        if not values:
            return f"static const {self.c_type} {name}[1];"
        entries = [_initialiser(entry) for entry in values]
        in_a_line = max(1, _LINE // (max(map(len, entries)) + 2))
        lines = (", ".join(entries[first : first + in_a_line]) for first in range(0, len(entries), in_a_line))
        return f"static const {self.c_type} {name}[] = {{\n    " + ",\n    ".join(lines) + "\n};"


def _initialiser(entry: object) -> str:
    return "{" + ",".join(map(_initialiser, entry)) + "}" if isinstance(entry, list) else str(entry)


class Field(NamedTuple):
    """A field of the decoder's state. It is an array unless its `length` is None."""

    c_type: str
    name: str
    length: int | None
    meaning: str

    def __str__(self) -> str:
        brackets = "" if self.length is None else f"[{max(1, self.length)}]"
        return f"{self.c_type} {self.name}{brackets};".ljust(36) + f" /* {self.meaning} */"


def c_name(name: object) -> str:
    """The name of a decoder, checked. It is always used with a suffix, so it may be a keyword."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
        raise InputError(
            f"the name must be a letter and then up to 39 letters, digits or underscores, not {quoted(name)}"
        )
    if name.lower() in _LIBRARY_HEADERS:
        raise InputError(f"{name}.h would hide the C library's header of that name; choose another name")
    return name
